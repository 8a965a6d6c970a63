"""A robot that drives in circles and owns the clock. SIGUSR1 sets the clock back and SIGUSR2 forward."""

import math
import signal
import sys
import time

import numpy as np
from harness import connect, messages
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, NavSatFix, PointCloud2
from tf2_msgs.msg import TFMessage

from .scene import LANDMARKS, TOWER

PERIOD = 0.1
TOPICS = {
    "clock": Clock,
    "tf": TFMessage,
    "tf_static": TFMessage,
    "points": PointCloud2,
    "landmarks": PointCloud2,
    "scan": LaserScan,
    "fix": NavSatFix,
}
MOUNTS = [
    messages.link("odom", "tower", messages.transform(TOWER.xyz, TOWER.quat), 0),
    messages.link("base_link", "laser", messages.transform((0, 0, 0.2)), 0),
    messages.link("base_link", "camera", messages.transform((0.1, 0, 0.5)), 0),
]
RAYS = np.array([(1, y, z) for z in np.linspace(-0.1, 0.4, 48) for y in np.linspace(-0.5, 0.5, 64)])


class Robot:
    def __init__(self, namespace: str) -> None:
        self.ros = connect(private=False)
        self.offset = 0.0
        self.topics = {
            name: self.ros.publisher(f"{namespace}/{name}", kind, latched=name == "tf_static")
            for name, kind in TOPICS.items()
        }
        for publisher in self.topics.values():
            publisher.wait_for_subscriber()
        self.topics["tf_static"].publish(TFMessage(transforms=MOUNTS))

    def jump(self, seconds: float) -> None:
        self.offset += seconds

    def tick(self) -> None:
        """Publish one reading of each sensor. The walls heave, so points are always being added and cleared."""
        now = time.time() + self.offset
        angle, heave = now / 20 % math.tau, math.sin(now)
        pose = messages.transform((20 * math.cos(angle), 20 * math.sin(angle), 0), messages.yaw(angle + math.pi / 2))
        image = RAYS * (3 + heave + 0.3 * np.sin(9 * RAYS[:, 1:2]))
        image[::17] = math.nan
        readings = {
            "clock": Clock(clock=messages.stamp(now)),
            "tf": TFMessage(transforms=[messages.link("odom", "base_link", pose, now)]),
            "landmarks": messages.cloud(LANDMARKS, "odom", now),
            "points": messages.cloud(image, "camera", now, height=48),
            "scan": messages.scan([4 - heave] * 330 + [math.inf] * 170, "laser", now, -2, math.tau / 500),
            "fix": messages.fix(50 + 2e-4 * math.sin(angle), 7 + 3e-4 * math.cos(angle), at=now),
        }
        for name, message in readings.items():
            self.topics[name].publish(message)


def main(namespace: str, seconds: float) -> None:
    robot, end = Robot(namespace), time.monotonic() + seconds
    signal.signal(signal.SIGUSR1, lambda *_: robot.jump(-60))
    signal.signal(signal.SIGUSR2, lambda *_: robot.jump(7200))
    print("driving", flush=True)
    while time.monotonic() < end:
        robot.tick()
        time.sleep(PERIOD)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
