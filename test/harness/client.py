"""The interface that the rclpy and rospy clients share."""

import json
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from . import messages
from .places import ROS_VERSION
from .waiting import PATIENCE, wait_until

Predicate = Callable[[Any], object]


class Publisher(ABC):
    topic: str

    @abstractmethod
    def publish(self, message: Any) -> None: ...

    @abstractmethod
    def subscribers(self) -> int: ...

    @abstractmethod
    def close(self) -> None: ...

    def wait_for_subscriber(self) -> None:
        wait_until(self.subscribers, f"a subscriber to {self.topic}")


class Listener:
    """Keeps every message of a topic."""

    def __init__(self, topic: str, subscribe: Callable[[Callable[[Any], None]], Callable[[], object]]) -> None:
        """Call subscribe with a handler; it returns the function that unsubscribes."""
        self.topic = topic
        self.messages: list[Any] = []
        self.close = subscribe(self.messages.append)

    def wait(self, predicate: Predicate = lambda _: True, timeout: float = PATIENCE, skip: int = 0) -> Any:
        """Return the first message that satisfies predicate, whether it has come or is yet to come."""

        def match() -> list[Any] | None:
            nonlocal skip
            for message in self.messages[skip:]:
                skip += 1
                if predicate(message):
                    return [message]
            return None

        return wait_until(match, f"a matching message on {self.topic}", timeout)[0]

    def next(self, predicate: Predicate = lambda _: True, timeout: float = PATIENCE) -> Any:
        """Return the first message from now on that satisfies predicate."""
        return self.wait(predicate, timeout, skip=len(self.messages))


class Client(ABC):
    """A lasting connection to a service, for one thread at a time."""

    @abstractmethod
    def call(self, **fields: Any) -> Any:
        """Wait for the service, send it a request with these fields, and return the reply."""

    @abstractmethod
    def close(self) -> None: ...


class Ros(ABC):
    """One client node. Message and service types are the real generated classes."""

    now = staticmethod(time.time)
    stamp = staticmethod(messages.stamp)
    seconds = staticmethod(messages.seconds)

    @abstractmethod
    def publisher(self, topic: str, kind: Any, latched: bool = False, reliable: bool = True) -> Publisher: ...

    @abstractmethod
    def listen(self, topic: str, kind: Any, latched: bool = False) -> Listener: ...

    @abstractmethod
    def client(self, name: str, kind: Any) -> Client: ...

    @abstractmethod
    def get_parameter(self, node: str, name: str) -> Any: ...

    @abstractmethod
    def set_parameter(self, node: str, name: str, value: Any) -> None:
        """Ask for a change. Whether the node took it shows in get_parameter, on ROS 1 after a moment."""

    @abstractmethod
    def close(self) -> None: ...


def connect(private: bool = True) -> Ros:
    """Return this process's client, on a new graph that its children will join, or else on its parent's."""
    if ROS_VERSION == 1:
        from .ros1 import Ros1

        return Ros1(private)
    from .ros2 import Ros2

    return Ros2(private)


def ros_args(namespace: str, params: Mapping[str, Any], remaps: Mapping[str, str]) -> list[str]:
    """Return the command-line words that give a node its namespace, private parameters and remappings."""
    rules = [f"{old}:={new}" for old, new in {"__ns": namespace, **remaps}.items()]
    settings = [f"{name}:={as_yaml(value)}" for name, value in params.items()]
    if ROS_VERSION == 1:
        return rules + [f"_{setting}" for setting in settings]
    pairs = [("-r", rule) for rule in rules] + [("-p", setting) for setting in settings]
    return ["--ros-args", *(word for pair in pairs for word in pair)]


def as_yaml(value: Any) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace("inf", ".inf").replace("nan", ".nan")
    if isinstance(value, list) and not value:
        return '[""]'  # ROS 2 cannot tell the type of an empty list.
    return json.dumps(value, default=str, ensure_ascii=False)
