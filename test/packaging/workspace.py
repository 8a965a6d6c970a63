"""What the packaging tests share: a workspace outside the checkout, and the proof that a node works."""

import re
import subprocess
from pathlib import Path

from harness import ROOT, Ros, messages, wait_until
from unis_msgs.srv import Knn

BUILD_SECONDS = 900


def clone_into(workspace: Path) -> None:
    """Clone the checkout's last commit, as a user would."""
    subprocess.run(["git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), workspace / "src/unis"], check=True)


def expect_the_examples_and_a_whole_manual(prefix: Path) -> None:
    for example in ROOT.glob("examples/**/*.py"):
        assert (prefix / "share/unis" / example.relative_to(ROOT)).is_file()
    manual = prefix / "share/doc/unis"
    for page in [manual / "README.md", *manual.glob("docs/*.md")]:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
        for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
            assert (page.parent / target).exists(), f"{page.name} links to {target}, which is not shipped"


def expect_a_map_of_the_simulated_room(ros: Ros) -> None:
    knn = ros.client("/unis/knn", Knn)
    query = messages.stamped([0, 0, 0], "base_footprint")
    wait_until(lambda: len(knn.call(query=query, k=500).neighbors.points) == 500, "500 points in the map")
    knn.close()
