"""Real recordings, through rosbag play. Python's rosbag reads the same files for the expected answers."""

import numpy as np
import pytest
import rosbag
from diagnostic_msgs.msg import DiagnosticArray
from harness import messages
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

EVERY_POINT = {"voxel_size": 0.0, "clear_seen_through": False}


def recorded(bag, topic):
    with rosbag.Bag(str(bag)) as file:
        return [message for _, message, _ in file.read_messages(topic)]


def play(spawn, unis, bag, topics, *options):
    """Play some topics of a bag into the node's namespace. `topics` maps each to the node's name for it."""
    remaps = [f"{old}:={unis.resolve(new)}" for old, new in {**topics, "clock": "clock"}.items()]
    # The last of a burst are lost if the player leaves at once, so it stays until the test ends.
    options = ["--quiet", "--keep-alive", "--wait-for-subscribers", "--queue=10000", *options]
    spawn(["rosbag", "play", bag, *remaps, *options, "--topics", *topics])


def settled(unis, topic, count):
    return unis.wait_status(f"input {topic}", lambda status: status["accepted"] + status["dropped"] >= count)


def test_a_lidar_without_tf_whose_stamps_are_far_from_the_clock(start, spawn, data):
    bag = data / "bags/ros1_luminar_lz4.bag"
    unis = start(**EVERY_POINT, min_range=0.5, max_range=1000.0)
    play(spawn, unis, bag, {"/luminar_pointcloud": "points"})
    assert settled(unis, "points", 5)["accepted"] == 5

    points = np.vstack([messages.read_cloud(cloud) for cloud in recorded(bag, "/luminar_pointcloud")])
    points = points[np.linalg.norm(points, axis=1) >= 0.5]
    status = unis.status("map")
    assert (status["points"], status["frame"]) == (len(points), "luminar_lidar")
    for place in points[::20_000] + 0.3:
        np.testing.assert_allclose(
            unis.knn(place, 8).neighbors.distances, cKDTree(points).query(place, 8)[0], atol=1e-3
        )


def test_scans_through_tf_on_the_bags_clock(start, spawn, data):
    bag = data / "bags/ros1_neato_scan_tf.bag"
    unis = start(**EVERY_POINT, use_sim_time=True, tf_wait=5.0)
    play(spawn, unis, bag, {"/scan": "scan", "/tf": "tf"}, "--clock", "--rate=8")
    scans = recorded(bag, "/scan")
    # The first and the last scans lie outside the recorded transforms.
    unis.wait_status("input scan", lambda status: status["accepted"] >= len(scans) - 5)
    assert unis.status("map")["frame"] == "odom"

    scan = scans[len(scans) // 2]
    ranges = np.array(scan.ranges)
    angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    hits = np.column_stack([ranges * np.cos(angles), ranges * np.sin(angles), 0 * ranges])[ranges > 0.2]
    links = [link for message in recorded(bag, "/tf") for link in message.transforms]
    for child in ("base_laser_link", "base_link"):
        ours = [link for link in links if link.child_frame_id.lstrip("/") == child]
        pose = min(ours, key=lambda link: abs(link.header.stamp - scan.header.stamp)).transform
        turn, shift = pose.rotation, pose.translation
        hits = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).apply(hits) + np.array([shift.x, shift.y, shift.z])
    assert np.median(cKDTree(unis.points()).query(hits)[0]) < 0.02
    # The node's clock is the bag's, which the player keeps running after the last message.
    now = unis.listen("diagnostics", DiagnosticArray).next().header.stamp
    assert 0 < (now - scan.header.stamp).to_sec() < 3600


@pytest.mark.parametrize(
    ("name", "topic", "rate"), [("ros1_navsatfix_husky_bz2", "/fix", 100), ("ros1_navsatfix_static", "/gps/fix", 50)]
)
def test_fixes(start, spawn, data, name, topic, rate):
    bag = data / f"bags/{name}.bag"
    fixes = recorded(bag, topic)
    unis = start()
    play(spawn, unis, bag, {topic: "fix"}, f"--rate={rate}")
    assert settled(unis, "fix", len(fixes))["accepted"] == len(fixes)

    wanted = fixes[len(fixes) // 2]
    reply = unis.call("nearby_fixes", latitude=wanted.latitude, longitude=wanted.longitude, max_distance=5000.0)
    assert len(reply.fixes) == len(fixes)
    assert (reply.fixes[0].latitude, reply.fixes[0].longitude) == (wanted.latitude, wanted.longitude)
    assert reply.distances[0] < 1e-3
