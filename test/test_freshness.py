"""The node never says "free" when it cannot know: blind sensors, late data and loaded maps."""

import math

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import assert_refused
from harness.lockstep import Lockstep

WALL = [(3, y, z) for y in (-1, 0, 1) for z in (0, 0.5, 1)]


def start_robot(start, **params):
    """A robot at odom's origin with a level lidar 0.2 m up, and a camera."""
    robot = Lockstep(start(use_sim_time=True, map_frame="odom", **params))
    for sensor in ("laser", "rear_laser", "camera"):
        robot.node.send_tf("base_link", sensor, (0, 0, 0.2), static=True)
    wait_until(lambda: robot.place((0, 0, 0)) or robot.node.knn((0, 0, 0), 1, "camera").success, "TF")
    return robot


def step(robot, seconds):
    robot.advance(seconds)
    robot.place((0, 0, 0))


def scan(robot, distance, frame="laser", late=0.0):
    return messages.scan([distance] * 360, frame, robot.now - late, -math.pi, math.tau / 360)


def frame(robot, points):
    return messages.cloud(points, "camera", robot.now)


def is_free(reply):
    return reply.success and reply.first_blocked == -1


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_robot(start_shared, required_topics=["scan"])


@pytest.fixture
def robot(shared):
    assert shared.node.call("reset").success
    step(shared, 0.1)
    shared.feed(scan(shared, 4))
    assert is_free(shared.clearance())
    return shared


def test_a_lidar_that_sends_only_zeros_is_refused(robot):
    step(robot, 5)
    robot.node.send(scan(robot, 0))
    assert robot.node.wait_status("input scan", lambda s: "blind" in s["message"])["level"] == 2
    reply = robot.clearance()
    assert_refused(reply, "blind")
    assert (reply.data_age, list(reply.stale_inputs)) == (pytest.approx(5), [robot.node.resolve("scan")])


def test_a_lidar_with_nothing_in_reach_is_believed_with_a_warning(robot):
    step(robot, 5)
    robot.feed(scan(robot, math.inf))
    assert is_free(robot.clearance())
    assert robot.node.wait_status("input scan", lambda s: "outdoors" in s["message"])["level"] == 1


def test_data_that_arrives_late_is_old(robot):
    for _ in range(6):
        step(robot, 1)
    robot.node.send(scan(robot, 4, late=5))
    robot.wait_for_age(5)
    assert_refused(robot.clearance(), "5.0 s after its stamps")


def test_a_blind_camera_vouches_for_no_height(start):
    robot = start_robot(start)
    robot.feed(scan(robot, 4))
    assert_refused(robot.clearance(0.3, 1.0), "flat scan")
    robot.node.send(frame(robot, np.full((100, 3), math.nan)))
    robot.node.wait_status("input points", lambda s: s["accepted"] == 1)
    assert_refused(robot.clearance(0.3, 1.0), "flat scan")

    robot.node.feed_points(WALL, "camera", robot.now)
    assert is_free(robot.clearance(0.3, 1.0))

    # Close to a wall the camera sees nothing, and the robot must still be able to back away.
    step(robot, 5)
    robot.node.send(scan(robot, 4))
    robot.feed(frame(robot, np.full((100, 3), math.nan)))
    assert is_free(robot.clearance(ahead=-1))
    assert_refused(robot.clearance(0.3, 1.0), "flat scan")
    assert robot.node.wait_status("input points", lambda s: "blind" in s["message"])["level"] == 1


def test_a_loaded_map_is_stale_until_the_next_scan(robot):
    assert robot.node.call("save_map", name="before.unis").success
    step(robot, 0.1)
    robot.feed(scan(robot, 0.8))
    assert robot.clearance().first_blocked == 1

    assert robot.node.call("load_map", name="before.unis").success
    assert_refused(robot.clearance(), "stale")
    robot.feed(scan(robot, 0.8))
    assert robot.clearance().first_blocked == 1


def test_two_lidars_on_one_topic_are_two_sensors(start):
    robot = start_robot(start)
    for _ in range(8):
        step(robot, 0.1)
        for lidar in ("rear_laser", "laser"):
            robot.node.send(scan(robot, 4, lidar))
        robot.wait_for_age(0)
    step(robot, 2)
    robot.node.send(scan(robot, 3))
    robot.node.wait_for_point((3, 0, 0.2))
    assert_refused(robot.clearance(), "rear_laser", "2.0 s")


def test_a_recording_played_on_its_own_clock_is_as_fresh_as_its_tf(start):
    node, then = start(map_frame="odom", stale_after=30), 1_500_000_000
    for seconds in (0, 5):
        node.send_tf("odom", "lidar", stamp=then + seconds)
    node.wait_for_frame("lidar", then + 5)
    for late in (0, 5):
        began = node.ros.now()
        node.feed_points([(1, late, 0)], "lidar", then + 5 - late)
        assert late <= node.knn((0, 0, 0), 1).neighbors.data_age <= late + node.ros.now() - began


def test_a_range_of_exactly_range_max_is_no_return(robot):
    assert robot.node.call("reset").success
    sent = messages.scan([12.0] * 300 + [11.9], "laser", robot.now)
    robot.feed(sent)
    assert np.linalg.norm(robot.node.points("laser"), axis=1) == pytest.approx([11.9])
