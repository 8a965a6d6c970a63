"""The little that every rclpy example shares: a node, and a blocking call to a UnIS service.

The services are looked for under `unis/` in the example's own namespace, so
`--ros-args -r __ns:=/robot` reaches `/robot/unis`.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

try:
    import rclpy
    import unis_msgs  # noqa: F401 (every example needs it)
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions
    from rclpy.utilities import remove_ros_args
except ModuleNotFoundError as error:
    sys.exit(f"{error}: source ROS 2 with unis_msgs. In a checkout, run make build and source build/ros2.env")


class NoAnswer(Exception):
    """UnIS is not there, did not reply in time, or refused the request."""


class Unis:
    """Calls the services of a UnIS node. The callbacks of `node` run while it waits."""

    def __init__(self, node: Any, timeout: float) -> None:
        self.node = node
        self.timeout = timeout
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)
        self.clients: dict[str, Any] = {}

    def call(self, name: str, service: Any, request: Any) -> Any:
        """Return the reply of a service, or raise NoAnswer with the reason."""
        if name not in self.clients:
            self.clients[name] = self.node.create_client(service, f"unis/{name}")
        client = self.clients[name]
        if not client.wait_for_service(self.timeout):
            raise NoAnswer(f"nobody offers unis/{name} in {self.node.get_namespace()}: is unis_node running?")

        future = client.call_async(request)
        deadline = time.monotonic() + self.timeout
        # In some rclpy releases spin_until_future_complete gets slower with every call.
        while not future.done():
            if time.monotonic() > deadline:
                client.remove_pending_request(future)
                raise NoAnswer(f"unis/{name} did not reply in {self.timeout:g} s")
            self.executor.spin_once(timeout_sec=0.1)
        if not future.result().success:
            raise NoAnswer(f"unis/{name}: {future.result().message}")
        return future.result()

    def spin_until(self, moment: float) -> None:
        """Run the node's callbacks until a time on time.monotonic's clock."""
        while (left := moment - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)


def arguments() -> list[str]:
    """Return the program's own arguments, without those for ROS."""
    return remove_ros_args(sys.argv)[1:]


@contextmanager
def connect(node_name: str, timeout: float = 20.0) -> Iterator[Unis]:
    """Join ROS 2. A NoAnswer that nobody catches ends the program with its one line."""
    # Without rclpy's own handler, a program can still publish while it handles Ctrl-C.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(node_name)
    try:
        yield Unis(node, timeout)
    except NoAnswer as reason:
        sys.exit(str(reason))
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        node.destroy_node()
        rclpy.shutdown()
