# Every parameter of the node, set for a Wheeltec R550 with a Jetson Nano. ROS 1 and ROS 2 both
# read this file. Copy it, edit the copy, and give it to a launch file as params:=/path/to/copy.yaml.
#
# A value that differs from the node's own default says so. docs/parameters.md has the ranges, and
# tells which parameters can change while the node runs. Units are metres, seconds and hertz.
#
# The first key makes the file apply under any name and in any namespace.
"**":
  ros__parameters:
    # --- Input. An empty list is written [""], because ROS 2 cannot read [].
    # Both sensors are required, so the map is stale if either never starts. On a robot without a
    # camera, or to drive with it off, set camera.enabled to false.
    sources: [lidar, camera]  # Default: [""]
    lidar:
      topic: scan
      type: scan
      required: true
      min_range: 0.15
      max_range: 12.0
      # The vendor's LSLidar drivers list their beams against the order of time, so auto would
      # smear a turn twice as much as none. For an N10 or M10 on ROS 2, reversed should be right.
      deskew: none
    camera:
      # The image is an eighth of the size of the driver's cloud, camera/depth/points.
      topic: camera/depth/image_raw
      type: depth
      required: true
      # An Astra S measures from 0.4 m, and past 4 m its noise is larger than a low step.
      min_range: 0.4
      max_range: 4.0
    # More sensors, which take the settings below. An optional 3-D lidar may send on point_cloud_raw.
    cloud_topics: [""]  # Default: [points]
    scan_topics: [""]  # Default: [scan]
    depth_topics: [""]
    # The u-blox receiver sends on ublox_gps_node/fix.
    fix_topics: [gps/fix]  # Default: [fix]
    # ROS 2 only: reliable, best_effort, or auto to follow the publishers.
    reliability: auto
    # How long a cloud waits for its transform. The vendor's mounts come every 0.1 s on ROS 1.
    tf_wait: 0.5
    # How long it waits when TF links its frame but has fallen behind.
    tf_stall_wait: 4.0
    # Turn this on for a sensor that stamps by a clock of its own.
    stamp_on_receipt: false
    # How to read the times of a sweep's points: auto, stamp_at_end, reversed or none.
    deskew: auto
    # The map is stale once a required input's newest data is this old.
    stale_after: 1.0
    # For inputs that do not set required. Empty requires each that has ever delivered.
    required_topics: [""]

    # --- Frames and filters
    # The vendor's odometry frame. Unlike map, it never jumps.
    map_frame: odom_combined  # Default: ""
    base_frame: base_footprint  # Default: ""
    # When the base's driver restarts: carry the map across, restart it, or keep its coordinates.
    on_odometry_reset: carry
    # The distances kept from a sensor that has none of its own.
    min_range: 0.15  # Default: 0.1
    max_range: 12.0  # Default: 100.0
    # The heights stored, in the base frame. The floor stays, and a Band leaves it out of a search.
    min_height: -.inf
    max_height: 2.0  # Default: .inf
    # The robot's own body, least corner first. This holds every mini chassis but mini_omni.
    self_box: [-0.14, -0.14, -0.1, 0.21, 0.14, 0.25]  # Default: [0, 0, 0, 0, 0, 0]

    # --- The map
    # One point is kept in each cube of this side; 0 keeps all.
    voxel_size: 0.05
    # Past this, what was seen longest ago goes. It leaves most of a Nano's memory to the rest.
    max_points: 500000  # Default: 2000000
    # What is not seen again for this long goes, so no ghost stays for ever; 0 is never.
    max_age: 300.0  # Default: 0
    # What is this far from the robot goes; 0 is never.
    window_radius: 0.0
    clear_seen_through: true
    # Keep this off: the lidar also sends +Inf for its masked sector and for things too close.
    inf_is_free: false
    # The latitude and longitude that fixes are stored around. Zeros take the first good fix.
    datum: [0.0, 0.0]
    max_fixes: 100000

    # --- Requests
    # The largest k, and the most points in a reply.
    max_results: 100000
    # For requests that name no strategy.
    strategy: auto
    # A file from `unis train`, which fits the selector to this computer. Empty is the embedded one.
    model: ""
    # The cores for large inserts, batches and k-means; 0 is half of them.
    workers: 0
    # ROS does not ask who calls. This refuses every request that changes or saves the map.
    read_only: false

    # --- Saving
    # The only folder that maps are saved in and loaded from. Unset, it is unis in ROS_HOME.
    # map_dir: /home/wheeltec/maps
    # A file in that folder to start from.
    load_at_start: ""
    # Odometry restarts on every boot, so consent only if the robot always starts in one place.
    load_into_odometry: false
    autosave_name: autosave.unis
    # 0 is never.
    autosave_period: 0.0
    save_on_exit: false

    # --- Published topics. A rate of 0 turns a topic off.
    map_rate: 1.0
    # ~/map is thinned to this, which spares the Wi-Fi between the robot and rviz.
    map_max_points: 100000  # Default: 200000
    # ~/obstacles, and how far round the robot it reaches.
    obstacles_rate: 10.0
    obstacle_range: 5.0
    # The band that ~/obstacles and ~/grid show, in the base frame. The robot drives under tables.
    obstacle_min_height: 0.05
    obstacle_max_height: 0.4  # Default: 2.0
    # ~/grid, its cells, and how far it reaches to each side of the robot.
    grid_rate: 1.0
    grid_resolution: 0.05
    grid_range: 10.0
    # ~/tree, ~/queries, ~/checked_path and ~/track.
    marker_rate: 2.0
    # The levels below the root that ~/tree draws.
    tree_depth: 2  # Default: 3
