# The ROS package unis, for catkin and for colcon. Melodic has CMake 3.10.
cmake_minimum_required(VERSION 3.10...3.20)
project(unis)

get_filename_component(package_dir "${PROJECT_SOURCE_DIR}" REALPATH)
get_filename_component(module_dir "${package_dir}/../.." ABSOLUTE)

# Since 1.21, an older Go fetches the release that go.mod asks for by itself.
find_program(GO go PATHS /usr/local/go/bin /snap/bin)
if(GO)
  execute_process(COMMAND "${GO}" version OUTPUT_VARIABLE go_version)
  string(REGEX MATCH "[0-9]+\\.[0-9]+" go_version "${go_version}")
endif()
if(NOT GO OR go_version VERSION_LESS 1.21)
  unset(GO CACHE)
  message(FATAL_ERROR "unis needs Go 1.21 or later on PATH. On ROS 1 the .deb needs no Go: see docs/install.md")
endif()

if("$ENV{ROS_VERSION}" STREQUAL "1")
  find_package(catkin REQUIRED)
  catkin_package()
  # roslaunch finds the programs here in a devel space, and launch/ and urdf/ through the links beside this file.
  set(program_dir "${CATKIN_DEVEL_PREFIX}/lib/unis")
  set(go_environment CGO_ENABLED=0)
  set(launch_pattern "*.launch")
elseif("$ENV{ROS_VERSION}" STREQUAL "2")
  find_package(ament_cmake REQUIRED)
  # rcl is loaded at run time, so only its headers are needed. Each package keeps them in a folder of its own.
  set(cgo_flags "-O2")
  string(REPLACE ":" ";" prefixes "$ENV{AMENT_PREFIX_PATH}")
  foreach(prefix ${prefixes})
    foreach(package rcl* rcutils rmw rosidl_* builtin_interfaces service_msgs type_description_interfaces)
      file(GLOB folders "${prefix}/include/${package}")
      foreach(folder ${folders})
        string(APPEND cgo_flags " '-I${folder}'")
      endforeach()
    endforeach()
  endforeach()
  set(program_dir "${PROJECT_BINARY_DIR}/programs")
  set(go_environment CGO_ENABLED=1 "CGO_CFLAGS=${cgo_flags}")
  set(go_tags -tags ros2)
  set(launch_pattern "*.xml")
  ament_package()
else()
  message(FATAL_ERROR "ROS_VERSION is not set: source your ROS installation's setup.bash, or export ROS_VERSION=1 or 2")
endif()

# Go knows best what is out of date, so this always runs.
add_custom_target(unis_programs ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${go_environment}
    "${GO}" build -trimpath -buildvcs=false ${go_tags}
    -o "${program_dir}/" ./cmd/unis ./cmd/unis_node ./cmd/unis_sim
  WORKING_DIRECTORY "${module_dir}"
  VERBATIM)

install(PROGRAMS "${program_dir}/unis" "${program_dir}/unis_node" "${program_dir}/unis_sim" DESTINATION lib/unis)
install(DIRECTORY "${module_dir}/launch" "${module_dir}/urdf" DESTINATION share/unis
  FILES_MATCHING PATTERN "${launch_pattern}" PATTERN "*.yaml" PATTERN "ros$ENV{ROS_VERSION}.rviz" PATTERN "*.urdf")
install(DIRECTORY "${module_dir}/examples" DESTINATION share/unis USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
add_custom_target(unis_manual ALL COMMAND "${package_dir}/packaging/manual.sh" "${PROJECT_BINARY_DIR}/manual" VERBATIM)
install(DIRECTORY "${PROJECT_BINARY_DIR}/manual/" DESTINATION share/doc/unis)
