"""Every rclpy example runs as a user runs it, against the simulated robot parked at its start."""

import re
import sys

import pytest
from harness import ROOT, ROS_VERSION, Process, ros_args
from harness.simulator import R550_INPUTS, simulator_command

pytestmark = pytest.mark.skipif(ROS_VERSION != 2, reason="these examples use rclpy")

EXAMPLES = ROOT / "examples"

# The low box, 1.5 m ahead, and a stool, whose corner is 1.30 m away, are what the answers are about.
EXPECTED = {
    "knn.py": r"(1\.[23]\d m away at \(0\.[56]\d, 1\.[12]\d, 0\.\d+\)\n){5}5 found by \w+",
    "radius.py": r"^[1-9]\d* points within 0.5 m",
    "batch_search.py": r"^0.00 m ahead: none within 1 m\n.*1.25 m ahead: obstacle at 0.2[45] m",
    "nearby_fixes.py": r"(0\.\d\d m away: 22\.\d+, 113\.\d+, taken at \(-?0.00, -?0.00\) in odom_combined\n){3}",
    "clearance.py": r"^blocked before 1.50 m",
    "simplify.py": r"([1-9]\d* points about \(.*\)\n){10}",
}


@pytest.fixture(scope="module")
def unis(start_shared):
    node = start_shared(**R550_INPUTS, stale_after=30)
    with Process(simulator_command(node, drive="cmd_vel", walker=False)):
        for topic in ("scan", "camera/depth/points", "gps/fix"):
            node.wait_status(f"input {topic}", lambda status: status["accepted"] >= 3)
        yield node


def test_every_example_is_tested():
    programs = {path.name for path in EXAMPLES.glob("*.py") if path.read_text().startswith("#!")}
    assert programs == {*EXPECTED, "planner.py", "nav2_params.py"}


@pytest.mark.parametrize("name", EXPECTED)
def test_example_prints_its_answer(unis, spawn, name):
    example = spawn([EXAMPLES / name, *ros_args(unis.ns, {}, {})])
    assert example.wait(60) == 0
    assert re.search(EXPECTED[name], example.output(), re.DOTALL | re.MULTILINE)


def test_a_refusal_ends_an_example_with_the_reason(start, spawn):
    empty = start()
    example = spawn([EXAMPLES / "clearance.py", *ros_args(empty.ns, {}, {})])
    assert example.wait(60) == 1
    assert re.fullmatch(r"unis/clearance: .+\n", example.output())


def test_the_readmes_example_needs_no_robot_and_no_transform(start, spawn):
    node = start()
    command = [EXAMPLES / "knn.py", "my_lidar", *ros_args(node.ns, {}, {})]
    too_early = spawn(command)
    assert too_early.wait(60) == 1
    assert too_early.output() == "nothing has been mapped yet: the node's log says why\n"

    node.feed_points([3, 4, 0], "my_lidar")
    example = spawn(command)
    assert example.wait(60) == 0
    assert example.output().startswith("5.00 m away at (3.00, 4.00, 0.00)\n1 found")


@pytest.mark.parametrize("name", [*EXPECTED, "planner.py", "ros1/nearest.py"])
def test_without_ros_an_example_says_what_to_source(spawn, name):
    example = spawn([sys.executable, "-S", "-E", EXAMPLES / name])  # These flags hide every installed package.
    assert example.wait(60) == 1
    assert re.fullmatch(r".*source ROS . with unis_msgs.*\n", example.output())
