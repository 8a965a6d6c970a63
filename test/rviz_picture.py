"""Takes a screenshot of Debian's rviz under Xvfb. Usage: rviz_picture.py PICTURE [FOLDER_OF_SCANS]"""

import contextlib
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml
from harness import ROOT, Process, Ros, connect, messages
from std_msgs.msg import UInt32
from unis_msgs.srv import CheckPath, Knn, Radius

SCREEN = "1280x800x24"
TOUR_SECONDS = 55
# rviz cannot tell when it has drawn a message, and without a graphics card it is slow.
DRAWING_SECONDS = 8


def open_screen(children: contextlib.ExitStack) -> None:
    server = children.enter_context(Process(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", SCREEN]))
    os.environ["DISPLAY"] = ":" + server.wait_for_output(r"(?m)^(\d+)$")[1]


def map_the_room(children: contextlib.ExitStack) -> None:
    children.enter_context(Process(["roslaunch", "unis", "sim.launch"])).wait_for_output(r"\bready\b")
    print(f"The simulated robot tours the room for {TOUR_SECONDS} s.")
    time.sleep(TOUR_SECONDS)


def map_the_street(children: contextlib.ExitStack, ros: Ros, scans: Path) -> None:
    """Play the scans, with the shipped configuration set to its view and its shading for a street."""
    config = yaml.safe_load((ROOT / "launch/ros1.rviz").read_text())
    views = config["Visualization Manager"]["Views"]
    views["Current"] = next(view.copy() for view in views["Saved"] if view["Name"] == "Street")
    for display in config["Visualization Manager"]["Displays"]:
        if display["Name"].startswith(("Map", "Robot")):
            display["Enabled"] = display["Value"] = "street" in display["Name"]
    path = Path(children.enter_context(tempfile.TemporaryDirectory())) / "street.rviz"
    path.write_text(yaml.safe_dump(config, sort_keys=False))
    children.enter_context(Process(["rviz", "-f", "odom", "-d", path]))
    children.enter_context(Process(["roslaunch", "unis", "play.launch", "rviz:=false", f"data:={scans.resolve()}"]))
    count = len(list(scans.glob("*.pcd")))
    ros.listen("/unis_sim/played", UInt32, latched=True).wait(lambda played: played.data == count)


def ask(ros: Ros, scale: float, floor: float) -> None:
    """Run two searches for rviz to show, with two strategies so that they differ in colour."""
    on_the_floor = messages.stamped([5.8 * scale, -1.2 * scale, floor])
    ros.client("/unis/radius", Radius).call(query=on_the_floor, radius=0.5 * scale, strategy="dfs-ball")
    in_the_air = messages.stamped([3.4 * scale, -2.3 * scale, floor + 0.7 * scale])
    ros.client("/unis/knn", Knn).call(query=in_the_air, k=200, strategy="dfs-box")


def check_a_path(ros: Ros) -> None:
    """Check a path that runs into the low box, which the lidar cannot see."""
    places = [(x, -2 * math.sin((x - 1.7) / 2) ** 2, 0) for x in np.arange(-1.0, 2.7, 0.1)]
    ros.client("/unis/check_path", CheckPath).call(
        path=messages.path(places), robot_radius=0.2, min_height=0.05, max_height=0.4
    )


def main(picture: str, scans: str = "") -> None:
    with contextlib.ExitStack() as children:
        ros = children.enter_context(contextlib.closing(connect()))
        open_screen(children)
        if scans:
            map_the_street(children, ros, Path(scans))
            ask(ros, scale=2, floor=-1.7)
        else:
            map_the_room(children)
            ask(ros, scale=1, floor=0)
            check_a_path(ros)
        time.sleep(DRAWING_SECONDS)
        Path(picture).parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(
            ["import", "-window", "root", "+dither", "-colors", "128", "-strip", f"PNG8:{picture}"], check=True
        )
    print(f"Wrote {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:])
