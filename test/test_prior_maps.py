"""PCD and PLY files and a ROS map.yaml, through ~/load_map and load_at_start."""

import math

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import Pose, assert_refused, assert_same_points, scatter

POINTS = scatter(200)
LIDAR_HEIGHT = 0.2

# A map of 5 cm cells with one occupied, whose centre is at (2, 0).
IMAGE = b"P5\n3 2\n255\n" + bytes([254, 205, 254, 254, 254, 0])
YAML = "image: {}\nresolution: 0.05\norigin: [1.875, -0.025, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"


def pcd(points):
    return f"FIELDS x y z\nPOINTS {len(points)}\nDATA binary\n".encode() + np.asarray(points, "<f4").tobytes()


def ply(points):
    properties = "".join(f"property double {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n{properties}end_header\n"
    return header.encode() + np.asarray(points, "<f8").tobytes()


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prior") / "maps"
    folder.mkdir()
    (folder / "cloud.pcd").write_bytes(pcd(POINTS))
    (folder / "cloud.ply").write_bytes(ply(POINTS))
    (folder / "map.pgm").write_bytes(IMAGE)
    (folder / "map.yaml").write_text(YAML.format("map.pgm"))
    return folder


@pytest.fixture(scope="module")
def node(start_shared, maps):
    node = start_shared(map_dir=maps, map_frame="map")
    node.send_tf("map", "base_link", static=True)
    node.send_tf("base_link", "laser", (0, 0, LIDAR_HEIGHT), static=True)
    return node


def load(node, name, **fields):
    reply = node.call("load_map", name=name, **fields)
    assert reply.success, reply.message
    return reply.points


def scan_empty_room(node):
    """Send a level scan of a round room that is 4 m in radius."""
    node.send(messages.scan([4.0] * 720, at=node.ros.now(), first=-math.pi, increment=math.pi / 360))


def clearance(node, min_height, max_height):
    """Return how far the nearest obstacle is from the origin, while the lidar sees only something behind."""

    def ask():
        node.send(messages.scan([3.0] * 5, at=node.ros.now(), first=math.pi))
        path = messages.path([(0, 0, 0)], "map")
        reply = node.call("clearance", path=path, robot_radius=0.2, min_height=min_height, max_height=max_height)
        return reply.success and reply

    return wait_until(ask, "an answer from ~/clearance").clearances[0]


@pytest.mark.parametrize("name", ["cloud.pcd", "cloud.ply"])
def test_a_cloud_is_in_the_maps_frame_unless_it_is_placed(node, name):
    assert load(node, name) == len(POINTS)
    assert_same_points(node.points(), POINTS)
    pose = Pose((10, -4, 1), messages.yaw(1))
    load(node, name, placement=messages.transform(pose.xyz, pose.quat))
    assert_same_points(node.points(), pose.to_parent(POINTS))


def test_every_band_sees_a_wall_until_a_level_lidar_sees_through_it(node):
    load(node, "map.yaml")
    for low in (0.0, 0.05, 0.3, 1.0, 1.9):
        assert len(node.knn((2, 0, low + 0.03), 1, max_distance=0.03).neighbors.points) == 1
    assert clearance(node, 0.05, 0.3) == pytest.approx(2, abs=1e-3)

    def is_gone():
        scan_empty_room(node)
        return not node.radius((2, 0, 1), 1.5).neighbors.points

    wait_until(is_gone, "the whole column to be cleared")


def test_a_clouds_floor_does_not_block_the_way_but_what_stands_on_it_does(node):
    x, y = (axis.ravel() for axis in np.mgrid[-1.5:2.5:0.1, -1.5:1.5:0.1])
    sloping_floor = np.column_stack([x, y, 0.05 * x])
    (node.map_dir / "slope.pcd").write_bytes(pcd([*sloping_floor, (2.2, 0, 0.25)]))
    load(node, "slope.pcd")
    assert clearance(node, 0.06, 0.3) == pytest.approx(2.2, abs=1e-3)


def test_a_prior_map_loads_at_start_and_outlives_max_age_and_a_save(start, maps):
    node = start(map_dir=maps, load_at_start="cloud.pcd", max_age=0.3, clear_seen_through=False)
    seen = (20, 0, 0)
    for _ in range(2):
        wait_until(lambda: node.send(messages.cloud([seen], "odom")) or node.holds(seen), "a measured point")
        wait_until(lambda: not node.holds(seen), "the measured point to expire")
        assert len(node.radius((0, 0, 0), 19).neighbors.points) == len(POINTS)
        assert node.call("save_map", name="again.unis").success
        load(node, "again.unis")


def test_an_image_outside_map_dir_is_refused_and_the_map_stays(node):
    outside = node.map_dir.parent / "theirs.pgm"
    outside.write_bytes(IMAGE)
    (node.map_dir / "link.pgm").symlink_to(outside)
    load(node, "cloud.pcd")
    for image in ("../theirs.pgm", outside, "link.pgm", "missing.pgm"):
        (node.map_dir / "bad.yaml").write_text(YAML.format(image))
        assert_refused(node.call("load_map", name="bad.yaml"), "bad.yaml", "image")
    assert_same_points(node.points(), POINTS)
