"""A client that asks about the landmarks. It prints a tick for each right answer, and dies on a wrong one."""

import sys
import time
from typing import Any

import numpy as np
from harness import connect, messages
from harness.answers import STRATEGIES, TOLERANCE, assert_batch, assert_refused, assert_reply, distances_to
from harness.unis import SERVICES
from unis_msgs.msg import Band

from .scene import LANDMARKS, RIGHT, TOWER

PAUSE = 0.2


class Asker:
    def __init__(self, node: str) -> None:
        self.ros = connect(private=False)
        self.services = {name: self.ros.client(f"{node}/{name}", kind) for name, kind in SERVICES.items()}
        self.rng = np.random.default_rng()

    def places(self, count: int) -> np.ndarray:
        return self.rng.choice(LANDMARKS, count) + self.rng.normal(0, 0.5, (count, 3))

    def search(self, service: str, **fields: Any) -> Any:
        return self.services[service].call(strategy=str(self.rng.choice(["auto", *STRATEGIES])), **fields)

    def knn(self) -> None:
        place, k = TOWER.to_child(self.places(1))[0], int(self.rng.choice([1, 5, 32, 200]))
        reply = self.search("knn", query=messages.stamped(place, "tower"), k=k)
        assert_reply(reply, TOWER.to_child(LANDMARKS), place, k=k)

    def radius(self) -> None:
        place = self.places(1)[0]
        assert_reply(self.search("radius", query=messages.stamped(place), radius=3.0), LANDMARKS, place, within=3)

    def batch(self) -> None:
        places = self.places(4)
        reply = self.search("batch_search", queries=messages.cloud(places, layout=messages.XYZ64), k=5)
        assert_batch(reply, LANDMARKS, places, k=5)

    def clearance(self) -> None:
        places, band = self.places(4) * (1, 1, 0) + (0, 0, 48), Band(max_height=2.0, planar=True)
        reply = self.services["clearance"].call(path=messages.path(places), robot_radius=0.2, max_height=2.0)
        if reply.success:
            wanted = [distances_to(LANDMARKS, place, band).min() for place in places]
            np.testing.assert_allclose(reply.clearances, wanted, atol=TOLERANCE)
        else:
            assert_refused(reply, "stale")

    def fixes(self) -> None:
        reply = self.search("nearby_fixes", latitude=50.0, longitude=7.0, k=3)
        assert reply.success, reply.message
        assert [21.4 < distance < 22.3 for distance in reply.distances] == [True] * 3, reply.distances

    def nonsense(self) -> None:
        assert_refused(self.search("knn", query=messages.stamped((np.nan, 0, 0)), k=1), "query")


def main(node: str, seconds: float) -> None:
    asker, end = Asker(node), time.monotonic() + seconds
    while time.monotonic() < end:
        for ask in (asker.knn, asker.radius, asker.batch, asker.clearance, asker.fixes, asker.nonsense):
            ask()
            print(RIGHT, end="", flush=True)
            time.sleep(PAUSE)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
