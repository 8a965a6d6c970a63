"""Brings on one fault after another, and then checks that the node's use of resources has stayed flat."""

import argparse
import contextlib
import statistics
import sys
import tempfile
import time
from pathlib import Path

from harness import ROS_VERSION, Process, connect

from .disk import Disk
from .faults import FAULTS
from .rig import Rig
from .scene import RIGHT

Sample = dict[str, float]

LEEWAY = {"resident MB": 12, "Go and C heap MB": 10, "goroutines": 4, "threads": 4, "open files": 4}
"""How far each figure's median may rise, from the run's second quarter to its last."""

JUDGED_FROM = 5 * 60
"""Seconds. A run this long lasts at least four rounds, however slow the machine, so that each quarter has one."""


def say(text: str) -> None:
    print(f"ROS {ROS_VERSION}: {text}", flush=True)


def measure(rig: Rig) -> Sample:
    process = rig.node.process
    return {
        "resident MB": process.usage("VmRSS") / 1e6,
        "Go and C heap MB": process.usage("RssAnon") / 1e6,
        "goroutines": rig.node.status("map")["goroutines"],
        "threads": process.usage("Threads"),
        "open files": len(process.open_files()),
    }


def soak(rig: Rig, seconds: float) -> list[Sample]:
    """Run whole rounds of faults for at least this long, and return a sample from after each fault."""
    begin = time.monotonic()
    samples: list[Sample] = []
    least = len(FAULTS) * (4 if seconds >= JUDGED_FROM else 1)
    rig.check_health()
    while len(samples) < least or time.monotonic() - begin < seconds:
        for fault in FAULTS:
            fault(rig)
            rig.check_health()
            samples.append(measure(rig))
            figures = ", ".join(f"{value:.0f} {name}" for name, value in samples[-1].items())
            say(f"{time.monotonic() - begin:5.0f} s  {fault.__name__.replace('_', ' '):26}{figures}")
    return samples


def is_flat(samples: list[Sample]) -> bool:
    quarter, flat = len(samples) // 4, True
    if quarter < len(FAULTS):
        say("growth is NOT JUDGED, since that takes a run of at least five minutes")
        return True
    for name, leeway in LEEWAY.items():
        values = [sample[name] for sample in samples]
        early, late = statistics.median(values[quarter : 2 * quarter]), statistics.median(values[-quarter:])
        flat &= late <= early + leeway
        say(f"{name}: {early:.0f} early, {late:.0f} late{'' if late <= early + leeway else ', which is GROWTH'}")
    return flat


def main() -> int:
    parser = argparse.ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("minutes", type=float, help="the least time to run; every fault happens at least once")
    seconds = 60 * parser.parse_args().minutes
    with tempfile.TemporaryDirectory(prefix="unis-soak-") as folder, contextlib.closing(connect()) as ros, Rig() as rig:
        disk = Disk(Path(folder))
        say(f"the full disk is {disk.kind}")
        try:
            rig.start(ros, disk, lifetime=seconds + 900)
            samples = soak(rig, seconds)
        except Exception:
            for child in Process.alive:
                say(f"the last output of {child.name}:\n{child.output().lstrip(RIGHT)[-3000:]}")
            raise
        say(f"{len(samples)} faults and {rig.node.status('requests')['requests']:.0f} requests, with no wrong answer")
        return 0 if is_flat(samples) else 1


if __name__ == "__main__":
    sys.exit(main())
