<?xml version="1.0"?>
<!-- The node on a Wheeltec R550, ROS 2. The transforms and robot_description are left to the vendor's nodes. -->
<launch>
  <arg name="params" default="$(find-pkg-share unis)/launch/r550.yaml" description="The parameter file"/>
  <arg name="rviz" default="false" description="Open rviz2"/>
  <arg name="drivers" default="false" description="Also start the vendor's base, lidar and camera"/>

  <include file="$(find-pkg-share unis)/launch/fastdds.launch.xml"/>

  <group if="$(var drivers)">
    <include file="$(find-pkg-share turn_on_wheeltec_robot)/launch/turn_on_wheeltec_robot.launch.py"/>
    <include file="$(find-pkg-share turn_on_wheeltec_robot)/launch/wheeltec_lidar.launch.py"/>
    <include file="$(find-pkg-share turn_on_wheeltec_robot)/launch/wheeltec_camera.launch.py"/>
  </group>

  <node pkg="unis" exec="unis_node" name="unis" args="--ros 2" output="screen">
    <param from="$(var params)"/>
  </node>

  <include if="$(var rviz)" file="$(find-pkg-share unis)/launch/rviz.launch.xml"/>
</launch>
