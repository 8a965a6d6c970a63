"""The node under test, as its users see it."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from numpy.typing import ArrayLike
from sensor_msgs.msg import LaserScan, NavSatFix, PointCloud2
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from unis_msgs import srv

from . import messages
from .client import Client, Listener, Publisher, Ros, ros_args
from .places import BUILD
from .process import Process
from .waiting import PATIENCE, wait_until

SERVICES = {
    "knn": srv.Knn,
    "radius": srv.Radius,
    "batch_search": srv.BatchSearch,
    "nearby_fixes": srv.NearbyFixes,
    "clearance": srv.Clearance,
    "check_path": srv.CheckPath,
    "simplify": srv.Simplify,
    "clear_box": srv.ClearBox,
    "save_map": srv.MapFile,
    "load_map": srv.MapFile,
    "reset": Trigger,
}
DEFAULT_TOPICS = {PointCloud2: "points", LaserScan: "scan", NavSatFix: "fix"}
GLOBAL_TOPICS = ("/tf", "/tf_static", "/clock", "/diagnostics", "/clicked_point")

Status = dict[str, Any]


class Unis:
    """A unis_node in a namespace of its own, with the global topics moved there so that nodes do not meet."""

    _numbers = itertools.count(1)

    def __init__(
        self,
        ros: Ros,
        params: Mapping[str, Any],
        args: Sequence[str] = (),
        env: Mapping[str, str] | None = None,
        prefix: Sequence[str] = (),
        binary: Path = BUILD / "unis_node",
    ) -> None:
        self.ros = ros
        self.ns = f"/t{next(self._numbers)}"
        self.name = f"{self.ns}/unis"
        self.map_dir = Path(params.get("map_dir") or "")
        self.remaps = {topic: self.ns + topic for topic in GLOBAL_TOPICS}
        self.args = [*args, *ros_args(self.ns, params, self.remaps)]
        self.process = Process([*prefix, binary, *self.args], env)
        self._publishers: dict[str, Publisher] = {}
        self._listeners: dict[str, Listener] = {}
        self._clients: dict[str, Client] = {}

    def wait_until_ready(self) -> None:
        self.process.wait_for_output(r"\bready\b")

    def close(self) -> None:
        """Stop the node, which must leave cleanly unless it had ended already."""
        code = self.process.stop() if self.process.running() else 0
        output = self.process.output()
        self.process.close()
        self.disconnect()
        assert code == 0, f"the node left with exit code {code}:\n{output[-4000:]}"
        assert "panic" not in output, f"the node panicked:\n{output[-4000:]}"

    def disconnect(self) -> None:
        """Close our publishers, listeners and clients. Each opens again when it is next used."""
        for endpoints in (self._publishers, self._listeners, self._clients):
            for endpoint in endpoints.values():
                endpoint.close()
            endpoints.clear()

    def resolve(self, topic: str) -> str:
        return self.name + topic[1:] if topic.startswith("~") else f"{self.ns}/{topic.lstrip('/')}"

    def publisher(self, topic: str, kind: Any, latched: bool = False, reliable: bool = True) -> Publisher:
        """Return the publisher of a topic, once the node has subscribed to it."""
        topic = self.resolve(topic)
        if topic not in self._publishers:
            self._publishers[topic] = self.ros.publisher(topic, kind, latched, reliable)
            self._publishers[topic].wait_for_subscriber()
        return self._publishers[topic]

    def listen(self, topic: str, kind: Any, latched: bool = False) -> Listener:
        topic = self.resolve(topic)
        if topic not in self._listeners:
            self._listeners[topic] = self.ros.listen(topic, kind, latched)
        return self._listeners[topic]

    def send(self, message: Any, topic: str | None = None) -> None:
        """Publish a sensor message, by default on the default topic for its type."""
        self.publisher(topic or DEFAULT_TOPICS[type(message)], type(message)).publish(message)

    def send_tf(
        self,
        parent: str,
        child: str,
        xyz: Iterable[float] = (0, 0, 0),
        quat: Iterable[float] = messages.UNTURNED,
        stamp: float | None = None,
        static: bool = False,
    ) -> None:
        at = (0.0 if static else self.ros.now()) if stamp is None else stamp
        message = TFMessage(transforms=[messages.link(parent, child, messages.transform(xyz, quat), at)])
        self.publisher("tf_static" if static else "tf", TFMessage, latched=static).publish(message)

    def feed_points(self, points: ArrayLike, frame: str = "odom", at: float = 0.0, topic: str = "points") -> None:
        """Send a cloud and wait until its last point, which must be new, can be found."""
        self.send(messages.cloud(points, frame, at), topic)
        self.wait_for_point(np.reshape(points, (-1, 3))[-1], frame, at)

    def wait_for_frame(self, frame: str, at: float = 0.0) -> None:
        """Wait until TF links a frame to the map's frame, which must be set or chosen already."""
        wait_until(lambda: self.knn((0, 0, 0), 1, frame, at).success, f"a transform for {frame}")

    def wait_for_point(self, place: Iterable[float], frame: str = "", at: float = 0.0) -> None:
        wait_until(lambda: self.holds(place, frame, at), f"the point {place} to enter the map")

    def holds(self, place: Iterable[float], frame: str = "", at: float = 0.0) -> bool:
        """Return whether the map has a point within a millimetre of a place."""
        return len(self.knn(place, 1, frame, at, max_distance=1e-3).neighbors.points) == 1

    def call(self, service: str, **fields: Any) -> Any:
        if service not in self._clients:
            self._clients[service] = self.ros.client(f"{self.name}/{service}", SERVICES[service])
        return self._clients[service].call(**fields)

    def knn(self, place: Iterable[float], k: int, frame: str = "", at: float = 0.0, **fields: Any) -> Any:
        return self.call("knn", query=messages.stamped(place, frame, at), k=k, **fields)

    def radius(self, place: Iterable[float], radius: float, frame: str = "", at: float = 0.0, **fields: Any) -> Any:
        return self.call("radius", query=messages.stamped(place, frame, at), radius=float(radius), **fields)

    def batch(self, places: ArrayLike, k: int, frame: str = "", at: float = 0.0, **fields: Any) -> Any:
        return self.call("batch_search", queries=messages.cloud(places, frame, at, messages.XYZ64), k=k, **fields)

    def points(self, frame: str = "") -> np.ndarray:
        """Return the whole map, which must be smaller than the default max_results."""
        reply = self.batch([0, 0, 0], 100_000, frame)
        assert reply.success, reply.message
        assert reply.counts[0] < 100_000, "the map is too large to fetch"
        return messages.read_cloud(reply.neighbors)

    def status(self, name: str) -> Status:
        """Return the next diagnostics of "map", "requests" or "input TOPIC", with the keys level and message."""
        return self.wait_status(name, lambda _: True)

    def wait_status(self, name: str, predicate: Callable[[Status], object], timeout: float = PATIENCE) -> Status:
        """Return the first diagnostics from now on that satisfy predicate."""
        if name.startswith("input "):
            name = "input " + self.resolve(name.removeprefix("input "))
        seen: Status = {}

        def matches(report: DiagnosticArray) -> bool:
            found = [read_status(s) for s in report.status if s.name == f"{self.name[1:]}: {name}"]
            seen.update(*found)
            return bool(found and predicate(seen))

        try:
            self.listen("diagnostics", DiagnosticArray).next(matches, timeout)
        except TimeoutError:
            raise TimeoutError(f"waited in vain on the diagnostics of {name}, which were last {seen}") from None
        return seen


def read_status(status: Any) -> Status:
    level = status.level if isinstance(status.level, int) else ord(status.level)
    return {"level": level, "message": status.message} | {pair.key: number(pair.value) for pair in status.values}


def number(text: str) -> float | str:
    try:
        value = float(text)
    except ValueError:
        return text
    return text if math.isnan(value) else value
