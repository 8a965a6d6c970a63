#!/usr/bin/env python3
"""Drive an R550 to a goal, knowing the world only through UnIS.

Ten times a second, one batch_search gives the distance to the nearest obstacle for a grid round
the robot, A* finds a way over that grid, and clearance checks the arc about to be driven.
Without an answer from either, as when a sensor is silent, the robot stops.
"""

import argparse
import heapq
import itertools
import math
import time

from unis_client import NoAnswer, Unis, arguments, connect

import numpy as np
from clouds import read_field, to_cloud
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from unis_msgs.msg import Band
from unis_msgs.srv import BatchSearch, Clearance

# Places are complex numbers, x + yj, in the odometry frame. Lengths are metres.
RADIUS = 0.23  # A circle round mini_mec, and a voxel more.
COMFORT = 0.7  # Passing nearer to an obstacle than this costs extra.
OBSTACLES = Band(min_height=0.04, max_height=0.35, planar=True)  # Above the floor, and below a table top.
CELL = 0.15
REACH = 20  # Cells from the robot to the edge of the grid.
ARRIVED = 0.2
TOP_SPEED = 0.6
PERIOD = 0.1
OLDEST_DATA = 0.5  # Seconds. A walker covers 0.4 m in that time.

GRID = [complex(x, y) for x, y in itertools.product(range(-REACH, REACH + 1), repeat=2)]
STEPS = [cell for cell in GRID if 0 < abs(cell) < 2]


class Blocked(Exception):
    """The robot should not move now."""


def obstacle_distances(unis: Unis, centre: complex, frame: str) -> dict[complex, float]:
    """Return the distance from each cell of the grid to the nearest obstacle, up to COMFORT."""
    places = centre + CELL * np.array(GRID)
    queries = to_cloud(np.column_stack([places.real, places.imag, np.zeros(len(GRID))]), frame)
    request = BatchSearch.Request(queries=queries, k=1, max_distance=COMFORT, band=OBSTACLES)
    reply = unis.call("batch_search", BatchSearch, request)
    distances = np.full(len(GRID), COMFORT)
    distances[np.array(reply.counts) > 0] = read_field(reply.neighbors, "distance")
    return dict(zip(GRID, distances.tolist(), strict=True))


def at_edge(cell: complex) -> bool:
    """Return whether a cell is on the edge of the grid, or beyond it."""
    return max(abs(cell.real), abs(cell.imag)) >= REACH


def find_way(distances: dict[complex, float], goal: complex) -> list[complex]:
    """Return the cheapest cells from the middle of the grid to the goal, or to the edge on the way there."""
    order = itertools.count()  # This breaks ties, since complex numbers have no order.
    frontier = [(0.0, next(order), 0.0, [0j])]
    visited = set()
    while frontier:
        _, _, cost, way = heapq.heappop(frontier)
        cell = way[-1]
        if abs(cell - goal) < 1 or (at_edge(cell) and at_edge(goal)):
            return way
        if cell in visited or at_edge(cell):
            continue
        visited.add(cell)
        for step in STEPS:
            if (ahead := cell + step) not in visited and distances[ahead] > RADIUS + CELL / 2:
                total = cost + abs(step) * (1 + 30 * (COMFORT - distances[ahead]) ** 2)
                heapq.heappush(frontier, (total + abs(goal - ahead), next(order), total, [*way, ahead]))
    raise Blocked("no way leads to the goal")


def safe_speed(unis: Unis, curvature: float) -> float:
    """Return how fast the robot may follow an arc: slowly near obstacles, and not at all into one."""
    request = Clearance.Request(robot_radius=RADIUS, min_height=OBSTACLES.min_height, max_height=OBSTACLES.max_height)
    request.path.header.frame_id = "base_footprint"
    for length in (0.05, 0.15, 0.25):
        pose = PoseStamped()
        pose.pose.position.x = length * math.cos(curvature * length / 2)
        pose.pose.position.y = length * math.sin(curvature * length / 2)
        request.path.poses.append(pose)
    reply = unis.call("clearance", Clearance, request)
    if reply.data_age > OLDEST_DATA:
        raise Blocked("a sensor is late")
    return 0.0 if reply.first_blocked >= 0 else min(TOP_SPEED, 0.1 + min(reply.clearances) - RADIUS)


def place_of(odometry: Odometry) -> complex:
    return complex(odometry.pose.pose.position.x, odometry.pose.pose.position.y)


def plan(unis: Unis, odometry: Odometry, goal: complex) -> Twist:
    """Return the next command."""
    here, q = place_of(odometry), odometry.pose.pose.orientation
    centre = CELL * complex(round(here.real / CELL), round(here.imag / CELL))  # A fixed lattice keeps the way steady.
    way = find_way(obstacle_distances(unis, centre, odometry.header.frame_id), (goal - centre) / CELL)
    target = centre + CELL * way[3] if len(way) > 3 else goal
    relative = (target - here) / complex(q.w, q.z) ** 2  # Dividing by the heading turns it into the robot's frame.
    bearing = math.atan2(relative.imag, relative.real)

    command = Twist()
    speed = safe_speed(unis, curvature=2 * math.sin(bearing) / abs(relative))
    # It turns on the spot rather than drive where the camera has not looked.
    command.linear.x = speed * max(0.0, math.cos(2 * min(abs(bearing), math.pi / 2)))
    command.angular.z = max(-1.2, min(2 * bearing, 1.2))
    return command


def drive(unis: Unis, goal: complex) -> None:
    """Drive until the goal is reached, saying why whenever the robot has to wait."""
    odometry, heard_at, said = Odometry(), -math.inf, ""

    def hear(message: Odometry) -> None:
        nonlocal odometry, heard_at
        odometry, heard_at = message, time.monotonic()

    unis.node.create_subscription(Odometry, "odom", hear, 1)
    wheels = unis.node.create_publisher(Twist, "cmd_vel", 1)
    try:
        while not odometry.header.frame_id or abs(place_of(odometry) - goal) > ARRIVED:
            started = time.monotonic()
            try:
                if started - heard_at > OLDEST_DATA:
                    raise Blocked("nothing is heard on odom")
                command, state = plan(unis, odometry, goal), "driving"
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
