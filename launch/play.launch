<?xml version="1.0"?>
<!-- Recorded scans, the node with its defaults, and rviz. ROS 1. -->
<launch>
  <arg name="data" doc="The full path of a folder of *.pcd files with poses.csv, or a KITTI sequence"/>
  <arg name="rviz" default="true" doc="Open rviz"/>

  <node pkg="unis" type="unis_sim" name="unis_sim" args="--ros 1" output="screen" clear_params="true" required="true">
    <param name="data" type="str" value="$(arg data)"/>
  </node>
  <node pkg="unis" type="unis_node" name="unis" args="--ros 1" output="screen" clear_params="true" required="true"/>

  <include if="$(arg rviz)" file="$(find unis)/launch/rviz.launch">
    <arg name="frame" value="odom"/>
  </include>
</launch>
