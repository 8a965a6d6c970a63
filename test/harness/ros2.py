"""The rclpy client."""

import contextlib
import os
import random
import socket
import threading
from collections.abc import Callable
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from .client import Client, Listener, Publisher, Ros
from .waiting import PATIENCE, wait_until


def claim_domain() -> socket.socket:
    """Put this process and its children in an unused domain on this machine, for as long as the socket is open."""
    for domain in random.SystemRandom().sample(range(1, 101), 100):
        first_port = 7400 + 250 * domain
        claim = socket.socket()
        try:
            # DDS uses UDP, so the TCP port serves as a lock between test runs, and the UDP port shows other users.
            claim.bind(("127.0.0.1", first_port))
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", first_port + 10))
        except OSError:
            claim.close()
            continue
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        return claim
    raise RuntimeError("every ROS 2 domain is in use")


def quality(latched: bool, reliable: bool = True) -> QoSProfile:
    return QoSProfile(
        depth=100,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


class Ros2Publisher(Publisher):
    def __init__(self, node: Any, topic: str, kind: Any, qos: QoSProfile) -> None:
        self.topic = topic
        self._node = node
        self._publisher = node.create_publisher(kind, topic, qos)

    def publish(self, message: Any) -> None:
        self._publisher.publish(message)

    def subscribers(self) -> int:
        return self._publisher.get_subscription_count()

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)


class Ros2Client(Client):
    def __init__(self, node: Any, name: str, kind: Any) -> None:
        self._node, self._name, self._kind = node, name, kind
        self._client = node.create_client(kind, name)

    def call(self, **fields: Any) -> Any:
        wait_until(self._client.service_is_ready, f"the service {self._name}")
        answered = threading.Event()
        future = self._client.call_async(self._kind.Request(**fields))
        future.add_done_callback(lambda _: answered.set())
        if not answered.wait(PATIENCE):
            raise TimeoutError(f"{self._name} did not answer")
        return future.result()

    def close(self) -> None:
        self._node.destroy_client(self._client)


class Ros2(Ros):
    def __init__(self, private: bool) -> None:
        self._claim = claim_domain() if private else None
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(f"tester_{os.getpid()}", start_parameter_services=False, enable_rosout=False)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._closing = threading.Event()
        self._spinner = threading.Thread(target=self._spin, daemon=True)
        self._spinner.start()

    def _spin(self) -> None:
        while not self._closing.is_set():
            # A test may close a listener or a client while the executor waits on it.
            with contextlib.suppress(InvalidHandle):
                self._executor.spin_once(timeout_sec=0.2)

    def publisher(self, topic: str, kind: Any, latched: bool = False, reliable: bool = True) -> Publisher:
        return Ros2Publisher(self.node, topic, kind, quality(latched, reliable))

    def listen(self, topic: str, kind: Any, latched: bool = False) -> Listener:
        def subscribe(handle: Callable[[Any], None]) -> Callable[[], object]:
            subscription = self.node.create_subscription(kind, topic, lambda m: handle(m), quality(latched))
            return lambda: self.node.destroy_subscription(subscription)

        return Listener(topic, subscribe)

    def client(self, name: str, kind: Any) -> Client:
        return Ros2Client(self.node, name, kind)

    def get_parameter(self, node: str, name: str) -> Any:
        with contextlib.closing(self.client(f"{node}/get_parameters", GetParameters)) as client:
            return parameter_value_to_python(client.call(names=[name]).values[0])

    def set_parameter(self, node: str, name: str, value: Any) -> None:
        with contextlib.closing(self.client(f"{node}/set_parameters", SetParameters)) as client:
            client.call(parameters=[Parameter(name, value=value).to_parameter_msg()])

    def close(self) -> None:
        self._closing.set()
        self._spinner.join()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown()
        if self._claim:
            self._claim.close()
