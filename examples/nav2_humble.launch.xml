<?xml version="1.0"?>
<!-- The vendor's Nav2 on Humble, with the collision monitor that Humble's own launch file leaves out. -->
<launch>
  <arg name="params" description="The full path of the file that nav2_params.py wrote"/>

  <group>
    <!-- This overrides Nav2's own rule, which sends the smoother's output straight to the wheels. -->
    <set_remap from="cmd_vel_smoothed" to="cmd_vel_raw"/>
    <include file="$(find-pkg-share wheeltec_nav2)/launch/wheeltec_nav2.launch.py">
      <arg name="params" value="$(var params)"/>
    </include>
  </group>

  <include file="$(find-pkg-share nav2_collision_monitor)/launch/collision_monitor_node.launch.py">
    <arg name="params_file" value="$(var params)"/>
    <arg name="use_sim_time" value="false"/>
  </include>
</launch>
