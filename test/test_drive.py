"""Twenty-four real lidar scans, placed through TF, against brute force."""

import numpy as np
import pytest
from harness import messages
from harness.answers import STRATEGIES, TOLERANCE, assert_batch, assert_reply, distances_to
from harness.recordings import read_drive


@pytest.fixture(scope="module")
def drive(start_shared, data):
    """The node after the drive, every point in range in the map's frame, and the last pose."""
    node = start_shared(voxel_size=0, clear_seen_through=False, max_points=4_000_000, map_frame="odom")
    begin, placed = node.ros.now(), []
    for time, pose, points in read_drive(data / "drive"):
        ranges = np.linalg.norm(points, axis=1)
        kept = points[(ranges >= 0.1) & (ranges <= 100)]
        node.send_tf("odom", "velodyne", pose.xyz, pose.quat, stamp=begin + time)
        # Fast DDS lets a large cloud overwrite what was sent just before it, and is slow to send that again.
        node.wait_for_frame("velodyne", begin + time)
        node.send(messages.cloud(points, "velodyne", begin + time))
        placed.append(pose.to_parent(kept))
        node.wait_for_point(placed[-1][-1])
    return node, np.vstack(placed), pose


def test_every_point_in_range_is_in_the_map(drive):
    node, points, _ = drive
    assert node.wait_status("input points", lambda s: s["accepted"] == 24)["dropped"] == 0
    assert node.status("map")["points"] == len(points) > 2_900_000
    for part in np.array_split(points, 6):
        reply = node.call("batch_search", queries=messages.cloud(part), k=1, max_distance=TOLERANCE)
        assert reply.success, reply.message
        assert np.count_nonzero(reply.counts) == len(part)


@pytest.mark.parametrize("frame", ["odom", "velodyne"])
def test_every_strategy_gives_numpys_answers(drive, frame):
    node, points, last_pose = drive
    if frame == "velodyne":
        points = last_pose.to_child(points)
    rng = np.random.default_rng(0)
    for noise, k in [(0, 1), (0.1, 5), (0.1, 32), (1, 200), (60, 5)]:
        query = points[rng.integers(len(points))] + rng.normal(0, noise, 3)
        # Brute force runs once for all strategies: no answer reaches beyond these candidates.
        distances = distances_to(points, query)
        candidates = points[distances <= max(0.3, np.partition(distances, k)[k]) + 0.01]
        for strategy in ["auto", *STRATEGIES]:
            assert_reply(node.knn(query, k, frame, strategy=strategy), candidates, query, k=k)
            assert_reply(node.radius(query, 0.3, frame, strategy=strategy), candidates, query, within=0.3)
            assert_batch(node.batch(query, k, frame, strategy=strategy), candidates, [query], k=k)
