<?xml version="1.0"?>
<!-- A simulated R550 that tours a room, the node with the real robot's settings, and rviz2. ROS 2. -->
<launch>
  <arg name="params" default="$(find-pkg-share unis)/launch/r550.yaml" description="The parameter file"/>
  <arg name="rviz" default="true" description="Open rviz2"/>
  <arg name="chassis" default="mini_mec" description="mini_mec, mini_4wd, mini_tank, mini_akm, mini_diff or mini_omni"/>
  <arg name="drive" default="tour" description="tour, or cmd_vel to stand still until told"/>
  <arg name="rough" default="false" description="Give the odometry and the sensors real faults, and the room a ramp"/>
  <arg name="seed" default="1" description="Picks the noise and the faults"/>
  <arg name="map" default="false" description="Publish the room's map and the map frame, as map_server and AMCL would"/>

  <!-- An included file sees the arguments above, and the simulator gets the Fast DDS profile that it sets. -->
  <include file="$(find-pkg-share unis)/launch/r550.launch.xml"/>

  <node pkg="unis" exec="unis_sim" name="unis_sim" args="--ros 2" output="screen">
    <param name="chassis" value="$(var chassis)"/>
    <param name="drive" value="$(var drive)"/>
    <param name="rough" value="$(var rough)"/>
    <param name="seed" value="$(var seed)"/>
    <param name="map" value="$(var map)"/>
  </node>
</launch>
