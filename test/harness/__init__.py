"""Drives the built node through real ROS clients, with one interface for rclpy and rospy.

`connect()` starts a private ROS graph of the version in $ROS_VERSION and gives a `Ros` client on it. `Unis` runs the
node there. The fixtures in conftest.py put the two together.
"""

from .client import Ros, connect, ros_args
from .places import BUILD, DATA, ROOT, ROS_VERSION
from .process import Process
from .unis import Unis
from .waiting import wait_until

__all__ = ["BUILD", "DATA", "ROOT", "ROS_VERSION", "Process", "Ros", "Unis", "connect", "ros_args", "wait_until"]
