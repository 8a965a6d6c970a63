"""The end of `make demo`: the example planner drives round the box that the lidar cannot see."""

import sys
import time
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from harness import ROOT, Unis, messages
from nav_msgs.msg import OccupancyGrid, Odometry
from std_msgs.msg import UInt32

sys.path.append(str(ROOT / "examples"))

from steering import ARRIVED, OBSTACLES, RADIUS, Blocked, place_of, plan

GOAL = 2.6 + 0j
LONGEST_DRIVE = 120  # Seconds.
POSES_PER_COMMAND = 3  # The simulator sends 30 poses a second.
# The picture's letters each stand for 5 by 10 cm, from this corner at the top left.
CORNER, LETTER, COLUMNS, LINES = -0.3 + 1.25j, 0.05, 64, 23


def checked(reply: Any) -> Any:
    if not reply.success:
        raise RuntimeError(f"the node refused a request: {reply.message}")
    return reply


def show_the_way_ahead(unis: Unis) -> None:
    path = messages.path([(step / 10, 0, 0) for step in range(26)], "base_footprint")
    band = {"min_height": OBSTACLES.min_height, "max_height": OBSTACLES.max_height}
    reply = checked(unis.call("check_path", path=path, robot_radius=RADIUS, **band))
    if reply.first_blocked < 0:
        raise RuntimeError("the low box is not in the map")
    blocked, height = reply.first_blocked / 10, reply.nearest[reply.first_blocked].z
    print("\n~/check_path: can the robot drive straight on?")
    print(f"  No: blocked before {blocked:.1f} m by something {height:.2f} m high.")
    print("  That is a box. The lidar looks over it, and the camera will lose it on the way past.")


def drive(unis: Unis) -> list[complex]:
    """Drive to the goal, and return the places passed."""
    odometry, wheels = unis.listen("odom", Odometry), unis.publisher("cmd_vel", Twist)
    deadline, first = time.monotonic() + LONGEST_DRIVE, len(odometry.messages)
    while abs(place_of(pose := odometry.messages[-1]) - GOAL) > ARRIVED:
        if time.monotonic() > deadline:
            raise TimeoutError("the robot did not get round the box")
        try:
            command, _ = plan(lambda service, **fields: checked(unis.call(service, **fields)), pose, GOAL)
        except (Blocked, RuntimeError):
            command = Twist()  # A busy computer makes the sensors late.
        wheels.publish(command)
        for _ in range(POSES_PER_COMMAND):
            odometry.next()
    wheels.publish(Twist())
    return [place_of(pose) for pose in odometry.messages[first:]]


def picture(grid: OccupancyGrid, track: list[complex]) -> str:
    cells, origin = np.reshape(grid.data, (grid.info.height, grid.info.width)), grid.info.origin.position
    letters = []
    for line in range(LINES):
        row = round((CORNER.imag - 2 * LETTER * (line + 1) - origin.y) / LETTER)
        column = round((CORNER.real - origin.x) / LETTER)
        pairs = cells[row : row + 2, column : column + COLUMNS].T
        letters.append(["#" if 100 in pair else "?" if -1 in pair else "." for pair in pairs])
    for place in track:
        column, line = int((place - CORNER).real / LETTER), int((CORNER - place).imag / (2 * LETTER))
        if 0 <= column < COLUMNS and 0 <= line < LINES:
            letters[line][column] = "*"
    return "\n".join("  " + "".join(line) for line in letters)


def drive_round_the_box(unis: Unis) -> None:
    grids, contacts = unis.listen("~/grid", OccupancyGrid, True), unis.listen("unis_sim/contacts", UInt32, True)
    show_the_way_ahead(unis)
    print(f"\nThe example planner drives to {GOAL.real} m ahead, knowing the room only through UnIS.")
    track = drive(unis)
    if contacts.wait() and contacts.messages[-1].data:
        raise RuntimeError("the robot touched something")
    print("  It arrived, and touched nothing.")
    print("\n~/grid from above: # obstacle, . seen free, ? unknown, * the robot's way")
    print(picture(grids.wait() and grids.messages[-1], track))
