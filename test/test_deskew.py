"""Sweeps that take time, from a robot that turns meanwhile."""

import math

import numpy as np
import pytest
from harness import messages, wait_until
from tf2_msgs.msg import TFMessage

TURN_RATE, PERIOD, BEAMS, TF_RATE = 1.5, 0.1, 500, 50
BEARINGS = -math.pi + 2 * math.pi * np.arange(BEAMS) / BEAMS
OFFSETS = PERIOD * np.arange(BEAMS) / BEAMS


class Robot:
    """It turns on the spot, 3 m from a wall with a doorway 0.8 m wide. Its times count from the turn's start."""

    def __init__(self, node):
        self.node, self.start, self.links = node, node.ros.now(), 0
        node.send_tf("base_link", "laser", (0, 0, 0.2), static=True)

    def turn(self, seconds):
        """Send the next stretch of TF, and return a time early in it."""
        times = (self.links + np.arange(round(seconds * TF_RATE))) / TF_RATE
        self.links += len(times)
        poses = {self.start + t: messages.transform((0, 0, 0), messages.yaw(TURN_RATE * t)) for t in times}
        self.node.send(TFMessage(transforms=[messages.link("odom", "base_link", p, t) for t, p in poses.items()]), "tf")
        self.node.wait_for_frame("laser", self.start + times[-1] - 1e-3)
        return times[1]

    def ranges(self, time):
        heading = BEARINGS + TURN_RATE * (time + OFFSETS)
        ranges = 3 / np.cos(heading)
        return np.where((ranges > 0) & (ranges < 6) & (abs(ranges * np.sin(heading)) > 0.4), ranges, math.inf)

    def scan(self, time, increment=PERIOD / BEAMS):
        scan = messages.scan(self.ranges(time), "laser", self.start + time, BEARINGS[0], 2 * math.pi / BEAMS)
        scan.time_increment = increment
        self.node.send(scan)

    def error(self):
        """Return how far from the wall the map's worst point is."""
        wait_until(lambda: len(self.node.points()), "the sweep")
        return abs(self.node.points()[:, 0] - 3).max()


@pytest.fixture(scope="module")
def shared(start_shared):
    return Robot(start_shared(map_frame="odom", stale_after=60.0, tf_wait=10.0, clear_seen_through=False))


@pytest.fixture
def robot(shared):
    assert shared.node.call("reset").success
    return shared


def test_a_doorway_stays_open_while_the_robot_turns(robot):
    node, first = robot.node, robot.turn(2)
    for sweep in range(18):
        robot.scan(first + sweep * PERIOD)
    node.wait_status("input scan", lambda s: s["accepted"] == 18)

    assert robot.error() < 0.005
    way = messages.path([(2.5, 0), (3, 0), (3.5, 0)], "odom")
    reply = node.call("clearance", path=way, robot_radius=0.3, min_height=0.05, max_height=0.4)
    assert reply.success, reply.message
    assert 0.39 < min(reply.clearances) < 0.46


def test_a_scan_waits_until_tf_covers_its_sweep(robot):
    robot.scan(robot.turn(0.06))
    assert len(robot.node.points()) == 0
    robot.turn(0.2)
    assert robot.error() < 0.005


def test_a_scan_with_nonsense_times_is_mapped_as_it_is_with_a_warning(robot):
    robot.scan(robot.turn(0.2), increment=0.1)
    assert robot.error() > 0.1
    robot.node.process.wait_for_output("WRN .*without de-skewing: time_increment 0.1 makes 500 beams take 49.9 s")


def test_a_clouds_points_are_placed_at_their_own_times(robot):
    time = robot.turn(0.2)
    ranges, stamp = robot.ranges(time), robot.start + time
    livox = np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("timestamp", "<f8")])
    ranges[np.isinf(ranges)] = 0
    columns = ranges * np.cos(BEARINGS), ranges * np.sin(BEARINGS), 0 * ranges, 1e9 * (stamp + OFFSETS)
    cloud = messages.cloud(np.zeros((BEAMS, 3)), "laser", stamp, livox)
    cloud.data = messages.octets(np.rec.fromarrays(columns, dtype=livox).tobytes())
    robot.node.send(cloud)
    assert robot.error() < 0.005
