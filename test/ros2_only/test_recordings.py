"""Messages recorded from real sensors, played by an rclpy client."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from harness import messages, wait_until
from harness.answers import Pose, assert_among, assert_reply, assert_same_points
from harness.bags import read_ros1_mcap, read_ros2_bag
from rclpy.serialization import deserialize_message
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation, Slerp
from sensor_msgs.msg import LaserScan, NavSatFix, PointCloud2
from tf2_msgs.msg import TFMessage

EVERY_POINT = {"voxel_size": 0, "clear_seen_through": False}


def pose_of(link):
    shift, turn = link.transform.translation, link.transform.rotation
    return Pose((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))


def scan_points(scan):
    """Return a scan's returns, and the seconds from its stamp to each."""
    ranges = np.array(scan.ranges, float)
    angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    kept = (ranges >= 0.1) & (ranges < scan.range_max)
    points = ranges[kept, None] * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])[kept]
    return points, scan.time_increment * np.flatnonzero(kept)


def placed_scans(records, deskew):
    """Return the points in odom of each scan that odometry covers, by its place among the records."""
    links = [link for topic, message in records if topic.startswith("/tf") for link in message.transforms]
    # Two publishers each place the lidar, and the later one counts.
    _, mount = (pose_of(link) for link in links if link.child_frame_id == "base_laser_link")
    odometry = {messages.seconds(k.header.stamp): pose_of(k) for k in links if k.child_frame_id == "base_footprint"}
    times, shifts = list(odometry), np.array([pose.xyz for pose in odometry.values()])
    turns = Slerp(times, Rotation.from_quat([pose.quat for pose in odometry.values()]))
    placed = {}
    for i, (topic, scan) in enumerate(records):
        if topic == "/scan" and times[0] <= (stamp := messages.seconds(scan.header.stamp)) <= times[-1]:
            points, delays = scan_points(scan)
            swept = deskew and stamp + scan.time_increment * (len(scan.ranges) - 1) <= times[-1]
            at = stamp + delays * swept
            base = np.column_stack([np.interp(at, times, axis) for axis in shifts.T])
            placed[i] = base + turns(at).apply(mount.to_parent(points)) if len(points) else points
    return placed


def test_a_neatos_scans_land_where_its_odometry_puts_them(start, data):
    node = start(tf_wait=10, deskew="none", **EVERY_POINT)
    kinds = {"/scan": LaserScan, "/tf": TFMessage, "/tf_static": TFMessage}
    records = list(read_ros2_bag(data / "bags" / "ros2_neato_scan_tf", kinds))
    placed = placed_scans(records, deskew=False)
    assert len(placed) >= 217

    played = []
    for i, (topic, message) in enumerate(records):
        node.publisher(topic, kinds[topic], latched=topic == "/tf_static").publish(message)
        # The bag plays as fast as the node takes it, a few scans behind since each waits for the next odometry.
        if i in placed and len(placed[i]):
            played.append(placed[i])
            if len(played) > 5:
                node.wait_for_point(played[-5][-1])
    points = np.vstack(played)
    wait_until(lambda: len(node.points()) >= len(points), "the last scans")
    assert_same_points(node.points(), points)
    assert node.knn((0, 0, 0), 1).neighbors.header.frame_id == "odom"


def test_each_beam_of_a_neato_lands_where_odometry_puts_it_at_its_own_time(start, data):
    node = start(tf_wait=10, **EVERY_POINT)
    kinds = {"/scan": LaserScan, "/tf": TFMessage, "/tf_static": TFMessage}
    records = list(read_ros2_bag(data / "bags" / "ros2_neato_scan_tf", kinds))
    swept, at_stamp = placed_scans(records, deskew=True), placed_scans(records, deskew=False)
    worst = max(swept, key=lambda i: np.abs(swept[i] - at_stamp[i]).max(initial=0))
    assert np.abs(swept[worst] - at_stamp[worst]).max() > 0.1

    scan = records[worst][1]
    for topic, message in records:
        stamp = messages.seconds(message.transforms[0].header.stamp) if topic == "/tf" else None
        if topic == "/tf_static" or (stamp and abs(stamp - messages.seconds(scan.header.stamp)) < 2):
            node.publisher(topic, TFMessage, latched=topic == "/tf_static").publish(message)

    def lands():
        """The scan may overtake the later of the two mounts, so it is sent until it fits."""
        assert node.call("reset").success
        node.send(scan)
        wait_until(lambda: len(node.points()) == len(swept[worst]), "the scan")
        return KDTree(node.points()).query(swept[worst])[0].max() < 0.02

    wait_until(lands, "each beam to land at its own pose")


def test_a_gps_track_is_searched_along_the_ground(start, data):
    node, topic = start(fix_topics=["lynx/gps/fix"]), "/lynx/gps/fix"
    fixes = [fix for _, fix in read_ros2_bag(data / "bags" / "ros2_navsatfix_mcap", {topic: NavSatFix})]

    def nearby(fix, **fields):
        return node.call("nearby_fixes", latitude=fix.latitude, longitude=fix.longitude, **fields)

    def arrived(fix):
        return any(found.header.stamp == fix.header.stamp for found in nearby(fix, max_distance=1e-3).fixes)

    for i, fix in enumerate(fixes):
        node.send(fix, topic)
        if i % 10 == 0:
            wait_until(lambda fix=fix: arrived(fix), f"fix {i}")
    assert node.status("map")["fixes"] == len(fixes) == 3001

    for at in fixes[::1000]:
        true = sorted(Geodesic.WGS84.Inverse(at.latitude, at.longitude, f.latitude, f.longitude)["s12"] for f in fixes)
        assert list(nearby(at, k=3001).distances) == pytest.approx(true, abs=0.02)
        assert len(nearby(at, max_distance=25.0).fixes) == sum(distance <= 25 for distance in true)


def assert_clouds_are_mapped(node, clouds, at_origin):
    points = np.vstack([messages.read_cloud(cloud) for cloud in clouds])
    ranges = np.linalg.norm(points, axis=1)
    assert np.sum(ranges == 0) == at_origin
    kept = points[(ranges >= 0.1) & (ranges <= 100)]
    for cloud in clouds:
        node.send(cloud)
    status = node.wait_status("input points", lambda s: s["accepted"] == len(clouds))
    assert status["skipped_points"] == len(points) - len(kept)
    assert len(node.points()) == len(kept)
    assert_among(node.points(), kept)
    assert_reply(node.knn((0, 0, 0), 10), kept, (0, 0, 0), k=10)


def test_an_ousters_organised_clouds_leave_no_obstacle_at_its_centre(start, data):
    file = data / "bags" / "ouster_os1_ros1profile_zstd.mcap"
    clouds = list(read_ros1_mcap(file, "/os1_cloud_node/points", PointCloud2))
    assert_clouds_are_mapped(start(**EVERY_POINT), clouds, at_origin=170_619)


def test_a_cloud_with_unaligned_fields(start, data):
    cloud = deserialize_message((data / "bags" / "pointcloud2_step26.cdr").read_bytes(), PointCloud2)
    assert_clouds_are_mapped(start(**EVERY_POINT), [cloud], at_origin=4578)
