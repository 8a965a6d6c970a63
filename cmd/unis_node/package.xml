<?xml version="1.0"?>
<package format="3">
  <name>unis</name>
  <version>1.0.0</version>
  <description>Keeps a robot's point clouds in a live tree and answers exact neighbour queries.</description>
  <maintainer email="unis@example.org">UnIS maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- The build also needs Go, at the version in go.mod, which no ROS release's Ubuntu has. -->
  <buildtool_depend condition="$ROS_VERSION == 1">catkin</buildtool_depend>
  <buildtool_depend condition="$ROS_VERSION == 2">ament_cmake</buildtool_depend>
  <depend>unis_msgs</depend>

  <exec_depend condition="$ROS_VERSION == 1">roslaunch</exec_depend>

  <depend condition="$ROS_VERSION == 2">rcl</depend>
  <exec_depend condition="$ROS_VERSION == 2">diagnostic_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">launch_xml</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rcl_interfaces</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">ros2launch</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rosgraph_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">std_srvs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">tf2_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">visualization_msgs</exec_depend>

  <export>
    <build_type condition="$ROS_VERSION == 1">catkin</build_type>
    <build_type condition="$ROS_VERSION == 2">ament_cmake</build_type>
  </export>
</package>
