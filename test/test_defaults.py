"""A node started with no parameters, from its first second on."""

import math

import numpy as np
import pytest
from harness import messages
from harness.answers import assert_refused, assert_reply, assert_same_points
from harness.unis import SERVICES

DEFAULTS = {
    "cloud_topics": ["points"],
    "scan_topics": ["scan"],
    "fix_topics": ["fix"],
    "map_frame": "",
    "base_frame": "",
    "min_range": 0.1,
    "max_range": 100,
    "voxel_size": 0.05,
    "max_points": 2_000_000,
    "max_age": 0,
    "window_radius": 0,
    "clear_seen_through": True,
    "inf_is_free": False,
    "obstacle_min_height": 0.05,
    "obstacle_max_height": 2,
    "max_results": 100_000,
    "stale_after": 1,
    "strategy": "auto",
    "read_only": False,
}


@pytest.fixture(scope="module")
def ros_home(tmp_path_factory):
    return tmp_path_factory.mktemp("ros_home")


@pytest.fixture(scope="module")
def shared(start_shared, ros_home):
    return start_shared(map_dir=None, env={"ROS_HOME": str(ros_home)})


@pytest.fixture
def node(shared):
    assert shared.call("reset").success
    return shared


def test_before_any_input_every_service_answers_and_nothing_reads_as_free_space(start):
    node = start()
    for reply in (node.knn((0, 0, 0), 5), node.radius((0, 0, 0), 5)):
        assert reply.success
        assert (len(reply.neighbors.points), reply.neighbors.data_age) == (0, math.inf)
    batch = node.batch([(0, 0, 0)], 5)
    assert (batch.success, list(batch.counts), batch.data_age) == (True, [0], math.inf)
    assert_refused(node.call("clearance", path=messages.path([(0, 0, 0)]), robot_radius=0.2, max_height=1.0))
    assert_refused(node.call("nearby_fixes", latitude=50.0, longitude=7.0, k=1), "no datum yet")
    assert_refused(node.call("simplify", k=3), "empty")
    for service in SERVICES:
        reply = node.call(service)
        assert reply.success or reply.message, f"{service} refused a blank request without a reason"
    status = node.status("map")
    assert (status["points"], status["data_age"], status["level"]) == (0, math.inf, 1)


def test_the_parameters_have_their_promised_defaults(ros, node):
    assert {name: ros.get_parameter(node.name, name) for name in DEFAULTS} == DEFAULTS


def test_k_beyond_the_size_of_the_map_gives_what_there_is(node):
    points = np.array([(1.5, 0, 0), (0, 2, 0), (0, 0, 3)])
    node.feed_points(points)
    assert_reply(node.knn((0, 0, 0), 5), points, (0, 0, 0))


def test_a_radius_is_in_metres_and_includes_its_edge(node):
    node.feed_points([(0, 0, 3), (0, 2, 0), (1.5, 0, 0)])
    assert list(node.radius((0, 0, 0), 2).neighbors.distances) == [1.5, 2]
    assert list(node.radius((0, 2, 0), 0).neighbors.distances) == [0]


def test_a_voxel_keeps_one_point_as_measured(node):
    node.feed_points([(1.011, 1.012, 1.013), (1.021, 1.022, 1.023), (-0.01, 2.01, 0.01), (0.01, 2.01, 0.01)])
    assert len(node.points()) == 3
    assert node.holds((-0.01, 2.01, 0.01))
    assert node.holds((1.011, 1.012, 1.013)) != node.holds((1.021, 1.022, 1.023))


def test_only_returns_within_range_are_kept(node):
    node.feed_points([(0.09, 0, 0), (0, 100.5, 0), (1e30, 0, 0), (0, 0, 0.11), (-99.5, 0, 0)])
    assert_same_points(node.points(), [(0, 0, 0.11), (-99.5, 0, 0)])


def test_reset_empties_the_map_and_mapping_goes_on(node):
    node.feed_points([(1, 0, 0)])
    assert node.call("reset").success
    assert len(node.points()) == 0
    node.feed_points([(1, 0, 0)])
    assert node.wait_status("map", lambda s: s["points"] == 1)["frame"] == "odom"


def test_maps_are_saved_under_ros_home(node, ros_home):
    node.feed_points([(1, 0, 0)])
    assert node.call("save_map", name="room.unis").points == 1
    assert [path.name for path in (ros_home / "unis").iterdir()] == ["room.unis"]
