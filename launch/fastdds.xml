<?xml version="1.0" encoding="UTF-8"?>
<!--
  A depth camera's cloud is 5 to 10 MB, and Fast DDS's shared-memory segment is 0.5 MB, so most
  best-effort clouds are lost. The segment is the sender's, so it is the camera's driver that needs
  this profile. docs/fastdds.md says how to use it. Each process then takes 32 MB of /dev/shm.

  The network is left to ROS 2, so that ROS_LOCALHOST_ONLY holds.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
  </transport_descriptors>

  <participant profile_name="large_clouds" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
