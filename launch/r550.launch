<?xml version="1.0"?>
<!-- The node on a Wheeltec R550, ROS 1. The transforms and robot_description are left to the vendor's nodes. -->
<launch>
  <arg name="params" default="$(find unis)/launch/r550.yaml" doc="The parameter file"/>
  <arg name="rviz" default="$(eval optenv('DISPLAY') != '')" doc="Open rviz; by default, if there is a display"/>
  <arg name="drivers" default="false" doc="Also start the vendor's base, lidar and camera"/>
  <!-- The launch ends with the node, unless that would take the drivers from a moving robot. -->
  <arg name="required" default="$(eval not drivers)" doc="End the whole launch when the node ends"/>

  <group if="$(arg drivers)">
    <include file="$(find turn_on_wheeltec_robot)/launch/turn_on_wheeltec_robot.launch"/>
    <include file="$(find turn_on_wheeltec_robot)/launch/wheeltec_lidar.launch"/>
    <include file="$(find turn_on_wheeltec_robot)/launch/wheeltec_camera.launch"/>
  </group>

  <node pkg="unis" type="unis_node" name="unis" args="--ros 1" output="screen" clear_params="true" required="$(arg required)">
    <rosparam command="load" file="$(arg params)"/>
  </node>

  <include if="$(arg rviz)" file="$(find unis)/launch/rviz.launch"/>
</launch>
