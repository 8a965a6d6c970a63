"""Where things are, and which ROS version is under test."""

import os
from pathlib import Path

if os.environ.get("ROS_VERSION") not in ("1", "2"):
    raise ImportError("ROS_VERSION is not set: source build/ros2.env or build/ros1.env first")

ROS_VERSION = int(os.environ["ROS_VERSION"])
ROOT = Path(__file__).absolute().parents[2]
BUILD = Path(os.environ.get("UNIS_BUILD", ROOT / "build"))
DATA = ROOT / (os.environ.get("UNIS_DATA") or "../shared/data")
