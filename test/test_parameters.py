"""Changing parameters while the node runs, and the mistakes that newcomers make."""

import math

import pytest
from harness import ROS_VERSION, messages, wait_until
from harness.answers import STRATEGIES, assert_same_points, scatter
from sensor_msgs.msg import LaserScan

HERE = (0, 0, 0)


def last_line(process):
    """Return the line that a process failed with, which must be its only complaint."""
    assert process.wait() != 0
    lines = [line for line in process.output().splitlines() if " INF " not in line]
    assert len(lines) == 1, process.output()
    return lines[0]


def test_parameters_change_while_the_node_runs(ros, start):
    node = start(voxel_size=0)
    node.feed_points(scatter(100))
    for name, value in {"max_range": 5, "max_points": 40, "strategy": STRATEGIES[3]}.items():
        ros.set_parameter(node.name, name, value)
    wait_until(lambda: node.knn(HERE, 1).neighbors.strategy == STRATEGIES[3], "the new strategy")
    wait_until(lambda: len(node.points()) == 40, "the new max_points")
    assert node.call("reset").success
    node.feed_points([(6, 0, 0), (4, 0, 0)])
    assert_same_points(node.points(), [(4, 0, 0)])

    for name, refused, kept in [("voxel_size", 0.5, 0), ("max_range", -1.0, 5), ("strategy", "best", STRATEGIES[3])]:
        ros.set_parameter(node.name, name, refused)
        wait_until(lambda name=name, kept=kept: ros.get_parameter(node.name, name) == kept, f"{name} to stay {kept}")


def test_a_mistyped_parameter_is_named_with_the_nearest_real_one(start):
    node = start(voxelsize=0.1)
    node.process.wait_for_output("voxelsize.*voxel_size")
    assert node.knn(HERE, 1).success


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_age", -1),
        ("voxel_size", math.nan),
        ("max_points", 0),
        ("min_range", 200),
        ("max_range", "far"),
        ("self_box", [1.0, 2.0]),
        ("strategy", "fastest"),
        ("required_topics", ["typo"]),
        ("model", "no_such.model"),
        ("load_at_start", "no_such.unis"),
    ],
)
def test_a_bad_value_stops_the_start_with_one_line(start, name, value):
    assert name in last_line(start(wait=False, **{name: value}).process)


def test_a_wrong_topic_is_named_with_the_parameter_to_set(start):
    node = start(cloud_topics=["ponits"])
    line = node.process.wait_for_output(f".*{node.resolve('ponits')}.*cloud_topics.*")[0]
    assert "WRN" in line


def test_a_topic_of_the_wrong_type_is_reported(ros, start):
    node = start()
    publisher = ros.publisher(node.resolve("points"), LaserScan)
    publisher.publish(messages.scan([1]))
    assert node.wait_status("input points", lambda s: "LaserScan" in s["message"])["level"] >= 1
    publisher.close()


def test_the_flag_overrides_ros_version(start):
    node = start(args=["--ros", str(ROS_VERSION)], env={"ROS_VERSION": str(3 - ROS_VERSION)})
    assert node.knn(HERE, 1).success
