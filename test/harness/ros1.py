"""The rospy client, and the master that it starts."""

import os
import socket
import tempfile
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import rosgraph
import rospy

from .client import Client, Listener, Publisher, Ros
from .process import Process
from .waiting import PATIENCE, wait_until


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def start_master(port: int) -> Process:
    master = Process(["rosmaster", "--core", "-p", str(port)])
    wait_until(rosgraph.Master("/tester", f"http://127.0.0.1:{port}").is_online, "the ROS master")
    return master


class Ros1Publisher(Publisher):
    def __init__(self, topic: str, kind: Any, latched: bool) -> None:
        self.topic = topic
        with warnings.catch_warnings():
            # Without a queue rospy warns, but it also drops nothing.
            warnings.simplefilter("ignore", SyntaxWarning)
            self._publisher = rospy.Publisher(topic, kind, latch=latched, tcp_nodelay=True)

    def publish(self, message: Any) -> None:
        self._publisher.publish(message)

    def subscribers(self) -> int:
        return self._publisher.get_num_connections()

    def close(self) -> None:
        self._publisher.unregister()


class Ros1Client(Client):
    def __init__(self, name: str, kind: Any) -> None:
        self._name = name
        self._proxy = rospy.ServiceProxy(name, kind, persistent=True)

    def call(self, **fields: Any) -> Any:
        if self._proxy.transport is None:
            wait_until(self._registered, f"the service {self._name}")
        # rospy has no time limit on a call, so it gets a thread that can be abandoned.
        reply: Future[Any] = Future()
        threading.Thread(target=self._call, args=(fields, reply), daemon=True).start()
        return reply.result(PATIENCE)

    def _registered(self) -> str | None:
        try:
            return rosgraph.Master(rospy.get_name()).lookupService(self._name)
        except (rosgraph.MasterError, OSError):
            return None

    def _call(self, fields: dict[str, Any], reply: Future[Any]) -> None:
        try:
            reply.set_result(self._proxy(self._proxy.request_class(**fields)))
        except Exception as error:
            reply.set_exception(error)

    def close(self) -> None:
        self._proxy.close()


class Ros1(Ros):
    def __init__(self, private: bool) -> None:
        self._private = private
        if private:
            self._home, self._port = tempfile.TemporaryDirectory(prefix="unis-ros-home-"), free_port()
            for name in ("ROS_HOSTNAME", "ROS_NAMESPACE"):
                os.environ.pop(name, None)
            os.environ.update(
                ROS_MASTER_URI=f"http://127.0.0.1:{self._port}", ROS_IP="127.0.0.1", ROS_HOME=self._home.name
            )
            self.master = start_master(self._port)
        rospy.init_node(f"tester_{os.getpid()}", argv=["tester"], disable_signals=True, disable_rosout=True)

    def restart_master(self) -> None:
        """Replace the master with an empty one, and register this client's topics there, as rospy does not."""
        self.master.close()
        self.master = start_master(self._port)
        master, topics = rosgraph.Master(rospy.get_name()), rospy.impl.registration.get_topic_manager()
        for topic, kind in topics.get_publications():
            master.registerPublisher(topic, kind, rospy.get_node_uri())
        for topic, kind in topics.get_subscriptions():
            master.registerSubscriber(topic, kind, rospy.get_node_uri())

    def publisher(self, topic: str, kind: Any, latched: bool = False, reliable: bool = True) -> Publisher:
        return Ros1Publisher(topic, kind, latched)

    def listen(self, topic: str, kind: Any, latched: bool = False) -> Listener:
        def subscribe(handle: Callable[[Any], None]) -> Callable[[], object]:
            return rospy.Subscriber(topic, kind, handle, buff_size=1 << 22).unregister

        return Listener(topic, subscribe)

    def client(self, name: str, kind: Any) -> Client:
        return Ros1Client(name, kind)

    def get_parameter(self, node: str, name: str) -> Any:
        return rospy.get_param(f"{node}/{name.replace('.', '/')}")

    def set_parameter(self, node: str, name: str, value: Any) -> None:
        rospy.set_param(f"{node}/{name.replace('.', '/')}", value)

    def close(self) -> None:
        rospy.signal_shutdown("the client is closed")
        if self._private:
            self.master.close()
            self._home.cleanup()
