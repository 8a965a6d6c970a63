"""What the shipped settings for move_base and Nav2 rely on. Neither stack is needed."""

import subprocess
import sys

import numpy as np
import pytest
import yaml
from harness import ROOT, ROS_VERSION, messages, wait_until
from sensor_msgs.msg import LaserScan, PointCloud2

CELL = 0.05


def read(path):
    return yaml.safe_load((ROOT / path).read_text())


R550 = next(iter(read("launch/r550.yaml").values()))["ros__parameters"]
NAV2 = read("examples/nav2.yaml")
if ROS_VERSION == 1:
    LAYER = read("launch/move_base.yaml")["local_costmap"]["unis_layer"]
    MARKING_RANGE, CLEARING_RANGE = LAYER["obstacles"]["obstacle_range"], LAYER["circle"]["raytrace_range"]
else:
    LAYER = NAV2["local_costmap"]["local_costmap"]["ros__parameters"]["unis_layer"]
    MARKING_RANGE, CLEARING_RANGE = LAYER["obstacles"]["obstacle_max_range"], LAYER["circle"]["raytrace_max_range"]


def cells(places):
    return np.floor(np.asarray(places)[:, :2] / CELL).astype(int)


def grid_of(marked):
    """Return a grid 20 m wide with some cells set. Negative indices count from its end."""
    grid = np.zeros((400, 400), bool)
    grid[marked[:, 0], marked[:, 1]] = True
    return grid


def within_heights(points, *settings):
    """A source with no limits of its own would keep nothing below the zero of the costmap's frame."""
    low = max(each.get("min_obstacle_height", -np.inf if each is LAYER else 0) for each in settings)
    high = min(each["max_obstacle_height"] for each in settings)
    return points[(points[:, 2] >= low) & (points[:, 2] <= high)]


def bresenham(end):
    steps = np.abs(end).max()
    return np.sign(end) * ((steps // 2 + np.arange(steps + 1)[:, None] * np.abs(end)) // steps)


def update_layer(marked, robot, cloud, circle):
    """Do as both stacks' obstacle layer does: clear a line of cells for each beam, and then mark."""
    ranges = np.array(circle.ranges)
    bearings = circle.angle_min + circle.angle_increment * np.arange(len(ranges))
    ends = robot + np.minimum(ranges, CLEARING_RANGE)[:, None] * np.c_[np.cos(bearings), np.sin(bearings), 0 * ranges]
    ends = within_heights(ends[(ranges >= circle.range_min) & (ranges < circle.range_max)], LAYER["circle"])
    start = cells([robot])[0]
    marked &= ~grid_of(start + np.concatenate([bresenham(way) for way in np.unique(cells(ends) - start, axis=0)]))
    points = messages.read_cloud(cloud)
    points = robot + points[np.linalg.norm(points, axis=1) < MARKING_RANGE]
    marked |= grid_of(cells(within_heights(points, LAYER, LAYER["obstacles"])))


@pytest.mark.parametrize("height", [-3.0, 3.0])
def test_the_layer_mirrors_the_map_at_any_height_of_the_odometry(start, height):
    shown = {name: R550[name] for name in ("obstacle_range", "obstacle_min_height", "obstacle_max_height")}
    node = start(map_frame="odom", base_frame="base", voxel_size=0, clear_seen_through=False, stale_after=3600, **shown)
    clouds = node.listen(LAYER["obstacles"]["topic"].replace("/unis", "~"), PointCloud2)
    circles = node.listen(LAYER["circle"]["topic"].replace("/unis", "~"), LaserScan)
    marked = grid_of(np.zeros((0, 2), int))

    def drive_to(x):
        robot = np.array([x, 0.01, height])
        node.send_tf("odom", "base", robot, static=True)
        wait_until(lambda: node.holds(anchor - robot, "base"), "the robot to move")
        node.send(messages.cloud([anchor], "odom"))  # The node notes where the robot is with each scan.
        return robot

    def update(robot, is_new):
        cloud = clouds.next(lambda cloud: is_new(messages.read_cloud(cloud) + robot))
        circle = circles.wait(lambda circle: circle.header == cloud.header)
        assert cloud.header.frame_id == "base"
        update_layer(marked, robot, cloud, circle)

    def shows_anchor(points):
        return (np.linalg.norm(points - anchor, axis=1) < 1e-3).any()

    # One point stands in the middle of every third cell, out to 4.7 m.
    side = (np.arange(-96, 96, 3) + 0.5) * CELL
    things = np.array([(x, y, height + 0.2) for x in side for y in side if 0.5 < np.hypot(x, y) < 4.7])
    anchor = things[np.linalg.norm(things[:, :2] - (2, 0), axis=1).argmin()]
    node.send_tf("odom", "base", (0.01, 0.01, height), static=True)
    node.wait_for_frame("base")
    node.feed_points(things)

    # Driving away erases nothing that UnIS still holds, in reach or beyond it.
    for x in (0.01, 2.51, 0.01):
        update(drive_to(x), shows_anchor)
        assert np.array_equal(marked, grid_of(cells(things)))

    # What leaves the map leaves the layer, in every direction, though the cloud is then empty.
    assert node.call("clear_box", min_corner=messages.point([-9] * 3), max_corner=messages.point([9] * 3)).success
    update(np.array([0.01, 0.01, height]), lambda points: len(points) == 0)
    assert not marked.any()


def test_the_time_outs_stop_the_robot_within_two_seconds_but_not_for_one_late_cloud():
    costmap_period, controller_period = 0.2, 0.1  # the vendor's
    silence = LAYER["obstacles"]["expected_update_rate"]
    monitor = NAV2["collision_monitor"]["ros__parameters"]["source_timeout"]
    assert R550["stale_after"] + max(silence + costmap_period, monitor) + controller_period < 2
    assert min(silence, monitor) >= 4 / R550["obstacles_rate"]


def add_unis(tmp_path, distro, text):
    (tmp_path / "my params.yaml").write_text(text)
    command = [sys.executable, ROOT / "examples/nav2_params.py", distro, tmp_path / "my params.yaml"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


OWNERS_FILE = """
global_costmap: {global_costmap: {ros__parameters: {
    plugins: [static, grow, denoise], grow: {plugin: "nav2_costmap_2d::InflationLayer"}, resolution: 0.05}}}
local_costmap: {local_costmap: {ros__parameters: {plugins: [voxel_layer], footprint: "[[0.1, 0.1]]"}}}
collision_monitor: {ros__parameters: {observation_sources: [scan]}}
amcl: {ros__parameters: {max_beams: 60, alpha1: 1e-3}}
"""


@pytest.mark.skipif(ROS_VERSION != 2, reason="Nav2 is for ROS 2")
@pytest.mark.parametrize("distro", ["humble", "jazzy"])
def test_the_script_adds_to_an_owners_nav2_file_and_loses_nothing(tmp_path, distro):
    text = add_unis(tmp_path, distro, OWNERS_FILE).stdout
    assert not any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text))
    assert "alpha1: 1e-3\n" in text
    assert add_unis(tmp_path, distro, text).stdout == text

    result = yaml.safe_load(text)
    wide, near = (result[name][name]["ros__parameters"] for name in ("global_costmap", "local_costmap"))
    assert wide["plugins"] == ["static", "unis_layer", "grow", "denoise"]
    assert near["plugins"] == ["voxel_layer", "unis_layer"]
    assert wide["unis_layer"] == near["unis_layer"] == LAYER
    assert (wide["resolution"], near["footprint"]) == (0.05, "[[0.1, 0.1]]")

    monitor = result["collision_monitor"]["ros__parameters"]
    assert monitor["observation_sources"] == ["scan", "unis"]
    assert [monitor[zone]["action_type"] for zone in monitor["polygons"]] == ["approach"]
    # Humble freezes the robot with max_points at 0, and on Jazzy max_points overrules min_points.
    assert monitor["approach"].get("max_points") == {"humble": 1, "jazzy": None}[distro]


@pytest.mark.skipif(ROS_VERSION != 2, reason="Nav2 is for ROS 2")
@pytest.mark.parametrize(("text", "cause"), [("", "no list at global_costmap"), ("a: [", "line 1")])
def test_the_script_names_what_is_wrong_with_a_file(tmp_path, text, cause):
    result = add_unis(tmp_path, "jazzy", text)
    assert (result.returncode, result.stdout) == (1, "")
    assert cause in result.stderr
    assert "Traceback" not in result.stderr
