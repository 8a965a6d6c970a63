<?xml version="1.0"?>
<!-- Gives the nodes launched after it the profile for large clouds, unless the user has chosen one.
     Fast DDS reads the first variable up to Jazzy, and the second from Kilted. -->
<launch>
  <let name="shipped_profile" value="$(find-pkg-share unis)/launch/fastdds.xml"/>
  <set_env name="FASTRTPS_DEFAULT_PROFILES_FILE" value="$(env FASTRTPS_DEFAULT_PROFILES_FILE $(var shipped_profile))"/>
  <set_env name="FASTDDS_DEFAULT_PROFILES_FILE" value="$(env FASTDDS_DEFAULT_PROFILES_FILE $(env FASTRTPS_DEFAULT_PROFILES_FILE))"/>
</launch>
