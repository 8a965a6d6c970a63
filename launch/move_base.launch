<?xml version="1.0"?>
<!-- Adds UnIS to the vendor's move_base. Include it at the end of the vendor's navigation.launch, so that its parameters win. ROS 1. -->
<launch>
  <arg name="params" default="$(find unis)/launch/r550.yaml" doc="The node's parameter file"/>
  <arg name="costmaps" default="$(find unis)/launch/move_base.yaml" doc="The layers for move_base"/>
  <arg name="camera" default="true" doc="Start the vendor's camera, which its navigation leaves off"/>

  <include if="$(arg camera)" file="$(find turn_on_wheeltec_robot)/launch/wheeltec_camera.launch"/>

  <!-- If the node ends, move_base and the drivers must live on to stop the robot. -->
  <include file="$(find unis)/launch/r550.launch">
    <arg name="params" value="$(arg params)"/>
    <arg name="rviz" value="false"/>
    <arg name="required" value="false"/>
  </include>

  <rosparam command="load" ns="move_base" file="$(arg costmaps)"/>
</launch>
