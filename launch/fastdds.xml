<?xml version="1.0" encoding="UTF-8"?>
<!--
  A depth camera's cloud is 5 to 10 MB, and Fast DDS's shared-memory segment is 0.5 MB, so most
  best-effort clouds are lost. The segment is the sender's: the camera's driver needs this profile
  as well as the node. Name it in FASTRTPS_DEFAULT_PROFILES_FILE, or from Kilted on in
  FASTDDS_DEFAULT_PROFILES_FILE. Each process then takes 32 MB of /dev/shm.

  On Humble this UDP transport reaches the network even under ROS_LOCALHOST_ONLY.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
    </transport_descriptor>
  </transport_descriptors>

  <participant profile_name="large_clouds" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
