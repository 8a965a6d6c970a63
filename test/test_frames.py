"""TF and time: which frame the map is in, and what happens when transforms or clocks misbehave."""

import math

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import Pose, assert_refused, assert_reply, assert_same_points
from rosgraph_msgs.msg import Clock

HERE = (0, 0, 0)


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_shared(map_frame="odom", base_frame="odom", clear_seen_through=False, tf_wait=10)


@pytest.fixture
def node(shared):
    """A node that waits long for transforms. Each test names frames of its own."""
    assert shared.call("reset").success
    return shared


def test_a_cloud_is_placed_between_two_transforms_and_so_is_a_query(node):
    start = node.ros.now()
    node.send_tf("odom", "turning", HERE, stamp=start)
    node.send_tf("odom", "turning", (4, 0, 0), messages.yaw(2), stamp=start + 1)
    node.feed_points([(1, 0, 0)], "turning", start + 0.25)
    point = Pose((1, 0, 0), messages.yaw(0.5)).to_parent([(1, 0, 0)])
    assert_same_points(node.points(), point)

    for at, used in [(start + 0.5, 0.5), (0, 1)]:
        reply = node.knn(HERE, 1, "turning", at)
        assert_reply(reply, Pose((4 * used, 0, 0), messages.yaw(2 * used)).to_child(point), HERE)
        assert messages.seconds(reply.neighbors.header.stamp) == pytest.approx(start + used, abs=1e-5)
    assert_refused(node.knn(HERE, 1, "turning", start - 5), "turning", "odom", "5.0")


def test_a_cloud_waits_for_its_late_transform(node):
    now, before = node.ros.now(), node.status("input points")["received"]
    node.send_tf("odom", "late", HERE, stamp=now - 0.1)
    node.send(messages.cloud([(1, 0, 0)], "late", now))
    node.wait_status("input points", lambda s: s["received"] > before)
    assert len(node.points()) == 0
    node.send_tf("odom", "late", (0, 2, 0), stamp=now + 0.1)
    node.wait_for_point((1, 1, 0))


def test_static_transforms_stamped_zero_merge_by_child(node):
    node.send_tf("odom", "mast", (0, 0, 1), static=True)
    node.send_tf("/mast", "arm", (1, 0, 0), static=True)
    node.send_tf("arm", "/eye", (0, 1, 0), static=True)
    node.feed_points([(1, 1, 1)], "/eye", node.ros.now())
    assert_same_points(node.points(), [(2, 2, 2)])

    node.send_tf("mast", "eye", (0, 5, 0), static=True)
    node.wait_for_point((2, -3, 1), "eye")


def test_bad_transforms_are_counted_and_the_good_ones_stay(node):
    node.send_tf("odom", "body", (1, 0, 0), static=True)
    node.feed_points([(1, 0, 0)], "body")
    node.send_tf("odom", "body", (math.nan, 0, 0))
    node.send_tf("odom", "body", HERE, quat=(0, 0, 0, 0))
    node.send_tf("body", "odom", (5, 5, 5))
    node.wait_status("map", lambda s: s["rejected_transforms"] == 3)
    node.feed_points([(0, 1, 0)], "body")
    assert_same_points(node.points(), [(2, 0, 0), (1, 1, 0)])


def test_a_missing_transform_drops_the_cloud_and_names_both_frames(start):
    node = start(map_frame="odom", tf_wait=0.05)
    node.send(messages.cloud([(1, 0, 0)], "orphan", node.ros.now()))
    status = node.wait_status("input points", lambda s: s["dropped_no_transform"] == 1)
    assert "orphan" in status["last_drop"]
    assert "odom" in status["last_drop"]
    node.process.wait_for_output("orphan.*odom|odom.*orphan")
    node.feed_points([(2, 0, 0)])
    assert_same_points(node.points(), [(2, 0, 0)])


def test_a_lidar_on_its_own_clock_is_reported_and_can_be_stamped_on_receipt(ros, start):
    node = start(map_frame="odom")
    node.send_tf("odom", "lidar", (1, 0, 0), stamp=1_560_000_000)
    node.wait_for_frame("lidar")
    cloud = messages.cloud([(1, 0, 0)], "lidar", 3484)
    node.send(cloud)
    assert "1559996516" in node.wait_status("input points", lambda s: s["dropped"] == 1)["last_drop"]
    node.process.wait_for_output("stamp_on_receipt")

    def mapped():
        node.send(cloud)
        node.send_tf("odom", "lidar", (1, 0, 0))
        return node.holds((2, 0, 0))

    ros.set_parameter(node.name, "stamp_on_receipt", True)
    wait_until(mapped, "a cloud stamped on receipt")


@pytest.mark.parametrize("odometry", ["odom", "odom_combined"])
def test_the_map_is_kept_in_the_odometry_frame_so_a_jump_of_map_moves_it_along(start, odometry):
    node = start(tf_wait=10)
    node.send_tf("map", odometry, HERE, static=True)
    node.send_tf(odometry, "base_link", (1, 0, 0), static=True)
    node.feed_points([(1, 0, 0)], "base_link")
    node.wait_for_point((2, 0, 0))
    assert node.knn(HERE, 1).neighbors.header.frame_id == odometry
    node.process.wait_for_output(odometry)

    node.send_tf("map", odometry, (0, 1, 0), static=True)
    node.wait_for_point((2, 1, 0), "map")
    assert node.holds((1, 0, 0), "base_link")


def test_without_odometry_the_frame_is_provisional_until_it_appears(start):
    node = start(stale_after=3600)
    node.feed_points([(1, 0, 0)], "laser")
    status = node.wait_status("map", lambda s: s["points"] == 1)
    assert (status["frame"], status["frame_provisional"], status["level"]) == ("laser", "true", 1)

    def restarted():
        node.send(messages.cloud([(0, 1, 0)], "laser"))
        return node.holds((5, 1, 0))

    node.send_tf("odom", "laser", (5, 0, 0), static=True)
    wait_until(restarted, "the map to restart in odom")
    assert_same_points(node.points(), [(5, 1, 0)])
    assert node.wait_status("map", lambda s: s["frame"] == "odom")["frame_provisional"] == "false"


def test_without_odometry_the_root_of_the_sensors_tree_serves(start):
    node = start()
    node.send_tf("world", "laser", (5, 0, 0), static=True)
    wait_until(lambda: node.send(messages.cloud([(1, 0, 0)], "laser")) or node.holds((6, 0, 0)), "a map in world")
    assert node.knn(HERE, 1).neighbors.header.frame_id == "world"


def test_map_sized_coordinates_keep_their_precision(start):
    node = start(map_frame="utm", voxel_size=0.01)
    sensor = Pose((500_000.123, 4_000_000.456, 10))
    node.send_tf("utm", "lidar", sensor.xyz, static=True)
    node.wait_for_frame("lidar")
    row = [(1, 0.05 * i, 0) for i in range(20)]
    node.feed_points(row, "lidar")
    points = sensor.to_parent(row)
    assert_reply(node.knn(points[7] + 0.01, 5), points, points[7] + 0.01, k=5)
    reply = node.batch(points, 1)
    np.testing.assert_allclose(messages.read_cloud(reply.neighbors), points, rtol=0, atol=1e-4)


def test_a_float64_cloud_in_map_sized_coordinates_keeps_its_precision(start):
    node = start(map_frame="utm", voxel_size=0.01, max_range=1e7)
    points = np.array([(500_000.123, 4_000_000 + 0.05 * i, 10) for i in range(20)])
    node.send(messages.cloud(points, "utm", layout=messages.XYZ64))
    node.wait_for_point(points[-1])
    assert_reply(node.knn(points[7] + 0.01, 30), points, points[7] + 0.01)


@pytest.mark.parametrize("jump", [-60, -3, 7200], ids=["a bag loops", "a short bag loops", "the clock is set"])
def test_mapping_goes_on_when_the_clock_jumps(start, jump):
    node = start(use_sim_time=True, map_frame="odom", max_age=30, clear_seen_through=False, tf_wait=10)
    node.send_tf("base_link", "laser", (0, 0, 1), static=True)

    def scan_at(time, x):
        """Tick, and scan from x. The topics race each other, so this is repeated until the point shows."""
        node.publisher("clock", Clock).publish(Clock(clock=messages.stamp(time)))
        node.send_tf("odom", "base_link", (x, 0, 0), stamp=time)
        node.send(messages.cloud([(0, 1, 0)], "laser", time))
        fresh = 0 <= node.knn(HERE, 1).neighbors.data_age < 1
        return fresh and node.holds((x, 1, 1)) and node.holds((0, 1, 0), "laser")

    wait_until(lambda: scan_at(1000, x=1), "a scan before the jump")
    wait_until(lambda: scan_at(1000 + jump, x=2), "a scan after the jump")
    assert_same_points(node.points(), [(1, 1, 1), (2, 1, 1)])
