<?xml version="1.0"?>
<!-- rviz alone, ROS 1: for a laptop whose ROS_MASTER_URI names the robot. -->
<launch>
  <arg name="frame" default="odom_combined" doc="The map's frame"/>

  <node pkg="rviz" type="rviz" name="$(anon rviz)" args="-f $(arg frame) -d '$(find unis)/launch/ros1.rviz'"/>
</launch>
