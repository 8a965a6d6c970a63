"""The middleware's memory, which Go's collector cannot see."""

import os
import signal
import sys

from harness import ROOT, wait_until
from harness.answers import scatter

POINTS = 100_000
REPLIES = 60
REPLY_BYTES = 16 * POINTS

BYSTANDER = """
import contextlib, sys, time
from harness import connect
from unis_msgs.srv import BatchSearch
with contextlib.closing(connect(private=False)) as ros:
    ros.client(sys.argv[1], BatchSearch).call()
    print("answered", flush=True)
    time.sleep(300)
"""


def test_a_frozen_client_costs_the_others_no_reply_and_the_node_no_memory_for_good(start, spawn):
    node = start(voxel_size=0.0, clear_seen_through=False)
    path = {"PYTHONPATH": f"{ROOT / 'test'}:{os.environ['PYTHONPATH']}"}
    bystander = spawn([sys.executable, "-c", BYSTANDER, f"{node.name}/batch_search"], path)
    node.feed_points(scatter(POINTS))

    def ask(times):
        for _ in range(times):
            assert list(node.batch([0, 0, 0], POINTS).counts) == [POINTS]
        return node.process.usage("RssAnon")

    bystander.wait_for_output("answered")
    halfway = ask(5) + REPLIES * REPLY_BYTES / 2
    # A reply is kept until every client of the service has confirmed it.
    os.kill(bystander.pid, signal.SIGSTOP)
    try:
        assert ask(REPLIES) > halfway, "the replies did not pile up, so this test shows nothing"
    finally:
        os.kill(bystander.pid, signal.SIGCONT)
    bystander.close()
    wait_until(lambda: node.process.usage("RssAnon") < halfway, "the memory to be given back", timeout=60)
