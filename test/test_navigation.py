"""What a navigation stack uses: ~/clearance, ~/check_path, ~/clear_box, ~/obstacles, ~/clearing_scan and ~/grid."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point32, Polygon
from harness import messages, wait_until
from harness.answers import TOLERANCE, Pose, assert_refused, assert_same_points, scatter
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

BASE = Pose((3.0, 1.0, 0.25), messages.yaw(math.pi / 2))
HERE = (0, 0, 0)


def polygon(*corners):
    return Polygon(points=[messages.filled(Point32, corner) for corner in corners])


def clearance(node, places, frame="", heading=0.0, service="clearance", **fields):
    fields = {"robot_radius": 0.3, "min_height": 0.1, "max_height": 1.0} | fields
    return node.call(service, path=messages.path(places, frame, heading), **fields)


def check_path(node, places, frame="", **fields):
    return clearance(node, places, frame, service="check_path", **fields)


def start_robot(start, **params):
    node = start(map_frame="odom", voxel_size=0, clear_seen_through=False, grid_rate=10, marker_rate=10, **params)
    node.send_tf("odom", "base_link", BASE.xyz, BASE.quat, static=True)
    node.wait_for_frame("base_link")
    return node


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_robot(start_shared, stale_after=3600)


@pytest.fixture
def node(shared):
    assert shared.call("reset").success
    return shared


@pytest.mark.parametrize("frame", ["", "base_link"])
def test_clearances_are_horizontal_distances_within_the_band_above_each_pose(node, frame):
    points, poses = scatter(3000), scatter(20, seed=1, reach=8)
    node.feed_points(points, frame or "odom")
    reply = clearance(node, poses, frame)
    assert reply.success, reply.message
    for pose, distance, nearest in zip(poses, reply.clearances, messages.xyz(reply.nearest), strict=True):
        band = points[(points[:, 2] >= pose[2] + 0.1) & (points[:, 2] <= pose[2] + 1)]
        distances = np.linalg.norm((band - pose)[:, :2], axis=1)
        assert distance == pytest.approx(distances.min(), abs=TOLERANCE)
        assert nearest == pytest.approx(band[distances.argmin()], abs=TOLERANCE)


def test_first_blocked_counts_the_stretch_before_a_pose(node):
    node.feed_points([(1, 0, 0.02), (3, 0, 1.5), (5, 0.25, 0.5)])
    path = [(x, 0, 0) for x in (0, 2, 4, 6, 8)]
    reply = clearance(node, path)
    assert (reply.first_blocked, list(reply.stale_inputs)) == (3, [])
    assert min(reply.clearances) > 1
    assert clearance(node, path, robot_radius=0.2).first_blocked == -1
    assert clearance(node, [(5, 0, 0)]).first_blocked == 0


def test_a_footprint_replaces_the_radius_and_turns_with_the_pose(node):
    node.feed_points([(0.1, 0.8, 0.5)])
    plank = {"footprint": polygon((1, 0.2), (-0.1, 0.2), (-0.1, -0.2), (1, -0.2)), "robot_radius": 5.0}
    assert clearance(node, [HERE], **plank).first_blocked == -1
    assert clearance(node, [HERE], heading=math.pi / 2, **plank).first_blocked == 0


def test_a_place_never_seen_has_no_known_obstacle(node):
    node.feed_points([(1, 0, 5)])
    reply = clearance(node, [HERE, (50, 50, 0)])
    assert (reply.success, reply.first_blocked, list(reply.clearances)) == (True, -1, [math.inf] * 2)


REFUSALS = {
    "a robot of no size": ([HERE], {"robot_radius": 0.0}, "robot_radius"),
    "a negative radius": ([HERE], {"robot_radius": -1.0}, "robot_radius"),
    "a footprint without area": ([HERE], {"footprint": polygon((0, 0), (1, 0), (2, 0))}, "footprint"),
    "a footprint of two corners": ([HERE], {"footprint": polygon((0, 0), (1, 0))}, "footprint"),
    "no band": ([HERE], {"min_height": 0.0, "max_height": 0.0}, "max_height"),
    "an upside-down band": ([HERE], {"min_height": 2.0}, "max_height"),
    "a NaN pose": ([HERE, (math.nan, 0, 0)], {}, "path"),
    "an unknown frame": ([HERE], {"frame": "nowhere"}, "nowhere"),
}


@pytest.mark.parametrize(("path", "fields", "word"), REFUSALS.values(), ids=REFUSALS)
def test_clearance_fails_rather_than_guess(node, path, fields, word):
    node.feed_points([(1, 0, 0.5)])
    reply = clearance(node, path, **fields)
    assert_refused(reply, word)
    assert reply.first_blocked != -1, "a caller who forgets to look at success must not read the way as free"
    checked = check_path(node, path, **fields)
    assert (checked.message, checked.first_blocked, checked.first_unknown) == (reply.message, 0, 0)


def test_clearance_fails_when_the_only_input_is_a_flat_scan_outside_the_band(start):
    node = start_robot(start, stale_after=3600)
    node.send(messages.scan([2], "base_link"))
    node.wait_for_point((2, 0, 0), "base_link")
    assert clearance(node, [HERE], max_height=0.5).success
    assert_refused(clearance(node, [HERE], min_height=0.5), "flat scan", "0.25")


@pytest.mark.parametrize("frame", ["", "tilted"])
def test_clear_box_removes_what_is_inside_a_box_along_the_axes_of_its_frame(node, frame):
    tilted, points = Pose((1, 0, 0), (0.1, 0.3, 0.3, 0.9)), scatter(2000)
    node.send_tf("odom", "tilted", tilted.xyz, tilted.quat, static=True)
    node.feed_points(points)
    node.wait_for_point(tilted.to_child(points[0]), "tilted")
    low, high, local = (-5, -2, 0), (4, 6, 7), tilted.to_child(points) if frame else points
    inside = np.all((local >= low) & (local <= high), axis=1)

    corners = {"min_corner": messages.point(low), "max_corner": messages.point(high)}
    reply = node.call("clear_box", header=messages.header(frame), **corners)
    assert (reply.success, reply.removed) == (True, inside.sum())
    assert_same_points(node.points(), points[~inside])


@pytest.mark.parametrize("corner", [(9, 0, 0), (math.nan, 0, 0)])
def test_clear_box_refuses_a_box_that_is_not_one(node, corner):
    node.feed_points([(1, 1, 1)])
    reply = node.call("clear_box", min_corner=messages.point(corner), max_corner=messages.point((2, 2, 2)))
    assert_refused(reply, "min_corner")
    assert node.holds((1, 1, 1))


OBSTACLES = [(1.02, 0.52, 0.1), (-2.02, 1.02, 1.9)]
NOT_OBSTACLES = [(1.52, 0, 0.02), (0, 1.52, 2.1), (30, 0, 1)]


def test_obstacles_are_the_band_near_the_robot_in_its_frame_with_the_newest_stamp(node):
    obstacles, stamp = node.listen("~/obstacles", PointCloud2), node.ros.now()
    node.feed_points(OBSTACLES[:1], "base_link", stamp - 1)
    node.feed_points(NOT_OBSTACLES + OBSTACLES[1:], "base_link", stamp)
    cloud = obstacles.wait(lambda m: messages.seconds(m.header.stamp) == pytest.approx(stamp, abs=1e-5))
    assert cloud.header.frame_id == "base_link"
    assert_same_points(messages.read_cloud(cloud), OBSTACLES)


def test_obstacles_stop_while_the_map_is_stale(start):
    node = start_robot(start, stale_after=0.5)
    obstacles = node.listen("~/obstacles", PointCloud2)

    def more_than(count):
        node.send(messages.cloud(OBSTACLES, "base_link", node.ros.now()))
        return len(obstacles.messages) > count

    wait_until(lambda: more_than(0), "obstacles")
    node.wait_status("map", lambda s: s["level"] == 2)
    count = len(obstacles.messages)
    node.status("map")
    assert len(obstacles.messages) == count
    wait_until(lambda: more_than(count), "obstacles to start again")


def test_the_grid_shows_the_band_from_above_and_a_few_points_free_nothing(node):
    node.feed_points(NOT_OBSTACLES + OBSTACLES, "base_link")
    wanted = BASE.to_parent(OBSTACLES)[:, :2]

    def shows_the_obstacles(grid):
        rows, columns = np.nonzero(np.reshape(grid.data, (grid.info.height, grid.info.width)) == 100)
        corner = messages.xyz([grid.info.origin.position])[0, :2]
        centres = corner + (np.column_stack([columns, rows]) + 0.5) * grid.info.resolution
        return len(centres) == 2 and np.allclose(sorted(centres.tolist()), sorted(wanted.tolist()), atol=0.026)

    grid = node.listen("~/grid", OccupancyGrid, latched=True).wait(shows_the_obstacles)
    assert (grid.header.frame_id, grid.info.origin.orientation.w) == ("odom", 1)
    assert set(grid.data) == {-1, 100}
    assert (grid.info.width, grid.info.height) == (400, 400)


def test_a_clearing_circle_has_the_header_of_the_obstacles(node):
    node.feed_points(OBSTACLES, "base_link", node.ros.now())
    circle = node.listen("~/clearing_scan", LaserScan).wait()
    header = (circle.header.frame_id, circle.header.stamp)
    assert node.listen("~/obstacles", PointCloud2).wait(lambda m: (m.header.frame_id, m.header.stamp) == header)
    assert circle.angle_increment * len(circle.ranges) == pytest.approx(2 * math.pi)
    assert 4.8 < min(circle.ranges) <= max(circle.ranges) < circle.range_max == 5


def see_a_round_room(node):
    """Scan a wall 3 m round the robot from 0.2 m up, with no returns from the quarter behind it."""
    node.send_tf("base_link", "laser", (0, 0, 0.2), static=True)
    node.wait_for_frame("laser")
    ranges = [3.0] * 270 + [math.inf] * 90
    node.send(messages.scan(ranges, "laser", first=-0.75 * math.pi, increment=math.pi / 180))
    node.wait_for_point((3, 0, 0), "laser")


def test_check_path_tells_free_from_blocked_and_unknown(start):
    node = start_robot(start, stale_after=3600)
    see_a_round_room(node)

    def firsts(*xs):
        reply = check_path(node, [(x, 0, 0) for x in xs], "base_link")
        assert reply.success, reply.message
        assert list(reply.clearances) == list(clearance(node, [(x, 0, 0) for x in xs], "base_link").clearances)
        return reply.first_blocked, reply.first_unknown

    assert firsts(0, 1, 2.5) == (-1, -1)
    assert firsts(0, 2, 4, 6) == (2, 2)
    assert firsts(4, 6) == (-1, 0)
    assert firsts(1, 0, -1) == (-1, 2)

    def shown(array):
        return {m.ns for m in array.markers if m.action == Marker.ADD}

    node.listen("~/checked_path", MarkerArray).wait(lambda array: shown(array) == {"free"})
    check_path(node, [(1, 0, 0), HERE, (-1, 0, 0)], "base_link")
    node.listen("~/checked_path", MarkerArray).wait(lambda array: shown(array) == {"free", "unknown"})


def cells_at(grid, *places):
    corner = messages.xyz([grid.info.origin.position])[0, :2]
    columns, rows = ((BASE.to_parent(places)[:, :2] - corner) // grid.info.resolution).astype(int).T
    return list(np.reshape(grid.data, (grid.info.height, grid.info.width))[rows, columns])


def test_free_space_is_in_the_grid_and_is_saved_and_reset_with_the_map(start, tmp_path):
    node = start_robot(start, stale_after=3600, map_dir=tmp_path)
    grids, places = node.listen("~/grid", OccupancyGrid, latched=True), [(2, 0, 0), (4, 0, 0), (-2, 0, 0)]
    see_a_round_room(node)
    grids.wait(lambda grid: cells_at(grid, *places) == [0, -1, -1])

    def first_unknown():
        node.send(messages.scan([9], "laser"))  # This makes the map fresh, and frees nothing.
        node.wait_for_point((9, 0, 0), "laser")
        return check_path(node, [HERE, (2, 0, 0)], "base_link").first_unknown

    assert node.call("save_map", name="room.unis").success
    assert node.call("reset").success
    assert first_unknown() == 1
    assert node.call("load_map", name="room.unis").success
    assert first_unknown() == -1
