# Start one of the two, from the root of the checkout:
#   docker compose -f docker/compose.yaml up --build ros2
# Ubuntu 18.04's docker-compose cannot read this file. docs/install.md has a plain docker run line.

x-robot: &robot
  # DDS finds its peers by multicast, and a ROS 1 node is called back on a port of its own choice.
  network_mode: host
  # Fast DDS's shared memory carries no data between different users. Set UNIS_USER to the
  # uid:gid that the sensors' drivers run as.
  user: ${UNIS_USER:-1000:1000}
  volumes:
    - ${HOME}/.ros:/ros_home  # Saved maps go to its folder unis.
  mem_limit: 1g
  restart: unless-stopped
  stop_grace_period: 30s  # Time to save the map on exit.

services:
  ros2:
    <<: *robot
    image: unis:humble
    build:
      context: ..
      dockerfile: docker/ros2.Dockerfile
    # On the host's network Fast DDS takes the drivers for local, and reads their clouds from /dev/shm.
    # With a /dev/shm of its own the node would see their topics and get no data.
    ipc: host
    environment:
      - ROS_DOMAIN_ID
      - ROS_LOCALHOST_ONLY
      - RMW_IMPLEMENTATION
      - CYCLONEDDS_URI

  ros1:
    <<: *robot
    image: unis:ros1
    build:
      context: ..
      dockerfile: docker/ros1.Dockerfile
    environment:
      - ROS_MASTER_URI
      - ROS_IP
      - ROS_HOSTNAME
    # The R550's topics and frames. launch/r550.yaml explains them.
    command:
      - _depth_topics:=[camera/depth/image_raw]
      - _deskew:=none
      - _fix_topics:=[gps/fix]
      - _map_frame:=odom_combined
      - _min_range:=0.15
      - _max_range:=12
      - _self_box:=[-0.14, -0.14, -0.1, 0.21, 0.14, 0.25]
      - _max_points:=500000
      - _max_age:=300
