# Gives both of Nav2's costmaps a layer that mirrors UnIS's map, and feeds the collision monitor.
# nav2_params.py merges it into your parameter file, and docs/navigation.md explains it.
# ROS 2 cannot read the alias below. To merge by hand, write the layer out twice.

global_costmap:
  global_costmap:
    ros__parameters: &costmap
      # The script puts this before the inflation layer in your own list.
      plugins: [unis_layer]

      # In each update the circle wipes the layer, and then the cloud marks all that UnIS holds.
      unis_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: obstacles circle
        # UnIS has already chosen the heights, above the robot. A costmap counts them from the zero
        # of its own frame, which a ramp or drifting odometry leaves behind, so these limit nothing.
        min_obstacle_height: -50.0
        max_obstacle_height: 50.0
        obstacles:
          topic: /unis/obstacles
          data_type: PointCloud2
          marking: true
          clearing: false
          min_obstacle_height: -50.0
          max_obstacle_height: 50.0
          obstacle_max_range: 10.0  # Never less than the circle, or it would wipe what is not marked again.
          expected_update_rate: 0.4  # Seconds of silence after which the controller stops commanding.
        circle:
          topic: /unis/clearing_scan
          data_type: LaserScan
          marking: false
          clearing: true
          min_obstacle_height: -50.0
          max_obstacle_height: 50.0
          raytrace_max_range: 10.0

local_costmap:
  local_costmap:
    ros__parameters: *costmap

collision_monitor:
  ros__parameters:
    base_frame_id: base_footprint
    odom_frame_id: odom_combined
    cmd_vel_out_topic: cmd_vel
    source_timeout: 0.7  # On Jazzy, an older cloud stops the robot. On Humble it is only ignored.
    polygons: [approach]
    # This slows only a motion that leads into something. A stop zone would forbid backing away too.
    approach:
      type: polygon
      action_type: approach
      footprint_topic: /local_costmap/published_footprint
      time_before_collision: 1.2
      simulation_time_step: 0.1
    observation_sources: [unis]
    unis:
      type: pointcloud
      topic: /unis/obstacles
      min_height: -50.0
      max_height: 50.0
