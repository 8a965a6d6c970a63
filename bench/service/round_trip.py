"""Times the round trip of a request for five neighbours, from one rclpy client to the node and to a SciPy server.

Both hold the same points and get the same queries, in turns so short that the machine's drift falls on both
alike. Their answers are compared before anything is timed.
"""

import argparse
import contextlib
import json
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import rclpy
from harness import DATA, Process, Unis, connect, messages
from harness.answers import TOLERANCE, distances_to
from harness.recordings import read_drive, read_pcd
from harness.simulator import R550_INPUTS, simulator_command
from harness.waiting import PATIENCE, wait_until
from rclpy.executors import SingleThreadedExecutor
from unis_msgs.srv import Knn

K = 5
REQUESTS_PER_ROUND = 200
REQUESTS_PER_TURN = 25
QUERY_NOISE = 0.1
SIMULATED_POINTS = 5000


class Caller:
    """A client that spins on the calling thread, which is the quickest way to call from rclpy."""

    def __init__(self, name: str, service: str) -> None:
        node = rclpy.create_node(name, start_parameter_services=False, enable_rosout=False)
        self._client, self._executor = node.create_client(Knn, service), SingleThreadedExecutor()
        self._executor.add_node(node)
        wait_until(self._client.service_is_ready, service)

    def call(self, requests: list[Knn.Request]) -> tuple[list[Knn.Response], list[float]]:
        """Return the replies, and their round trips in microseconds."""
        # A time-out on each spin would be part of what is timed, so one timer watches over them all.
        watchdog = threading.Timer(PATIENCE, self._executor.shutdown)
        watchdog.start()
        replies, times = [], []
        for request in requests:
            begin = time.perf_counter()
            future = self._client.call_async(request)
            while not future.done():
                self._executor.spin_once()
                if watchdog.finished.is_set():
                    raise TimeoutError(f"{self._client.srv_name} did not answer")
            times.append(1e6 * (time.perf_counter() - begin))
            replies.append(future.result())
        watchdog.cancel()
        return replies, times


def fill(node: Unis) -> str:
    """Give the node its map, and return the name of the data."""
    if not (DATA / "drive").is_dir():
        with Process(simulator_command(node)):
            node.wait_status("map", lambda s: s["points"] >= SIMULATED_POINTS, timeout=120)
        node.wait_status("map", lambda s: s["data_age"] > 1)
        return "simulated"
    begin = node.ros.now()
    for count, (seconds, pose, points) in enumerate(read_drive(DATA / "drive"), 1):
        node.send_tf("odom_combined", "lidar", pose.xyz, pose.quat, stamp=begin + seconds)
        node.wait_for_frame("lidar", begin + seconds)
        node.send(messages.cloud(points, "lidar", begin + seconds), R550_INPUTS["cloud_topics"][0])
        # A point of its own, in a voxel of its own, shows when the scan ahead of it has gone in.
        node.feed_points([(0, 0, 10 + count)], "odom_combined", topic=R550_INPUTS["cloud_topics"][0])
    return "drive-voxel"


def exported_points(node: Unis) -> np.ndarray:
    reply = node.call("save_map", name="map.pcd")
    assert reply.success, reply.message
    return read_pcd(node.map_dir / "map.pcd")


def make_requests(points: np.ndarray, rng: np.random.Generator) -> list[Knn.Request]:
    places = rng.choice(points, REQUESTS_PER_ROUND) + rng.normal(0, QUERY_NOISE, (REQUESTS_PER_ROUND, 3))
    return [Knn.Request(query=messages.stamped(place), k=K) for place in places]


def compare_answers(ours: Caller, theirs: Caller, requests: list[Knn.Request]) -> None:
    for request, our, their in zip(requests, ours.call(requests)[0], theirs.call(requests)[0], strict=True):
        got, wanted = our.neighbors, their.neighbors
        measured = distances_to(messages.xyz(got.points), messages.xyz([request.query.point]))
        for distances in (got.distances, measured):
            np.testing.assert_allclose(distances, wanted.distances, atol=TOLERANCE, err_msg="the answers differ")


def take_turns(callers: list[Caller], rounds: Iterable[list[Knn.Request]]) -> list[float]:
    """Return each caller's median round trip. They swap places after each turn, since going first has a cost."""
    times: dict[Caller, list[float]] = {caller: [] for caller in callers}
    for requests in rounds:
        for first in range(0, len(requests), REQUESTS_PER_TURN):
            for caller in callers:
                times[caller] += caller.call(requests[first : first + REQUESTS_PER_TURN])[1]
            callers = callers[::-1]
    return [statistics.median(trips) for trips in times.values()]


def race(node: Unis, rounds: int) -> list[float]:
    """Return our round trip and the peer's."""
    points, rng = exported_points(node), np.random.default_rng(1)
    np.save(node.map_dir / "map.npy", points)
    # DDS sends a reply to every client of its service, so one left open here would compete with the timed one.
    node.disconnect()
    with Process([sys.executable, Path(__file__).with_name("scipy_server.py"), node.map_dir / "map.npy"]) as server:
        server.wait_for_output("ready", timeout=120)
        ours, theirs = Caller("our_caller", f"{node.name}/knn"), Caller("their_caller", "/scipy_server/knn")
        compare_answers(ours, theirs, make_requests(points, rng))
        return take_turns([ours, theirs], (make_requests(points, rng) for _ in range(rounds)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, required=True)
    parser.add_argument("--output", type=Path, required=True, help="the JSON file to write")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder, contextlib.closing(connect()) as ros:
        params = R550_INPUTS | {"map_frame": "odom_combined", "map_dir": folder, "clear_seen_through": False}
        with contextlib.closing(Unis(ros, params)) as node:
            node.wait_until_ready()
            data = fill(node)
            ours, theirs = race(node, options.rounds)

    row = {"case": "service/knn5", "peer": "rclpy+scipy", "unit": "us", "data": data}
    options.output.write_text(json.dumps([row | {"ours": ours, "theirs": theirs, "ratio": theirs / ours}]) + "\n")
    print(f"service/knn5 on {data}: {ours:.0f} us, against {theirs:.0f} us for rclpy and SciPy: {theirs / ours:.2f}")


if __name__ == "__main__":
    main()
