"""How to run unis_sim beside a node."""

from pathlib import Path
from typing import Any

from .client import ros_args
from .places import BUILD
from .unis import Unis

R550_INPUTS = {
    "scan_topics": ["scan"],
    "cloud_topics": ["camera/depth/points"],
    "fix_topics": ["gps/fix"],
    "required_topics": ["scan", "camera/depth/points"],
}
"""The parameters that make a node listen to the simulated robot."""


def simulator_command(unis: Unis, **params: Any) -> list[str | Path]:
    """Return the command that starts the simulator in a node's namespace."""
    return [BUILD / "unis_sim", *ros_args(unis.ns, params, unis.remaps)]
