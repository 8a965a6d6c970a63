"""Each fault does its harm and checks that the node noticed. The rig's health is checked after every one."""

import math
import os
import signal
from collections.abc import Callable

from harness import ROS_VERSION, Process, messages, wait_until
from harness.answers import assert_refused

from .rig import CLIENTS, Rig

HERE = (0, 0, 0)


def publishers_are_killed(rig: Rig) -> None:
    rig.kill(rig.robot)
    rig.check_whole_map()
    rig.start_robot()


def clients_are_killed(rig: Rig) -> None:
    for i in rig.rng.choice(CLIENTS, 2, replace=False):
        rig.replace_client(i)


def a_client_freezes(rig: Rig) -> None:
    def freeze(client: Process) -> None:
        os.kill(client.pid, signal.SIGSTOP)
        for _ in range(3):
            rig.check_large_reply()

    rig.replace_client(int(rig.rng.integers(CLIENTS)), freeze)


def clients_die_and_one_lags(rig: Rig) -> None:
    """Under Fast DDS, this leaves holes among unread replies that are just too small for a part of a large one."""
    lagging, *dying = rig.rng.choice(CLIENTS, 3, replace=False)
    pid = rig.clients[lagging].pid
    for i in dying:
        rig.replace_client(i)
        os.kill(pid, signal.SIGSTOP)
        try:
            for k in rig.rng.integers(2500, 3800, 40):
                assert list(rig.node.batch(HERE, int(k)).counts) == [k]
                assert rig.node.knn(HERE, 20).success
        finally:
            os.kill(pid, signal.SIGCONT)
        rig.check_large_reply()


def robot_time(rig: Rig) -> float:
    """Return the time of the newest transform that the node has for the robot."""
    reply = wait_until(lambda: (r := rig.node.knn(HERE, 1, "base_link")).success and r, "the robot's transform")
    return messages.seconds(reply.neighbors.header.stamp)


def clock_jumps_back(rig: Rig) -> None:
    before = robot_time(rig)
    os.kill(rig.robot.pid, signal.SIGUSR1)
    wait_until(lambda: robot_time(rig) < before, "the node to follow the clock back")


def clock_jumps_forward(rig: Rig) -> None:
    before = robot_time(rig)
    os.kill(rig.robot.pid, signal.SIGUSR2)
    wait_until(lambda: robot_time(rig) > before + 3600, "the node to follow the clock forward")


def tf_loops_and_carries_nan(rig: Rig) -> None:
    before, now = rig.node.status("map")["rejected_transforms"], robot_time(rig)
    rig.node.send_tf("laser", "odom", (1, 2, 3), stamp=now)
    rig.node.send_tf("odom", "base_link", (math.nan, 0, 0), stamp=now)
    rig.node.send_tf("odom", "tower", HERE, (0, 0, math.nan, 1), stamp=now)
    rig.node.wait_status("map", lambda s: s["rejected_transforms"] >= before + 3)


def disk_fills(rig: Rig) -> None:
    def refusal() -> object:
        # An automatic save that was under way frees some room, so each try fills the disk anew.
        with rig.disk.full(rig.node.process.pid):
            reply = rig.node.call("save_map", name="soak.unis")
        return None if reply.success else reply

    assert_refused(wait_until(refusal, "a save to fail"), "soak.unis")
    rig.succeed("load_map", name="soak.unis")


def rviz_comes_and_goes(rig: Rig) -> None:
    rig.watch()
    rig.succeed("simplify", k=200, max_iterations=5)


def master_restarts(rig: Rig) -> None:
    rig.node.ros.restart_master()  # type: ignore[attr-defined]
    # The new processes can only find a node that has registered again.
    rig.kill(rig.robot)
    rig.start_robot()
    rig.replace_client(0)


FAULTS: list[Callable[[Rig], None]] = [
    publishers_are_killed,
    clock_jumps_back,
    clients_are_killed,
    tf_loops_and_carries_nan,
    disk_fills,
    a_client_freezes,
    clock_jumps_forward,
    clients_die_and_one_lags,
    rviz_comes_and_goes,
    *([master_restarts] if ROS_VERSION == 1 else []),
]
