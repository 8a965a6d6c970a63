"""Clients that die, freeze or lag must cost the others no large message, and the node no memory for good."""

import contextlib
import os
import signal
import sys
from pathlib import Path

import pytest
from harness import ROOT, wait_until
from harness.answers import scatter
from harness.unis import SERVICES
from sensor_msgs.msg import PointCloud2

POINTS = 100_000
POINT_BYTES = 16
LAUNCH_PROFILE = ROOT / "launch/fastdds.xml"


def with_profile(file):
    return dict.fromkeys(["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"], str(file))


@pytest.fixture
def scene(start, spawn):
    """A function that starts a node with a large map, and a bystander for each of some services."""

    def scene(*services, env=None):
        node = start(voxel_size=0.0, clear_seen_through=False, env=env)
        script = Path(__file__).with_name("bystander.py")
        others = [spawn([sys.executable, script, f"{node.name}/{name}", SERVICES[name].__name__]) for name in services]
        node.feed_points(scatter(POINTS))
        ask(node, 1)
        for bystander in others:
            bystander.wait_for_output("answered")
        return node, *others

    return scene


def ask(node, points, times=1):
    for _ in range(times):
        assert list(node.batch([0, 0, 0], points).counts) == [points]


@contextlib.contextmanager
def paused(process):
    os.kill(process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(process.pid, signal.SIGCONT)


def fragment_shared_memory(node, dead, lagging):
    """Leave 8 MB of holes, each too small for a part of a large message, between replies that nobody will read."""
    dead.stop(signal.SIGKILL)
    with paused(lagging):
        for _ in range(160):
            ask(node, 50_000 // POINT_BYTES)
            assert node.knn([0, 0, 0], 20).success


@pytest.mark.parametrize("env", [{}, with_profile(LAUNCH_PROFILE)], ids=["no profile", "launch profile"])
def test_large_messages_outlive_dead_and_lagging_clients(scene, env):
    node, dead, lagging, also_dead = scene("knn", "batch_search", "batch_search", env=env)
    fragment_shared_memory(node, dead, lagging)
    also_dead.stop(signal.SIGKILL)
    ask(node, POINTS, times=20)
    assert node.listen("~/map", PointCloud2).wait().width == POINTS


def test_a_frozen_client_costs_the_others_no_reply_and_the_node_no_memory_for_good(scene):
    node, bystander = scene("batch_search")
    replies = 60
    ask(node, POINTS, times=5)
    halfway = node.process.usage("RssAnon") + replies * POINTS * POINT_BYTES / 2
    # A reply is kept until every client of the service has confirmed it.
    with paused(bystander):
        ask(node, POINTS, times=replies)
        assert node.process.usage("RssAnon") > halfway, "the replies did not pile up, so this test shows nothing"
    bystander.close()
    wait_until(lambda: node.process.usage("RssAnon") < halfway, "the memory to be given back", timeout=60)
