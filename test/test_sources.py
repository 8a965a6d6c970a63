"""Settings for each sensor, and switching one off while the node runs."""

import pytest
from harness import messages, wait_until
from harness.answers import assert_refused, assert_same_points
from harness.lockstep import Lockstep

SOURCES = {
    "sources": ["lidar", "camera"],
    "lidar.topic": "scan",
    "lidar.type": "scan",
    "lidar.required": True,
    "camera.topic": "camera/points",
    "camera.type": "cloud",
    "camera.required": True,
    "camera.min_range": 0.4,
    "camera.max_range": 4,
}


def start_robot(start, **params):
    robot = Lockstep(start(use_sim_time=True, map_frame="odom", **params))
    robot.node.send_tf("odom", "base_link", static=True)
    robot.node.send_tf("base_link", "sensors", (0, 0, 0.2), static=True)
    robot.node.wait_for_frame("sensors")
    return robot


def scan(robot, distance):
    return messages.scan([distance], "sensors", robot.now)


def test_each_source_has_its_own_ranges_and_both_are_required(start):
    robot = start_robot(start, clear_seen_through=False, **SOURCES)
    robot.node.send(scan(robot, 6))
    robot.node.wait_for_point((6, 0, 0.2))
    assert_refused(robot.clearance(), "waiting for", "camera/points")
    robot.feed(messages.cloud([(0, 0.3, 0), (0, 2, 0.1), (0, 6, 0)], "sensors", robot.now), "camera/points")
    assert_same_points(robot.node.points(), [(6, 0, 0.2), (0, 2, 0.3)])
    assert robot.clearance().success


def test_a_camera_can_be_switched_off_and_on_while_the_robot_drives(ros, start):
    robot = start_robot(start, **SOURCES)
    node = robot.node
    node.send(scan(robot, 6))
    robot.feed(messages.cloud([(0, 2, 0.1)], "sensors", robot.now), "camera/points")
    robot.advance(5)
    node.send(scan(robot, 5))
    node.wait_for_point((5, 0, 0.2))
    assert_refused(robot.clearance(), "camera/points")

    camera = node.publisher("camera/points", type(messages.cloud([])))
    ros.set_parameter(node.name, "camera.enabled", False)
    wait_until(lambda: robot.clearance().success, "clearance without the camera")
    wait_until(lambda: camera.subscribers() == 0, "the node to leave the camera's topic")

    ros.set_parameter(node.name, "camera.enabled", True)
    wait_until(lambda: not robot.clearance().success, "the camera to be required again")
    cloud = messages.cloud([(0, 3, 0.1)], "sensors", robot.now)
    wait_until(lambda: camera.publish(cloud) or robot.clearance().success, "the camera to be read again")


def test_required_topics_can_change_while_the_node_runs(ros, start):
    robot = start_robot(start, required_topics=["scan", "points"])
    robot.node.send(scan(robot, 6))
    robot.node.wait_for_point((6, 0, 0.2))
    assert_refused(robot.clearance(), "points")
    ros.set_parameter(robot.node.name, "required_topics", ["scan"])
    robot.wait_for_age(0)
    assert robot.clearance().success


@pytest.mark.parametrize(("name", "value"), [("camera.type", None), ("camera.max_range", 0.2)])
def test_a_bad_source_stops_the_start_and_is_named(start, name, value):
    process = start(wait=False, **SOURCES | {name: value}).process
    assert process.wait() != 0
    assert name in process.output()
