"""A robot under simulated time, so that a test of ages depends on no real delay."""

from collections.abc import Iterable
from typing import Any

from rosgraph_msgs.msg import Clock

from . import messages
from .unis import Unis
from .waiting import wait_until


class Lockstep:
    """Drives a node that was started with use_sim_time. Time passes only in advance."""

    def __init__(self, node: Unis, now: float = 1000.0) -> None:
        self.node, self.now = node, now
        self.advance(0)

    def advance(self, seconds: float) -> None:
        """Move the clock on, and wait until a reply's stamp shows that the node has followed."""
        self.now += seconds

        def followed() -> bool:
            self.node.publisher("clock", Clock).publish(Clock(clock=messages.stamp(self.now)))
            return abs(messages.seconds(self.node.knn((0, 0, 0), 1).neighbors.header.stamp) - self.now) < 1e-6

        wait_until(followed, "the node's clock to follow")

    def age(self) -> float:
        return float(self.node.knn((0, 0, 0), 1).neighbors.data_age)

    def wait_for_age(self, age: float) -> None:
        wait_until(lambda: abs(self.age() - age) < 1e-4, f"a data_age of {age}")

    def feed(self, message: Any, topic: str | None = None) -> None:
        """Send a message that must make a stale or ageing map fresh."""
        assert self.age() > 0, "nothing would show that the message was mapped"
        self.node.send(message, topic)
        self.wait_for_age(0)

    def place(self, xyz: Iterable[float], parent: str = "odom", child: str = "base_link") -> None:
        """Say where the robot is now."""
        self.node.send_tf(parent, child, xyz, stamp=self.now)

    def clearance(self, min_height: float = 0.05, max_height: float = 0.4, ahead: float = 1.0) -> Any:
        """Ask whether a robot of radius 0.15 m can drive straight ahead."""
        path = messages.path([(0, 0, 0), (ahead, 0, 0)], "base_link")
        return self.node.call("clearance", path=path, robot_radius=0.15, min_height=min_height, max_height=max_height)
