"""How points enter and leave the map, and how a silent sensor shows."""

import itertools
import math

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import assert_refused, assert_same_points, scatter
from rosgraph_msgs.msg import Clock

HERE = (0, 0, 0)
BEAMS = 200
PERSON = slice(90, 110)
LAST_RANGES = itertools.cycle(np.arange(6, 12, 0.1))


def start_robot(start, **params):
    """Start a node whose lidar stands 0.5 m above the base, which is 1 m above the map's origin."""
    node = start(map_frame="odom", **params)
    node.send_tf("odom", "base_footprint", (0, 0, 1), static=True)
    node.send_tf("base_footprint", "laser", (0, 0, 0.5), static=True)
    node.wait_for_frame("laser")
    return node


def see(node, person=None, wall=5.0):
    """Send a scan of a round wall with this range where a person may stand, and wait until it is in the map."""
    ranges = np.full(BEAMS + 1, wall)
    ranges[PERSON] = wall if person is None else person
    # The last beam's range differs from scan to scan, so its point shows when this scan has arrived.
    ranges[-1] = next(LAST_RANGES)
    node.send(messages.scan(ranges, first=-1))
    node.wait_for_point(ranges[-1] * np.array([math.cos(1), math.sin(1), 0]), "laser")


def near_the_robot(node):
    return len(node.radius(HERE, 3, "laser").neighbors.points)


class SimulatedTime:
    def __init__(self, node):
        self.node, self.now = node, 1000.0
        self.clock = node.publisher("clock", Clock)
        wait_until(self._started, "the node's clock to start")

    def _started(self):
        self.clock.publish(Clock(clock=messages.stamp(self.now)))
        self.node.send(messages.cloud([(200, 0, 0)], "odom"))  # This return is too far off to be stored.
        return self.age() == 0

    def age(self):
        return self.node.knn(HERE, 1).neighbors.data_age

    def advance(self, seconds):
        """Move the clock on, and wait until the age of the data shows that the node has followed."""
        age, self.now = self.age() + seconds, self.now + seconds
        self.clock.publish(Clock(clock=messages.stamp(self.now)))
        wait_until(lambda: self.age() == pytest.approx(age), "the node's clock to follow")


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_robot(start_shared)


@pytest.fixture
def robot(shared):
    assert shared.call("reset").success
    return shared


def test_a_person_is_cleared_once_the_wall_behind_is_seen(robot):
    see(robot, person=2)
    assert near_the_robot(robot) > 5
    see(robot)
    assert near_the_robot(robot) == 0
    assert len(robot.points()) > 150


@pytest.mark.parametrize("reading", [math.inf, -math.inf, math.nan, 0, 0.12])
def test_a_beam_without_a_return_clears_nothing(robot, reading):
    see(robot, person=2)
    before = near_the_robot(robot)
    see(robot, person=reading)
    assert near_the_robot(robot) == before > 5


def test_what_enters_the_blind_zone_stays(robot):
    robot.feed_points([(0.12, 0, 0)], "laser")
    see(robot)
    assert robot.holds((0.12, 0, 0), "laser")


@pytest.mark.parametrize(
    ("params", "reading", "cleared"),
    [({"inf_is_free": True}, math.inf, True), ({"clear_seen_through": False}, 5, False)],
    ids=["inf_is_free", "clearing off"],
)
def test_the_switches_of_clearing(start, params, reading, cleared):
    node = start_robot(start, **params)
    see(node, person=2)
    before = near_the_robot(node)
    see(node, person=reading)
    assert before > 5
    assert near_the_robot(node) == (0 if cleared else before)


def test_height_limits_and_the_self_box_apply_in_the_base_frame_and_stop_only_marking(start):
    node = start_robot(start, min_height=0.1, max_height=1.0, self_box=[-0.3, -0.3, 0.0, 0.3, 0.3, 0.6])
    floor, ceiling, body, kept = (2, 0, -0.45), (2, 1, 0.55), (0.2, 0.2, 0), [(0.4, 0.2, 0), (2, 2, 0.45)]
    node.feed_points([floor, ceiling, body, *kept], "laser")
    assert_same_points(node.points("laser"), kept)

    rays = np.array([(1, y, z) for z in np.linspace(-0.45, -0.1, 71) for y in np.linspace(-0.3, 0.3, 121)])
    view_of_floor = rays * -0.5 / rays[:, 2:]
    hits_box = (abs(rays[:, 1:2]) < 0.15) & (rays[:, 2:] < -0.2)
    node.send(messages.cloud(np.where(hits_box, rays, view_of_floor), "laser"))
    wait_until(lambda: len(node.points()) > len(kept) + 20, "the box")
    node.send(messages.cloud(view_of_floor, "laser"))
    wait_until(lambda: len(node.points()) == len(kept), "the rays that now hit the floor to clear the box")


def test_a_parked_robots_map_stops_growing(robot):
    rng, sizes = np.random.default_rng(0), []
    for _ in range(3):
        for _ in range(15):
            see(robot, wall=5 + rng.uniform(-0.01, 0.01))
        sizes.append(len(robot.radius(HERE, 5.5, "laser").neighbors.points))
    assert sizes[2] <= 1.1 * sizes[0] < 2 * BEAMS


def test_max_points_drops_those_seen_longest_ago(start):
    node = start(max_points=250, voxel_size=0.001)
    first, second, third = np.split(scatter(300), 3)
    node.feed_points(first)
    node.feed_points(second)
    node.send(messages.cloud(first, "odom"))
    node.feed_points(third)
    assert len(node.points()) == 250
    assert list(node.batch([*first, *third], 1, max_distance=1e-3).counts) == [1] * 200


def test_window_radius_forgets_what_the_robot_has_left_behind(start):
    node = start_robot(start, window_radius=10)
    node.feed_points([(-5, 0, 0), (5, 0, 0)], "laser")
    node.send_tf("odom", "base_footprint", (10, 0, 1), static=True)
    node.wait_for_point((-5, 0, 0), "laser")
    node.feed_points([(0, 20, 0), (0, 5, 0)], "laser")
    assert_same_points(node.points(), [(5, 0, 1.5), (10, 5, 1.5)])


def test_points_expire_unless_seen_again_and_an_emptied_map_is_not_free_space(start):
    node = start(use_sim_time=True, max_age=5)
    time = SimulatedTime(node)
    node.feed_points([(1.01, 0, 0), (2.01, 0, 0)])
    time.advance(3)
    node.feed_points([(1.02, 0, 0), (3.01, 0, 0)])
    time.advance(3)
    wait_until(lambda: not node.holds((2.01, 0, 0)), "the point seen once to expire")
    assert len(node.points()) == 2

    time.advance(3)
    wait_until(lambda: len(node.points()) == 0, "the rest to expire")
    reply = node.knn(HERE, 1).neighbors
    assert (reply.data_age, list(reply.stale_inputs)) == (pytest.approx(6), [node.resolve("points")])
    assert_refused(node.call("clearance", path=messages.path([HERE]), robot_radius=0.2, max_height=1.0), "stale")


def test_without_max_age_points_stay_for_ever(start):
    node = start(use_sim_time=True)
    time = SimulatedTime(node)
    node.feed_points([(1, 0, 0)])
    time.advance(3000)
    node.feed_points([(2, 0, 0)])
    assert len(node.points()) == 2


def test_a_live_lidar_and_gps_cannot_hide_a_dead_camera(start):
    node = start(use_sim_time=True)
    time = SimulatedTime(node)
    time.advance(5)
    node.send(messages.fix(50, 7))
    node.send(messages.scan([2], "odom"))
    node.wait_for_point((2, 0, 0))
    for reply in (node.knn(HERE, 1).neighbors, node.radius(HERE, 1).neighbors, node.batch(HERE, 1)):
        assert (reply.data_age, list(reply.stale_inputs)) == (pytest.approx(5), [node.resolve("points")])
    assert node.wait_status("map", lambda s: s["level"] == 2)["data_age"] == pytest.approx(5)

    node.feed_points([(1, 0, 0)])
    reply = node.knn(HERE, 1).neighbors
    assert (reply.data_age, list(reply.stale_inputs)) == (0, [])


def test_required_topics_says_which_inputs_count(start):
    node = start(required_topics=["scan"], stale_after=3600)
    node.feed_points([(1, 0, 0)])
    reply = node.knn(HERE, 1).neighbors
    assert (reply.data_age, list(reply.stale_inputs)) == (math.inf, [node.resolve("scan")])
    node.send(messages.scan([2], "odom"))
    wait_until(lambda: not node.knn(HERE, 1).neighbors.stale_inputs, "the required scan to count")
