"""Odometry that restarts, lidar odometry's fixed frame, and maps that were saved without odometry."""

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import assert_same_points
from harness.lockstep import Lockstep


def face(x, ys, zs=(0.11, 0.21, 0.31)):
    return np.array([(x, y, z) for y in ys for z in zs])


BOX = face(3.51, np.linspace(-0.2, 0.2, 5))
CRATE = face(0.41, np.linspace(0.5, 0.9, 5))


def test_the_map_and_the_track_are_carried_across_a_restart_of_the_odometry(start):
    robot = Lockstep(start(use_sim_time=True, clear_seen_through=False, tf_wait=10))
    node = robot.node

    def look_from(odometry, world, points):
        robot.advance(0.2)
        robot.place((odometry, 0, 0))
        robot.feed(messages.cloud(points - (world, 0, 0), "base_link", robot.now))

    for x in np.linspace(0, 3, 16):
        look_from(x, x, np.vstack([CRATE, BOX]))
    node.send(messages.fix(50, 7, at=robot.now))
    wait_until(lambda: node.call("nearby_fixes", latitude=50.0, longitude=7.0, k=1).fixes, "the fix")

    look_from(0, 3, BOX)
    assert_same_points(node.points("base_link"), np.vstack([CRATE, BOX]) - (3, 0, 0))
    (position,) = node.call("nearby_fixes", latitude=50.0, longitude=7.0, k=1).positions
    assert position.point.x == pytest.approx(0, abs=1e-6)
    node.process.wait_for_output("WRN.*odometry was reset")


@pytest.mark.parametrize("fixed", ["camera_init", "any_name"])
def test_clouds_in_the_fixed_frame_of_lidar_odometry_erase_nothing(start, fixed):
    robot = Lockstep(start(use_sim_time=True, tf_wait=0.05))
    crate = face(2.01, np.arange(-0.19, 0.2, 0.05), np.arange(-0.19, 0.2, 0.05))
    wall = face(6.01, np.arange(-1.99, 2, 0.05), np.arange(-0.99, 1, 0.05))  # Behind it, as seen from the origin.

    for step, points in enumerate([crate] + [wall] * 6):
        robot.advance(0.5)
        robot.place((0.5 * step, 1.5, 0), fixed, "body")
        if step:
            robot.node.wait_for_frame("body", robot.now)
        robot.feed(messages.cloud(points, fixed, robot.now))
    assert len(robot.node.points()) == len(crate) + len(wall)
    status = robot.node.wait_status("map", lambda s: s["base_frame"] == "body")
    assert (status["frame"], status["frame_provisional"], status["level"]) == (fixed, "false", 0)


def test_both_ranges_count_from_the_robot_in_a_fixed_frame(start):
    node = start(map_frame="odom", min_range=1)
    node.send_tf("odom", "base_link", (10, 0, 0), static=True)
    node.wait_for_frame("base_link")
    node.feed_points([(10.5, 0, 0), (0.5, 0, 0), (12, 0, 0)])
    assert_same_points(node.points(), [(0.5, 0, 0), (12, 0, 0)])


@pytest.mark.parametrize("frame", ["base_link", "laser"])
def test_a_map_saved_in_a_provisional_frame_stays_provisional(start, frame):
    first = start(save_on_exit=True, tf_wait=0.05)
    first.feed_points([(1, 0, 0)], frame)
    first.process.stop()

    node = start(map_dir=first.map_dir, load_at_start="autosave.unis")
    status = node.status("map")
    assert (status["points"], status["frame"], status["frame_provisional"]) == (1, frame, "true")
    node.send_tf("odom", frame, (5, 0, 0), static=True)
    wait_until(lambda: node.knn((0, 0, 0), 1).neighbors.header.frame_id == "odom", "the map to move to odom")
