# Lines to merge into a Nav2 parameter file. docs/navigation.md explains them.
# They were checked against the source of Nav2 1.1.20 (Humble) and 1.3.13 (Jazzy), but never run.

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom_combined
      robot_base_frame: base_footprint
      rolling_window: true
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: unis scan
        unis:
          topic: /unis/obstacles
          data_type: PointCloud2
          marking: true
          clearing: false # These points are remembered, so the way to one need not be free.
          max_obstacle_height: 0.5 # A source's default is 0, which lets nothing through.
          obstacle_max_range: 2.5 # Keep it under the scan's raytrace_max_range.
          expected_update_rate: 1.0 # Seconds of silence after which the controller waits.
        # The layer never unmarks a cell by itself. The lidar wipes the cells that it sees through,
        # and in the same update UnIS marks again whatever it still holds.
        scan:
          topic: /scan
          data_type: LaserScan
          marking: false
          clearing: true
          max_obstacle_height: 2.0
          raytrace_max_range: 3.0
          inf_is_valid: false # The R550 also sends +Inf for its masked sector.
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer

collision_monitor:
  ros__parameters:
    base_frame_id: base_footprint
    odom_frame_id: odom_combined
    source_timeout: 1.0 # On Jazzy, older data stops the robot. On Humble it is only ignored.
    polygons: [stop]
    stop:
      type: circle
      radius: 0.25
      action_type: stop
      min_points: 1 # A thin obstacle may be one point, since the map has one for each voxel.
      max_points: 0 # Humble's name for it. Jazzy warns about this line, so remove it there.
    observation_sources: [unis]
    unis:
      type: pointcloud
      topic: /unis/obstacles
      min_height: 0.05
      max_height: 0.5
