# With ROS 1 and unis_msgs sourced, in an empty folder: cmake /path/to/examples/ros1 && make
# In a catkin package, name both in find_package(catkin COMPONENTS ...) instead.
cmake_minimum_required(VERSION 3.10...3.20)
project(nearest CXX)

find_package(roscpp REQUIRED)
find_package(unis_msgs REQUIRED)

add_executable(nearest nearest.cpp)
target_include_directories(nearest PRIVATE ${roscpp_INCLUDE_DIRS} ${unis_msgs_INCLUDE_DIRS})
target_link_libraries(nearest ${roscpp_LIBRARIES})
