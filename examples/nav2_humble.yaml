# What Humble needs beside nav2.yaml.

collision_monitor:
  ros__parameters:
    cmd_vel_in_topic: cmd_vel_raw  # nav2_humble.launch.xml sends the smoother's output here.
    approach:
      max_points: 1  # It reacts to more points than this. With 0 it would never let the robot move.

# When UnIS falls silent, Humble's controller sends nothing more, not even a stop. The smoother does, after this long.
velocity_smoother:
  ros__parameters:
    velocity_timeout: 0.15
