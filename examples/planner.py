#!/usr/bin/env python3
"""Drive an R550 to a goal, knowing the world only through UnIS.

This is the rclpy loop round steering.py, which has the planning. Without an answer from UnIS,
as when a sensor is silent, the robot stops.
"""

import argparse
import math
import time
from typing import Any

from unis_client import NoAnswer, Unis, arguments, connect

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from steering import ARRIVED, OLDEST_DATA, Blocked, place_of, plan
from unis_msgs.srv import BatchSearch, CheckPath

PERIOD = 0.1
SERVICES = {"batch_search": BatchSearch, "check_path": CheckPath}


def drive(unis: Unis, goal: complex) -> None:
    """Drive until the goal is reached, saying why whenever the robot has to wait."""
    odometry, heard_at, said = Odometry(), -math.inf, ""

    def hear(message: Odometry) -> None:
        nonlocal odometry, heard_at
        odometry, heard_at = message, time.monotonic()

    def call(name: str, **fields: Any) -> Any:
        return unis.call(name, SERVICES[name], SERVICES[name].Request(**fields))

    unis.node.create_subscription(Odometry, "odom", hear, 1)
    wheels = unis.node.create_publisher(Twist, "cmd_vel", 1)
    try:
        while not odometry.header.frame_id or abs(place_of(odometry) - goal) > ARRIVED:
            started = time.monotonic()
            try:
                if started - heard_at > OLDEST_DATA:
                    raise Blocked("nothing is heard on odom")
                command, state = plan(call, odometry, goal)
            except (Blocked, NoAnswer) as reason:
                command, state = Twist(), f"stopped: {reason}"
            wheels.publish(command)
            if state != said:
                print(said := state, flush=True)
            unis.spin_until(max(started + PERIOD, time.monotonic() + PERIOD / 4))
        print("arrived")
    finally:
        wheels.publish(Twist())


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive an R550 to a goal in the odometry frame.")
    parser.add_argument("x", type=float, nargs="?", default=6.3, help="metres; the default is beyond the table")
    parser.add_argument("y", type=float, nargs="?", default=0.0)
    goal = parser.parse_args(arguments())
    if not math.isfinite(goal.x + goal.y):
        parser.error("the goal must be finite")
    with connect("planner", timeout=1.0) as unis:
        drive(unis, complex(goal.x, goal.y))


if __name__ == "__main__":
    main()
