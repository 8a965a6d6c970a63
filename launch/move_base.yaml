# Gives both of move_base's costmaps a layer that mirrors UnIS's map. move_base.launch loads this
# over the vendor's parameters, and docs/navigation.md explains it.

# The vendor gives up on a goal at the second failed plan. A speck on the goal can last that long,
# so keep trying for planner_patience, as move_base does by default.
max_planning_retries: -1

global_costmap:
  # The vendor's layers, with ours before the inflation. If yours differ, edit a copy of this file.
  plugins:
    - {name: static_layer, type: "costmap_2d::StaticLayer"}
    - {name: obstacle_layer, type: "costmap_2d::VoxelLayer"}
    - {name: unis_layer, type: "costmap_2d::ObstacleLayer"}
    - {name: inflation_layer, type: "costmap_2d::InflationLayer"}

  # In each update the circle wipes the layer, and then the cloud marks all that UnIS holds.
  unis_layer: &unis_layer
    observation_sources: obstacles circle
    # UnIS has already chosen the heights, above the robot. A costmap counts them from the zero
    # of its own frame, which a ramp or drifting odometry leaves behind, so these limit nothing.
    max_obstacle_height: 50.0
    obstacles:
      topic: /unis/obstacles
      data_type: PointCloud2
      marking: true
      clearing: false
      min_obstacle_height: -50.0
      max_obstacle_height: 50.0
      obstacle_range: 10.0  # Never less than the circle, or it would wipe what is not marked again.
      expected_update_rate: 0.5  # Seconds of silence after which move_base stops the robot.
    circle:
      topic: /unis/clearing_scan
      data_type: LaserScan
      marking: false
      clearing: true
      min_obstacle_height: -50.0
      max_obstacle_height: 50.0
      raytrace_range: 10.0

local_costmap:
  plugins:
    - {name: static_layer, type: "costmap_2d::StaticLayer"}
    - {name: obstacle_layer, type: "costmap_2d::ObstacleLayer"}
    - {name: unis_layer, type: "costmap_2d::ObstacleLayer"}
    - {name: inflation_layer, type: "costmap_2d::InflationLayer"}
  unis_layer: *unis_layer
