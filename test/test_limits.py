"""Input past a limit is refused without being worked on, and heavy work starves nothing."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from geometry_msgs.msg import Point32, Polygon
from harness import messages
from harness.answers import assert_refused, assert_reply, scatter
from harness.unis import SERVICES
from tf2_msgs.msg import TFMessage

POINTS = scatter(200_000)
HERE = (0, 0, 0)
MOST = 2**32 - 1

# These are caps on the whole process. Obeying any of the requests below would take far more of one or the other.
CAPS = ["prlimit", f"--data={2 << 30}", "--cpu=60"]


@pytest.fixture(scope="module")
def node(start_shared):
    node = start_shared(voxel_size=0, stale_after=3600, prefix=CAPS)
    node.feed_points(POINTS)
    return node


def boastful_cloud():
    cloud = messages.cloud([HERE], "odom")
    cloud.width = cloud.height = 60_000
    return cloud


def cloud_of_fields(count):
    cloud = messages.cloud([HERE], "odom")
    cloud.fields = list(cloud.fields) * (count // 3)
    return cloud


def clearance(poses=1, corners=0, robot_radius=0.3):
    path, angles = messages.path([HERE]), np.linspace(0, 6, corners)
    path.poses = path.poses * poses
    footprint = Polygon(points=[messages.filled(Point32, (np.cos(a), np.sin(a))) for a in angles])
    return {"path": path, "footprint": footprint, "robot_radius": robot_radius, "max_height": 1.0}


EXCESSES = {
    "k": ("knn", lambda: {"k": MOST}, "100000"),
    "k of a batch": ("batch_search", lambda: {"queries": messages.cloud([HERE]), "k": MOST}, "100000"),
    "size of a batch's answer": ("batch_search", lambda: {"queries": messages.cloud(POINTS), "k": 100_000}, "batch"),
    "points that a batch claims": ("batch_search", lambda: {"queries": boastful_cloud(), "k": 1}, "16777216"),
    "fields of a batch": ("batch_search", lambda: {"queries": cloud_of_fields(1026), "k": 1}, "1024"),
    "coordinate": ("radius", lambda: {"query": messages.stamped((2e9, 0, 0))}, "1e+09"),
    "k of fixes": ("nearby_fixes", lambda: {"k": MOST}, "100000"),
    "poses": ("clearance", lambda: clearance(poses=100_001), "100000"),
    "corners": ("clearance", lambda: clearance(corners=257), "256"),
    "robot_radius": ("clearance", lambda: clearance(robot_radius=1e6), "100"),
    "centroids": ("simplify", lambda: {"k": MOST}, "100000"),
    "iterations": ("simplify", lambda: {"k": 10, "max_iterations": MOST}, "1000"),
    "name of a frame": ("knn", lambda: {"k": 1, "query": messages.stamped(HERE, "x" * 1_000_000)}, "255"),
    "name of a file": ("save_map", lambda: {"name": "x" * 1_000_000}, "255"),
    "name of a strategy": ("knn", lambda: {"k": 1, "strategy": "x" * 1_000_000}, "strategy"),
}


@pytest.mark.parametrize(("service", "fields", "word"), EXCESSES.values(), ids=EXCESSES)
def test_a_request_past_a_limit_is_refused(node, service, fields, word):
    reply = node.call(service, **fields())
    assert_refused(reply, word)
    assert len(reply.message) < 1000
    assert_reply(node.knn(HERE, 3), POINTS, HERE, k=3)


def test_sensor_input_past_a_limit_is_dropped(node):
    node.send(boastful_cloud())
    node.send(messages.scan(np.ones(2**20 + 1), "odom"))
    # The chain is one link too deep, and the frames beside it are four too many.
    chain = [(f"link{i}", f"link{i + 1}") for i in range(257)]
    pairs = chain + [("odom", f"thing{i}") for i in range(4100 - 256)]
    links = [messages.link(parent, child, messages.transform(HERE), node.ros.now()) for parent, child in pairs]
    node.publisher("tf", TFMessage).publish(TFMessage(transforms=links))
    for topic in ("points", "scan"):
        assert "limit" in node.wait_status(f"input {topic}", lambda s: s["dropped"] == 1)["last_drop"]
    status = node.wait_status("map", lambda s: s["rejected_transforms"] == 5)
    node.process.wait_for_output("limit of 256 links")
    assert status["points"] == len(POINTS)


@pytest.mark.parametrize(("claimed", "word"), [(199_000_000, "cut short"), (200_000_001, "200000000")])
def test_a_file_that_claims_more_than_it_holds_allocates_nothing(node, claimed, word):
    assert node.call("save_map", name="big.unis").success
    saved, count = (node.map_dir / "big.unis").read_bytes(), len(POINTS).to_bytes(4, "little")
    assert count in saved[:400]
    (node.map_dir / "big.unis").write_bytes(saved.replace(count, claimed.to_bytes(4, "little"), 1))
    assert_refused(node.call("load_map", name="big.unis"), "big.unis", word)


def test_a_heavy_request_holds_up_neither_other_requests_nor_the_sensors(ros, start):
    node = start(voxel_size=0)
    node.feed_points(POINTS)
    heavy = ros.client(f"{node.name}/simplify", SERVICES["simplify"])
    with contextlib.closing(heavy), ThreadPoolExecutor() as pool:
        simplifying, rounds = pool.submit(heavy.call, k=5000, max_iterations=30), 0
        while not simplifying.done() and rounds < 1000:
            node.feed_points([(20, 0, 0.01 * rounds)])
            rounds += 1
        assert simplifying.result().success
    assert rounds > 5, "clouds and searches should have gone on while the map was being simplified"
