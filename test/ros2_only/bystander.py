"""A client that calls one service and then only listens, for a test to pause or kill.

Under Fast DDS every client of a service is sent every reply, so what it leaves unread stays in the node's memory.
"""

import sys
import time

import rclpy
from unis_msgs import srv

LIFETIME = 300


def main(service: str, type_name: str) -> None:
    rclpy.init()
    node = rclpy.create_node("bystander", start_parameter_services=False, enable_rosout=False)
    kind = getattr(srv, type_name)
    client = node.create_client(kind, service)
    for _ in range(LIFETIME):
        if client.wait_for_service(1):
            call = client.call_async(kind.Request())
            rclpy.spin_until_future_complete(node, call, timeout_sec=1)
            if call.done():
                print("answered", flush=True)
                break
    # A signal that another thread takes does not end a sleep.
    for _ in range(10 * LIFETIME):
        time.sleep(0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
