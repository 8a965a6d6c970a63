"""What the robot, the clients and the supervisor agree on."""

from typing import Any

import numpy as np
from harness.answers import Pose, scatter

LANDMARKS = scatter(2000) + np.array([0, 0, 50])
"""Points that are always in the map. They hang far above all else, so answers near them are known at any moment."""

TOWER = Pose((3.0, -2.0, 45.0), (0.1, 0.3, 0.3, 0.9))
"""A static frame among the landmarks."""

RIGHT = "✓"
"""What a client prints for each right answer. No traceback holds it."""

INPUTS = ["points", "landmarks", "scan", "fix"]

PARAMETERS: dict[str, Any] = {
    "use_sim_time": True,
    "map_frame": "odom",
    "cloud_topics": ["points", "landmarks"],
    "voxel_size": 0.02,
    # Small bounds fill within seconds, so from then on any growth is a leak.
    "max_points": 90_000,
    "max_fixes": 100,
    "max_age": 300,
    "autosave_period": 2,
    "stale_after": 5,
}
