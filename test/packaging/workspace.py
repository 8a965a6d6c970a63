"""What the packaging tests share: a workspace outside the checkout, and the proof that a node works."""

import subprocess
from pathlib import Path

from harness import ROOT, Ros, messages, wait_until
from unis_msgs.srv import Knn

BUILD_SECONDS = 900


def clone_into(workspace: Path) -> None:
    """Clone the checkout's last commit, as a user would."""
    subprocess.run(["git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), workspace / "src/unis"], check=True)


def expect_a_map_of_the_simulated_room(ros: Ros) -> None:
    knn = ros.client("/unis/knn", Knn)
    query = messages.stamped([0, 0, 0], "base_footprint")
    wait_until(lambda: len(knn.call(query=query, k=500).neighbors.points) == 500, "500 points in the map")
    knn.close()
