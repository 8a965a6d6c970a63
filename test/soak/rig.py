"""The node with its robot, its clients and a watching rviz, and the checks that they are all well."""

import contextlib
import signal
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Process, Ros, Unis, wait_until
from harness.answers import STRATEGIES, assert_reply
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from .disk import Disk
from .scene import INPUTS, LANDMARKS, PARAMETERS, RIGHT

CLIENTS = 8
PICTURES = {
    "~/map": PointCloud2,
    "~/obstacles": PointCloud2,
    "~/grid": OccupancyGrid,
    "~/tree": MarkerArray,
    "~/queries": MarkerArray,
    "~/track": Path,
}


class Rig(contextlib.ExitStack):
    """Everything it starts is stopped when it is left."""

    def __init__(self) -> None:
        super().__init__()
        self.rng = np.random.default_rng()
        self._helpers: list[Process] = []

    def start(self, ros: Ros, disk: Disk, lifetime: float) -> None:
        """Start all the processes. The helpers end by themselves after lifetime seconds, should we be killed."""
        self.disk, self._lifetime = disk, lifetime
        self.node = Unis(ros, PARAMETERS | {"map_dir": disk.folder}, prefix=disk.prefix)
        self.callback(self.node.close)
        self.callback(self._kill_helpers)
        self.node.wait_until_ready()
        self.start_robot()
        self.node.wait_status("map", lambda s: s["fixes"] >= 3 and s["points"] > 0.8 * PARAMETERS["max_points"], 120)
        self.node.wait_for_point(LANDMARKS[0])
        self.clients = [self._spawn("client", self.node.name) for _ in range(CLIENTS)]

    def _spawn(self, module: str, name: str) -> Process:
        self._helpers.append(Process([sys.executable, "-m", f"soak.{module}", name, str(self._lifetime)]))
        return self._helpers[-1]

    def kill(self, helper: Process) -> None:
        helper.stop(signal.SIGKILL)
        helper.close()
        self._helpers.remove(helper)

    def _kill_helpers(self) -> None:
        for helper in list(self._helpers):
            self.kill(helper)

    def start_robot(self) -> None:
        self.robot = self._spawn("robot", self.node.ns)
        self.robot.wait_for_output("driving", timeout=120)

    def replace_client(self, i: int, first: Callable[[Process], None] = lambda _: None) -> None:
        """Kill a client, after doing something to it first. One that had failed must not pass for killed."""
        self._check_client(self.clients[i])
        first(self.clients[i])
        self.kill(self.clients[i])
        self.clients[i] = self._spawn("client", self.node.name)

    def check_health(self) -> None:
        """Assert that every input reaches the map, every client gets right answers, and the map can be saved."""
        for name in INPUTS:
            self.node.wait_status(f"input {name}", lambda s: s["age"] < 1 and s["rate_hz"] > 0)
        accepted = self.node.status("input points")["accepted"]
        self.node.wait_status("input points", lambda s: s["accepted"] > accepted)
        for client in self.clients:
            self._check_client(client)
        self.check_large_reply()
        self.succeed("save_map", name="soak.unis")

    def check_large_reply(self) -> None:
        assert len(self.node.points()) >= len(LANDMARKS), "a large reply must pass the ones that nobody reads"

    def _check_client(self, client: Process) -> None:
        before = client.output().count(RIGHT)
        wait_until(lambda: client.output().count(RIGHT) > before or not client.running(), "a client's next answer", 120)
        assert client.running(), f"a client failed:\n{client.output().lstrip(RIGHT)}"

    def check_whole_map(self) -> None:
        """Hold searches anywhere in the map to brute force. The robot must be stopped, so that the map is still."""
        self.node.wait_status("input points", lambda s: s["publishers"] == 0 or s["rate_hz"] == 0)
        points = self.node.points()
        assert len(points) == self.node.status("map")["points"]
        for strategy in ["auto", *STRATEGIES] * 4:
            place = self.rng.choice(points) + self.rng.normal(0, 0.1, 3)
            assert_reply(self.node.knn(place, 32, strategy=strategy), points, place, k=32)
            assert_reply(self.node.radius(place, 0.3, strategy=strategy), points, place, within=0.3)

    def watch(self) -> None:
        """Subscribe as rviz would, until each topic has shown something."""
        for topic, kind in PICTURES.items():
            with contextlib.closing(self.node.ros.listen(self.node.resolve(topic), kind)) as listener:
                listener.wait()

    def succeed(self, service: str, **fields: Any) -> None:
        reply = self.node.call(service, **fields)
        assert reply.success, f"{service} failed: {reply.message}"
