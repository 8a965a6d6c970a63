"""The rospy and roscpp clients in examples/ros1."""

import re
import subprocess
import sys

import pytest
from harness import ROOT

EXAMPLES = ROOT / "examples/ros1"


@pytest.fixture(params=["rospy", "roscpp"])
def client(request, tmp_path):
    if request.param == "rospy":
        return [sys.executable, EXAMPLES / "nearest.py"]
    subprocess.run(["cmake", "-S", EXAMPLES, "-B", tmp_path], check=True, timeout=300)
    subprocess.run(["cmake", "--build", tmp_path], check=True, timeout=300)
    return [tmp_path / "nearest"]


def test_a_client_prints_the_nearest_obstacles_or_why_it_was_refused(start, spawn, client):
    unis = start()
    unis.send_tf("odom", "base_footprint", (1, 0, 0), static=True)
    floor, table_top = [1.2, 0, 0], [1, 0, 0.7]
    unis.feed_points([floor, table_top, [3, 0, 0.2], [1, 1, 0.3]])

    answered = spawn([*client, f"__ns:={unis.ns}"])
    assert answered.wait() == 0
    assert re.findall(r"\S+ m at \(.*\)", answered.output()) == [
        "1.000 m at (0.000, 1.000, 0.300)",
        "2.000 m at (2.000, 0.000, 0.200)",
    ]

    refused = spawn([*client, f"__ns:={unis.ns}", "_frame:=nowhere"])
    assert refused.wait() == 1
    assert "nowhere" in refused.output()
