"""What rviz shows, and ~/simplify."""

import contextlib

import numpy as np
import pytest
from geometry_msgs.msg import PointStamped
from harness import messages, wait_until
from harness.answers import STRATEGIES, assert_among, assert_refused, assert_same_points, scatter
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

POINTS = scatter(3000)
CAP = 1000
TRACK = [(1, 0, 0), (2, 0, 0), (2, 3, 0)]


@pytest.fixture(scope="module")
def node(start_shared):
    node = start_shared(voxel_size=0, map_max_points=CAP, map_rate=10, marker_rate=20, stale_after=3600)
    node.feed_points(POINTS)
    for i, place in enumerate(TRACK):
        now = node.ros.now()
        node.send_tf("odom", "base_link", place, stamp=now)
        node.wait_for_frame("base_link", now)
        node.send(messages.fix(50 + i * 1e-5, 7, at=now))
    return node


def shown(array, namespace):
    """Return the markers of a namespace that are drawn, newest first."""
    return sorted((m for m in array.markers if m.ns == namespace and m.action == Marker.ADD), key=lambda m: m.id)


def drawn_after(node, place):
    """Return the first ~/queries whose newest query is at a place."""

    def is_newest(array):
        return any(np.allclose(messages.xyz([m.pose.position]), place) for m in shown(array, "query")[:1])

    return node.listen("~/queries", MarkerArray).wait(is_newest)


def assert_rviz_accepts(array):
    assert len({(m.ns, m.id) for m in array.markers}) == len(array.markers)
    for marker in array.markers:
        assert (marker.header.frame_id, marker.pose.orientation.w) == ("odom", 1)
        if marker.action == Marker.ADD and marker.type in (Marker.LINE_LIST, Marker.SPHERE_LIST):
            assert marker.points
            assert marker.scale.x > 0


def test_the_map_is_capped_by_thinning_it_evenly(node):
    cloud = node.listen("~/map", PointCloud2, latched=True).wait(lambda m: m.width)
    points = messages.read_cloud(cloud)
    assert cloud.header.frame_id == "odom"
    assert CAP / 2 <= len(points) <= CAP
    assert_among(points, POINTS)
    assert np.histogramdd(points, 2)[0].min() > len(points) / 16


def test_the_trees_boxes_span_the_map(node):
    tree = node.listen("~/tree", MarkerArray, latched=True).wait(lambda a: shown(a, "depth 1"))
    assert_rviz_accepts(tree)
    corners = messages.xyz(shown(tree, "depth 1")[0].points)
    assert len(corners) % 24 == 0
    np.testing.assert_allclose([corners.min(0), corners.max(0)], [POINTS.min(0), POINTS.max(0)], atol=1e-4)


def test_the_track_is_where_the_robot_was_at_each_fix(node):
    track = node.listen("~/track", Path, latched=True).wait(lambda m: len(m.poses) == len(TRACK))
    assert track.header.frame_id == "odom"
    np.testing.assert_allclose(messages.xyz(p.pose.position for p in track.poses), TRACK, atol=1e-4)


def test_a_late_rviz_gets_the_last_messages(ros, start):
    node = start(map_rate=10, grid_rate=10, marker_rate=10)
    node.feed_points(POINTS[:50])
    node.send(messages.fix(50, 7))
    topics = {"~/map": PointCloud2, "~/grid": OccupancyGrid, "~/tree": MarkerArray, "~/track": Path}
    for topic, kind in topics.items():
        with contextlib.closing(ros.listen(node.resolve(topic), kind, latched=True)) as early:
            early.wait()
    # With every rate at zero, all that a new listener can get is what was latched.
    for rate in ("map_rate", "grid_rate", "marker_rate"):
        ros.set_parameter(node.name, rate, 0.0)
    ros.set_parameter(node.name, "max_results", 1)
    wait_until(lambda: not node.knn((0, 0, 0), 2).success, "the new parameters")
    for topic, kind in topics.items():
        assert node.listen(topic, kind, latched=True).wait()


def test_queries_are_drawn_with_their_neighbours_in_their_strategys_colour(node):
    colours = set()
    for i, strategy in enumerate(STRATEGIES):
        reply = node.knn((i, 1, 1), 5, strategy=strategy)
        array = drawn_after(node, (i, 1, 1))
        assert_rviz_accepts(array)
        neighbours = shown(array, "neighbors")[0]
        assert_same_points(messages.xyz(neighbours.points), messages.xyz(reply.neighbors.points))
        assert strategy in shown(array, "label")[0].text
        colours.add((neighbours.color.r, neighbours.color.g, neighbours.color.b))
    assert len(colours) == len(STRATEGIES)


def test_a_query_without_hits_deletes_the_neighbours_of_the_one_before(node):
    node.radius((0, 0, 2), 3)
    assert shown(drawn_after(node, (0, 0, 2)), "links")
    node.radius((50, 0, 0), 1)
    array = drawn_after(node, (50, 0, 0))
    assert_rviz_accepts(array)
    assert [m.action for m in array.markers if m.ns == "links"] == [Marker.DELETE]


def test_publish_point_runs_a_query(node):
    node.publisher("clicked_point", PointStamped).publish(messages.stamped((4, 5, 6), "odom"))
    neighbours = shown(drawn_after(node, (4, 5, 6)), "neighbors")[0]
    nearest = np.argsort(np.linalg.norm(POINTS - (4, 5, 6), axis=1))[:10]
    assert_same_points(messages.xyz(neighbours.points), POINTS[nearest])


def simplified(node, **fields):
    reply = node.call("simplify", **fields)
    assert reply.success, reply.message
    assert reply.centroids.header.frame_id == "odom"
    return messages.read_cloud(reply.centroids, "x", "y", "z", "count"), reply.iterations


def test_simplify_ends_where_lloyds_algorithm_would_stay(node):
    rows, iterations = simplified(node, k=12, max_iterations=1000, seed=3)
    owners = np.linalg.norm(POINTS[:, None] - rows[:, :3], axis=2).argmin(axis=1)
    assert 1 < iterations < 1000
    assert list(rows[:, 3]) == list(np.bincount(owners, minlength=12))
    np.testing.assert_allclose(rows[:, :3], [POINTS[owners == i].mean(axis=0) for i in range(12)], atol=1e-4)
    assert len(node.points()) == len(POINTS)


def test_simplify_obeys_its_seed_and_its_limit_on_iterations(node):
    (one, iterations), (same, _), (other, _) = (simplified(node, k=30, max_iterations=2, seed=s) for s in (1, 1, 2))
    assert iterations == 2
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)
    assert_refused(node.call("simplify", k=0), "k")
