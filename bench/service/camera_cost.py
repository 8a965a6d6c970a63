"""Measures what a real depth camera costs the whole ROS 2 process, middleware included.

cloud, image  Processor time for one 640 x 480 frame at 30 Hz, sent as a PointCloud2 or as a depth image.
robot         The share of one core with launch/r550.yaml, a lidar at 10 Hz, images at 30 Hz and a costmap listening.
memory        The most resident memory in the same set-up, once the map is full.
"""

import argparse
import contextlib
import itertools
import math
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import BUILD, DATA, ROOT, Ros, Unis, connect, messages
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

RATE, FRAMES_PER_SCAN, WARM_UP_FRAMES = 30, 3, 30
CLOUD, IMAGE, INFO = "camera/depth/points", "camera/depth/image_raw", "camera/depth/camera_info"
ASTRA = np.dtype({"names": list("xyz"), "formats": ["<f4"] * 3, "offsets": [0, 4, 8], "itemsize": 16})
FRAMES = {"map_frame": "odom_combined", "base_frame": "base_footprint"}
FILTERS = {"min_range": 0.15, "max_range": 12.0, "max_height": 2.0, "self_box": [-0.14, -0.14, -0.1, 0.21, 0.14, 0.25]}
R550 = ["--ros-args", "--params-file", str(ROOT / "launch" / "r550.yaml"), "--"]
FULL_MAP = 500_000


class Sensors:
    """A camera's recording and a parked lidar's, ready to send."""

    def __init__(self, name: str) -> None:
        camera, lidar = (dict(np.load(DATA / "field" / f"{n}.npz")) for n in (name, "legs-demo"))
        self.depths, self.poses, self.intrinsics = camera["depth"], camera["poses"], camera["K"]
        self.info = messages.camera_info(self.depths[0].shape, *self.intrinsics)
        first, step = lidar["scan"][:2]
        ranges = np.where(lidar["ranges"] > 0, lidar["ranges"] / 1e3, math.inf)
        self.scans = itertools.cycle([messages.scan(r.tolist(), "laser", 0, first, step) for r in ranges])

    def images(self) -> list[Any]:
        return [messages.depth_image(depth, "camera") for depth in self.depths]

    def clouds(self) -> list[Any]:
        (fx, fy, cx, cy), (v, u) = self.intrinsics, np.indices(self.depths[0].shape)
        rays = np.dstack([(u - cx) / fx, (v - cy) / fy, np.ones(u.shape)])
        metres = (np.where(depth > 0, depth / 1e3, math.nan)[..., None] for depth in self.depths)
        return [messages.cloud(rays * z, "camera", layout=ASTRA, height=len(z)) for z in metres]

    def play(self, node: Unis, topic: str, frames: list[Any], count: int, lidar: bool) -> None:
        """Send so many frames in real time, forwards and then backwards so that the camera never leaps."""
        order = itertools.cycle([*range(len(frames)), *reversed(range(len(frames)))])
        start = time.monotonic()
        for tick, i in zip(range(count), order, strict=False):
            time.sleep(max(start + tick / RATE - time.monotonic(), 0))
            now, pose = time.time(), self.poses[i]
            poses = {
                "base_footprint": messages.transform([*pose[:2], 0]),
                "camera": messages.transform(pose[:3], pose[3:]),
            }
            links = [messages.link("odom_combined", child, at, now) for child, at in poses.items()]
            node.send(TFMessage(transforms=links), "tf")
            outgoing = {topic: frames[i]}
            if topic == IMAGE:
                outgoing[INFO] = self.info
            if lidar and tick % FRAMES_PER_SCAN == 0:
                outgoing["scan"] = next(self.scans)
            for name, message in outgoing.items():
                message.header.stamp = messages.stamp(now)
                node.send(message, name)


def processor_seconds(node: Unis) -> float:
    """Return the time that the node's threads have run for."""
    return sum(int(f.read_text().split()[0]) for f in Path(f"/proc/{node.process.pid}/task").glob("*/schedstat")) / 1e9


@contextlib.contextmanager
def started(ros: Ros, params: dict[str, Any], **options: Any) -> Iterator[Unis]:
    with tempfile.TemporaryDirectory() as folder:
        node = Unis(ros, params | {"map_dir": folder}, **options)
        with contextlib.closing(node):
            node.wait_until_ready()
            node.send_tf("base_footprint", "laser", (0.06, 0, 0.2), static=True)
            yield node


def run(node: Unis, sensors: Sensors, topic: str, seconds: int, lidar: bool = False) -> tuple[float, int, str]:
    """Return the share of a core that the node used, how many frames it mapped, and a note on the others."""
    frames = sensors.images() if topic == IMAGE else sensors.clouds()
    sensors.play(node, topic, frames, WARM_UP_FRAMES, lidar)
    before = node.wait_status(f"input {topic}", lambda s: s["accepted"] + s["dropped"] == s["received"] > 0)
    start = processor_seconds(node)
    sensors.play(node, topic, frames, seconds * RATE, lidar)
    used = processor_seconds(node) - start
    after = node.wait_status(f"input {topic}", lambda s: s["accepted"] + s["dropped"] == s["received"])
    mapped = int(after["accepted"] - before["accepted"])
    return used / seconds, mapped, f"{mapped} of {seconds * RATE} frames mapped"


def frame_cost(ros: Ros, sensors: Sensors, topic: str, seconds: int, binary: Path) -> str:
    source = {"depth_topics" if topic == IMAGE else "cloud_topics": [topic]}
    with started(ros, FRAMES | FILTERS | source, binary=binary) as node:
        share, mapped, note = run(node, sensors, topic, seconds)
    return f"{1000 * share * seconds / mapped:.2f} ms a frame ({note})"


def robot_cost(ros: Ros, sensors: Sensors, seconds: int, full: bool) -> str:
    with started(ros, {"cloud_topics": ["points"]} if full else {}, args=R550) as node:
        obstacles = node.listen("~/obstacles", PointCloud2)
        node.listen("~/clearing_scan", LaserScan)
        if full:
            fill(node)
        share, _, note = run(node, sensors, IMAGE, seconds, lidar=True)
        note += f", {len(obstacles.messages)} clouds of obstacles, {node.status('map')['points']:.0f} points"
        return f"{share:.3f} of a core, {node.process.usage('VmHWM') / 1e6:.0f} MB at most ({note})"


def fill(node: Unis) -> None:
    """Fill the map with floor, a patch at a time, away from the sensors' view."""
    patch = np.mgrid[-5:5:0.05, -5:5:0.05, 0:1].reshape(3, -1).T + 0.025
    for i in range(FULL_MAP // len(patch) + 2):
        now, place = time.time(), (10 * (i % 4) + 20, 10 * (i // 4), 0)
        node.send_tf("odom_combined", "base_footprint", stamp=now)
        node.send_tf("odom_combined", "surveyor", (*place[:2], 1), stamp=now)
        node.feed_points(patch - (0, 0, 1), "surveyor", now)
    node.ros.set_parameter(node.name, "required_topics", ["scan", IMAGE])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", nargs="*", default=["cloud", "image", "robot", "memory"])
    parser.add_argument("--recording", default="xtion-queue", help="the camera's, from the data's folder field")
    parser.add_argument("--seconds", type=int, default=10, help="how long each case is measured")
    parser.add_argument("--baseline", type=Path, help="another unis_node, which also gets the clouds")
    options = parser.parse_args()
    if not (DATA / "field").is_dir():
        sys.exit(f"this needs the real recordings in {DATA / 'field'}: UNIS_DATA names the data's folder")

    sensors, seconds, ours = Sensors(options.recording), options.seconds, BUILD / "unis_node"
    with contextlib.closing(connect()) as ros:
        cases = {
            "baseline": lambda: frame_cost(ros, sensors, CLOUD, seconds, options.baseline),
            "cloud": lambda: frame_cost(ros, sensors, CLOUD, seconds, ours),
            "image": lambda: frame_cost(ros, sensors, IMAGE, seconds, ours),
            "robot": lambda: robot_cost(ros, sensors, seconds, full=False),
            "memory": lambda: robot_cost(ros, sensors, seconds, full=True),
        }
        for name in ["baseline"] * bool(options.baseline) + options.cases:
            print(f"{name}: {cases[name]()}", flush=True)


if __name__ == "__main__":
    main()
