# What Jazzy needs beside nav2.yaml.

collision_monitor:
  ros__parameters:
    cmd_vel_in_topic: cmd_vel_smoothed
    approach:
      min_points: 1  # A thin obstacle may be one point, since the map has one for each voxel.
