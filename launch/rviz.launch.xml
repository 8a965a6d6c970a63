<?xml version="1.0"?>
<!-- rviz2 alone: for a laptop on the robot's ROS_DOMAIN_ID. -->
<launch>
  <arg name="frame" default="odom_combined" description="The map's frame"/>

  <node pkg="rviz2" exec="rviz2" args="-f $(var frame) -d $(find-pkg-share unis)/launch/ros2.rviz"/>
</launch>
