<?xml version="1.0"?>
<!-- Recorded scans, the node with its defaults, and rviz2. ROS 2. -->
<launch>
  <arg name="data" description="A folder of *.pcd files with poses.csv, or a KITTI sequence"/>
  <arg name="rviz" default="true" description="Open rviz2"/>

  <include file="$(find-pkg-share unis)/launch/fastdds.launch.xml"/>

  <node pkg="unis" exec="unis_sim" name="unis_sim" args="--ros 2" output="screen">
    <param name="data" type="str" value="$(var data)"/>
  </node>
  <node pkg="unis" exec="unis_node" name="unis" args="--ros 2" output="screen"/>

  <include if="$(var rviz)" file="$(find-pkg-share unis)/launch/rviz.launch.xml">
    <arg name="frame" value="odom"/>
  </include>
</launch>
