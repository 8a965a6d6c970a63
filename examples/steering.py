"""Choose an R550's next velocity from two calls to UnIS. It works with rclpy and with rospy.

One batch_search gives the distance to the nearest obstacle for a grid round the robot, A* finds
a way over that grid, and check_path says how much of that way is known to be free.
"""

import cmath
import heapq
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from clouds import read_field, to_cloud
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry, Path
from unis_msgs.msg import Band

Call = Callable[..., Any]
"""Calls a service of UnIS by its name, with the request's fields. It raises if the request fails."""

# Places are complex numbers, x + yj, in the odometry frame. Lengths are metres.
RADIUS = 0.23  # A circle round mini_mec, and a voxel more.
COMFORT = 0.7  # Passing nearer to an obstacle than this costs extra.
OBSTACLES = Band(min_height=0.04, max_height=0.35, planar=True)  # Above the floor, and below a table top.
CELL = 0.15
REACH = 20  # Cells from the robot to the edge of the grid.
ARRIVED = 0.2
TOP_SPEED = 0.6
CREEP = 0.1  # The speed in space that no sensor has seen. Moving on is how the sensors get to see it.
BRAKING = 0.5  # Metres a second are added for each metre that is left before such space.
ARC = (0.05, 0.15, 0.25)  # How far along its arc the robot's next poses lie.
LOOK_AHEAD = 10  # Cells of the way that are checked.
OLDEST_DATA = 0.5  # Seconds. A walker covers 0.4 m in that time.

GRID = [complex(x, y) for x, y in itertools.product(range(-REACH, REACH + 1), repeat=2)]
STEPS = [cell for cell in GRID if 0 < abs(cell) < 2]


class Blocked(Exception):
    """The robot should not move now."""


def obstacle_distances(call: Call, centre: complex, frame: str) -> dict[complex, float]:
    """Return the distance from each cell of the grid to the nearest obstacle, up to COMFORT."""
    places = centre + CELL * np.array(GRID)
    queries = to_cloud(np.column_stack([places.real, places.imag, np.zeros(len(GRID))]), frame)
    reply = call("batch_search", queries=queries, k=1, max_distance=COMFORT, band=OBSTACLES)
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


def check(call: Call, places: list[complex], odometry: Odometry) -> Any:
    """Return what check_path says of a way through some places."""
    path = Path()
    path.header.frame_id = odometry.header.frame_id
    for place in places:
        path.poses.append(PoseStamped())
        position = path.poses[-1].pose.position
        position.x, position.y, position.z = place.real, place.imag, odometry.pose.pose.position.z
    band = {"min_height": OBSTACLES.min_height, "max_height": OBSTACLES.max_height}
    return call("check_path", path=path, robot_radius=RADIUS, **band)


def safe_speed(reply: Any, places: list[complex]) -> tuple[float, str]:
    """Return how fast the robot may go, and why: never into an obstacle, and slowly near one or unknown space."""
    if reply.data_age > OLDEST_DATA:
        raise Blocked("a sensor is late")
    if 0 <= reply.first_blocked < len(ARC):
        return 0.0, "turning away from an obstacle"
    speed = min(TOP_SPEED, 0.1 + min(reply.clearances[: len(ARC)]) - RADIUS)
    if reply.first_unknown >= 0:
        seen = sum(abs(b - a) for a, b in itertools.pairwise(places[: reply.first_unknown]))
        if CREEP + BRAKING * seen < speed:
            return CREEP + BRAKING * seen, "slowing down before unknown space"
    return speed, "driving"


def place_of(odometry: Odometry) -> complex:
    return complex(odometry.pose.pose.position.x, odometry.pose.pose.position.y)


def plan(call: Call, odometry: Odometry, goal: complex) -> tuple[Twist, str]:
    """Return the next command, and what the robot is doing."""
    here, q = place_of(odometry), odometry.pose.pose.orientation
    heading = cmath.rect(1, 2 * math.atan2(q.z, q.w))
    centre = CELL * complex(round(here.real / CELL), round(here.imag / CELL))  # A fixed lattice keeps the way steady.
    way = find_way(obstacle_distances(call, centre, odometry.header.frame_id), (goal - centre) / CELL)
    ahead = [centre + CELL * cell for cell in way[3:LOOK_AHEAD]] or [goal]
    distance, bearing = cmath.polar((ahead[0] - here) / heading)  # Dividing turns it into the robot's frame.

    curvature = 2 * math.sin(bearing) / distance
    places = [here + heading * cmath.rect(length, curvature * length / 2) for length in ARC] + ahead
    speed, state = safe_speed(check(call, places, odometry), places)
    command = Twist()
    # It turns on the spot rather than drive where the camera has not looked.
    command.linear.x = speed * max(0.0, math.cos(2 * min(abs(bearing), math.pi / 2)))
    command.angular.z = max(-1.2, min(2 * bearing, 1.2))
    return command, state
