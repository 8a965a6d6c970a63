<?xml version="1.0"?>
<!-- A simulated R550 that tours a room, the node with the real robot's settings, and rviz. ROS 1. -->
<launch>
  <arg name="params" default="$(find unis)/launch/r550.yaml" doc="The parameter file"/>
  <arg name="rviz" default="true" doc="Open rviz"/>
  <arg name="chassis" default="mini_mec" doc="mini_mec, mini_4wd, mini_tank, mini_akm, mini_diff or mini_omni"/>
  <arg name="drive" default="tour" doc="tour, or cmd_vel to stand still until told"/>
  <arg name="rough" default="false" doc="Give the odometry and the sensors real faults, and the room a ramp"/>
  <arg name="seed" default="1" doc="Picks the noise and the faults"/>
  <arg name="map" default="false" doc="Publish the room's map and the map frame, as map_server and AMCL would"/>

  <param name="robot_description" textfile="$(find unis)/urdf/$(arg chassis).urdf"/>
  <node pkg="unis" type="unis_sim" name="unis_sim" args="--ros 1" output="screen" clear_params="true" required="true">
    <param name="chassis" value="$(arg chassis)"/>
    <param name="drive" value="$(arg drive)"/>
    <param name="rough" value="$(arg rough)"/>
    <param name="seed" value="$(arg seed)"/>
    <param name="map" value="$(arg map)"/>
  </node>

  <include file="$(find unis)/launch/r550.launch">
    <arg name="params" value="$(arg params)"/>
    <arg name="rviz" value="$(arg rviz)"/>
  </include>
</launch>
