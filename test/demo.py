"""What `make demo` runs: the node and the simulator on a private ROS graph, and a client that asks questions.

It lives beside the tests because it starts and stops ROS with their harness.
"""

import argparse
import contextlib
import math
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Ctrl-C during the slow imports below must print no traceback. There is nothing to tidy up yet.
signal.signal(signal.SIGINT, signal.SIG_DFL)

from demo_drive import checked, drive_round_the_box
from harness import ROS_VERSION, Process, Ros, Unis, connect, messages
from harness.simulator import R550_INPUTS, simulator_command
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix
from unis_msgs.msg import Band

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
TIMED_CALLS = 200
LOOKING_POSES = 15  # Half a second of the simulator's time.
ORIGIN = (0, 0, 0)
OBSTACLES = Band(min_height=0.05, max_height=0.5, planar=True)  # Without a band, the floor would be nearest.


def show_progress(unis: Unis, finished: Callable[[], object]) -> None:
    """Print the map's size at each report of the node, until there is enough to ask about."""
    shown = 0
    while True:
        done, status = finished(), unis.status("map")
        if status["points"] != shown:
            shown = status["points"]
            print(f"  {shown:11,.0f} points mapped in {status['frame']}")
        if done:
            return


def show_neighbors(question: str, reply: Any) -> None:
    found = checked(reply).neighbors
    print(f"\n{question}\n  {len(found.points):,} found, by strategy {found.strategy}")
    for point, distance in list(zip(found.points, found.distances, strict=True))[:3]:
        print(f"  {distance:6.3f} m away at ({point.x:.2f}, {point.y:.2f}, {point.z:.2f})")


def show_round_trip(unis: Unis, frame: str) -> None:
    times = []
    for i in range(TIMED_CALLS):
        query = messages.stamped((3 * math.cos(i), 3 * math.sin(i), 0), frame)
        started = time.perf_counter()
        checked(unis.call("knn", query=query, k=5))
        times.append(time.perf_counter() - started)
    inside = unis.wait_status("requests", lambda status: status["requests"] >= TIMED_CALLS)["query_us_p50"]
    print(f"\nRound trip of ~/knn with k = 5, from {'rospy' if ROS_VERSION == 1 else 'rclpy'}:")
    print(f"  {1e3 * statistics.median(times):.2f} ms (the median of {TIMED_CALLS} calls), {inside:.0f} us in the node")


def simulate(ros: Ros, home: Path) -> None:
    print("A simulated R550 stands in a furnished room with its lidar, depth camera and GPS.")
    with (
        contextlib.closing(Unis(ros, {**R550_INPUTS, "map_dir": home})) as unis,
        Process(simulator_command(unis, drive="cmd_vel")) as robot,
    ):
        unis.wait_until_ready()
        robot.wait_for_output("ready")
        odometry, fixes = unis.listen("odom", Odometry), unis.listen("gps/fix", NavSatFix)
        odometry.wait()
        unis.wait_status("map", lambda status: status["data_age"] < math.inf)
        show_progress(unis, lambda: len(odometry.messages) >= LOOKING_POSES or not robot.running())

        around: dict[str, Any] = {"frame": "base_footprint", "band": OBSTACLES}
        show_neighbors("~/knn: the 3 obstacle points nearest to the robot", unis.knn(ORIGIN, 3, **around))
        show_neighbors("~/radius: the obstacle points within 2 m of it", unis.radius(ORIGIN, 2, **around))

        first = fixes.wait()
        near = checked(unis.call("nearby_fixes", latitude=first.latitude, longitude=first.longitude, max_distance=1.0))
        print(f"\n~/nearby_fixes: the GPS fixes within 1 m of {first.latitude:.6f}, {first.longitude:.6f}")
        print(f"  {len(near.fixes)} found, by strategy {near.strategy}")
        show_round_trip(unis, "base_footprint")
        drive_round_the_box(unis)


def play(ros: Ros, home: Path, folder: Path) -> None:
    with (
        contextlib.closing(Unis(ros, {"map_dir": home})) as unis,
        Process(simulator_command(unis, data=folder)) as player,
    ):
        unis.wait_until_ready()
        scans = int(player.wait_for_output(r"ready: (\d+) scans")[1])
        print(f"Playing {scans} scans from {folder}")
        show_progress(unis, lambda: f"played {scans} scans" in player.output() or not player.running())
        player.wait_for_output("played")
        status = unis.wait_status("input points", lambda status: status["accepted"] + status["dropped"] >= scans)
        why = f"; the last drop: {status['last_drop']}" if status["dropped"] else ""
        print(f"  {status['accepted']:.0f} of {scans} scans went into the map{why}")

        show_neighbors("~/knn: the 3 points nearest to the lidar", unis.knn(ORIGIN, 3, "lidar"))
        show_neighbors("~/radius: all points within 5 m of the lidar", unis.radius(ORIGIN, 5, "lidar"))
        show_round_trip(unis, "lidar")


def stop(number: int, _: object) -> None:
    """Leave by an exception, and let no further signal interrupt the tidying up."""
    for each in STOP_SIGNALS:
        signal.signal(each, lambda *_: None)
    sys.exit(128 + number)


def main() -> None:
    parser = argparse.ArgumentParser(description="Run UnIS on a private ROS graph, and query it.")
    parser.add_argument("folder", nargs="?", type=Path, help="scans to play: *.pcd with poses.csv, or a KITTI sequence")
    folder = parser.parse_args().folder
    for each in STOP_SIGNALS:
        signal.signal(each, stop)

    print(f"\nStarting UnIS on ROS {ROS_VERSION}, with all traffic on this machine.")
    try:
        with contextlib.closing(connect()) as ros, tempfile.TemporaryDirectory() as home:
            if folder:
                play(ros, Path(home), folder if folder.exists() else folder.expanduser())
            else:
                simulate(ros, Path(home))
    except (RuntimeError, TimeoutError) as error:
        # When a command has ended, its last log line says why.
        sys.exit("The demo failed: " + str(error).strip().splitlines()[-1].split(" FTL ", 1)[-1])
    finally:
        for child in list(Process.alive):
            child.close()
    print("\nDone. examples/ has clients to copy, and docs/simulator.md shows how to keep the robot running.")


if __name__ == "__main__":
    main()
