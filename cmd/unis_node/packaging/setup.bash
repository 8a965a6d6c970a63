# Source this after your ROS 1's setup.bash to use the packages unis and unis_msgs in this folder.
unis_prefix=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export PATH=$unis_prefix/bin:$PATH
export ROS_PACKAGE_PATH=$unis_prefix/share${ROS_PACKAGE_PATH:+:$ROS_PACKAGE_PATH}
export CMAKE_PREFIX_PATH=$unis_prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
export PYTHONPATH=$unis_prefix/lib/python3/dist-packages${PYTHONPATH:+:$PYTHONPATH}
unset unis_prefix
