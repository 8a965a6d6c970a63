"""Clouds and scans as drivers send them, good and broken."""

import math

import numpy as np
import pytest
from harness import ROS_VERSION, messages, wait_until
from harness.answers import Pose, assert_same_points, scatter
from sensor_msgs.msg import PointCloud2

LIDAR = Pose((2.0, 1.0, 0.5), messages.yaw(0.7))
POINTS = scatter(12)


def layout(step, order="<", **fields):
    """Return a point's type from each field's type and offset. Unless given, x, y and z are float32 at the start."""
    fields = {"x": ("f4", 0), "y": ("f4", 4), "z": ("f4", 8)} | fields
    formats, offsets = [order + kind for kind, _ in fields.values()], [offset for _, offset in fields.values()]
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": step})


LAYOUTS = {
    "Velodyne": layout(22, intensity=("f4", 12), ring=("u2", 16), time=("f4", 18)),
    "Ouster": layout(48, intensity=("f4", 16), t=("u4", 20), ring=("u2", 26), ambient=("u2", 28), range=("u4", 32)),
    "Livox": layout(26, intensity=("f4", 12), tag=("u1", 16), line=("u1", 17), timestamp=("f8", 18)),
    "Hesai, RoboSense XYZIRT": layout(26, intensity=("f4", 12), ring=("u2", 16), timestamp=("f8", 18)),
    "RoboSense": layout(16, intensity=("f4", 12)),
    "LSLidar C16": layout(32, intensity=("f4", 16), ring=("u2", 20), time=("f4", 24)),
    "LSLidar N10": layout(32, intensity=("u1", 16), timestamp=("f8", 24)),
    "RealSense": layout(20, rgb=("f4", 16)),
    "Astra": layout(16),
    "Astra coloured": layout(32, rgb=("f4", 16)),
    "big-endian": layout(12, ">"),
    "float64, z first": layout(25, ">", z=("f8", 0), x=("f8", 9), y=("f8", 17)),
    "integers": layout(7, x=("i1", 0), y=("i2", 1), z=("i4", 3)),
}


@pytest.fixture(scope="module")
def shared(start_shared):
    node = start_shared(map_frame="odom", voxel_size=0, clear_seen_through=False, cloud_topics=["points", "camera"])
    node.send_tf("odom", "lidar", LIDAR.xyz, LIDAR.quat, static=True)
    node.wait_for_frame("lidar")
    return node


@pytest.fixture
def node(shared):
    assert shared.call("reset").success
    return shared


def assert_mapped(node, message, points):
    """Send a message in the lidar's frame, and assert that the map then holds just these points of that frame."""
    node.send(message)
    node.wait_for_point(points[-1], "lidar")
    assert_same_points(node.points(), LIDAR.to_parent(points))


@pytest.mark.parametrize("height", [1, 3])
@pytest.mark.parametrize("kind", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_is_read(node, kind, height):
    points = np.round(POINTS) if kind["x"].kind == "i" else POINTS
    assert_mapped(node, messages.cloud(points, "lidar", layout=kind, height=height), points)


@pytest.mark.parametrize(("height", "row_step"), [(1, 0), (1, 16), (1, 99999), (3, 0), (3, 12 * 12)])
def test_a_wrong_row_step_is_worked_around(node, height, row_step):
    cloud = messages.cloud(POINTS, "lidar", height=height)
    cloud.row_step = row_step
    assert_mapped(node, cloud, POINTS)


def test_spare_bytes_after_each_row_are_stepped_over(node):
    cloud = messages.cloud(POINTS, "lidar", height=3)
    rows = np.frombuffer(bytes(cloud.data), np.uint8).reshape(3, -1)
    cloud.data = messages.octets(np.pad(rows, ((0, 0), (0, 8)), constant_values=0x41).tobytes())
    cloud.row_step += 8
    assert_mapped(node, cloud, POINTS)


def test_missing_returns_are_skipped_and_counted_though_the_cloud_claims_to_be_dense(node):
    missing = [(0, 0, 0)] * 100 + [(math.nan,) * 3, (1, math.nan, 1), (math.inf, 0, 0), (1e30, 0, 0)]
    before = node.status("input points")["skipped_points"]
    assert_mapped(node, messages.cloud([*missing, *POINTS], "lidar"), POINTS)
    assert node.wait_status("input points", lambda s: s["skipped_points"] > before)["skipped_points"] == before + 104


def test_a_broken_cloud_is_dropped_counted_and_explained_and_costs_nothing(node):
    no_z, overhang, short, huge = (messages.cloud(POINTS, "lidar") for _ in range(4))
    no_z.fields = no_z.fields[:2]
    overhang.fields[1].offset = 12
    short.data = short.data[:-1]
    huge.width = huge.height = 2**32 - 1
    broken = [no_z] * 8 + [overhang, huge, messages.cloud(POINTS, frame=""), short]
    for cloud, point in zip(broken, POINTS, strict=True):
        node.send(cloud, "camera")
        node.feed_points([point], topic="camera")

    status = node.wait_status("input camera", lambda s: s["dropped"] == 12)
    assert status["dropped_invalid"] == 12
    assert status["level"] >= 1
    assert "143 bytes" in status["last_drop"]
    node.process.wait_for_output("WRN .*camera: dropped")
    assert node.process.output().count("camera: dropped") < 5, "the warning must not come once a cloud"
    assert_same_points(node.points(), POINTS)


def test_a_scan_is_read_as_rep_117_says(node):
    ranges = [1, math.inf, -math.inf, math.nan, 0, 0.12, 12.5, 0.15, 11.99, 12]
    angles = -1 + 0.25 * np.array([0, 7, 8])
    points = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * [[1], [0.15], [11.99]]
    assert_mapped(node, messages.scan(ranges, "lidar", first=-1, increment=0.25), points)


def test_several_sensors_fill_one_map(node):
    node.send(messages.cloud(POINTS[:6], "lidar"))
    node.send(messages.cloud(POINTS[6:], "odom"), "camera")
    node.send(messages.scan([3], "lidar"))
    wait_until(lambda: len(node.points()) == 13, "all three sensors")
    assert_same_points(node.points(), [*LIDAR.to_parent([*POINTS[:6], (3, 0, 0)]), *POINTS[6:]])


def test_whole_depth_images_arrive_from_a_reliable_publisher(start):
    node = start()
    image = np.full((480 * 640, 3), math.nan)
    for frame in range(10):
        image[-1] = (1, frame, 2)
        node.send(messages.cloud(image, "odom", layout=LAYOUTS["Astra"], height=480))
        node.wait_for_point(image[-1])
    status = node.wait_status("input points", lambda s: s["accepted"] == 10)
    assert (status["received"], status["dropped"], status["publishers"]) == (10, 0, 1)


@pytest.mark.skipif(ROS_VERSION == 1, reason="ROS 1 has only reliable publishers")
def test_a_best_effort_publisher_is_heard_or_else_the_mismatch_is_reported(ros, start):
    following, insisting = start(), start(reliability="reliable")
    sensor = following.publisher("points", PointCloud2, reliable=False)
    wait_until(lambda: sensor.publish(messages.cloud(POINTS, "odom")) or following.holds(POINTS[0]), "a cloud")

    unheard = ros.publisher(insisting.resolve("points"), PointCloud2, reliable=False)
    assert insisting.wait_status("input points", lambda s: "best" in s["message"].lower())["level"] >= 1
    unheard.close()
