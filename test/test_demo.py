"""`make demo`, as a newcomer types it, on the ROS version under test."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from harness import ROOT, ROS_VERSION, wait_until


class Demo:
    """A run of `make demo` whose processes can all be told by a mark in their environment."""

    def __init__(self, log, *variables):
        self.log, self.mark = log, uuid.uuid4().hex
        # The tests beside this one are using these files, so make must take them as they are.
        built = [f"--assume-old={target}" for target in ("build/unis_node", "build/unis_sim", "build/ros1.env")]
        env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
        with log.open("wb") as output:
            self.make = subprocess.Popen(
                ["make", *built, "demo", f"ROS={ROS_VERSION}", *variables],
                cwd=ROOT,
                env={**env, "UNIS_TEST_MARK": self.mark},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def output(self):
        return self.log.read_text()

    def processes(self):
        found = []
        for environment in Path("/proc").glob("[0-9]*/environ"):
            with contextlib.suppress(OSError):
                if self.mark.encode() in environment.read_bytes():
                    found.append(int(environment.parent.name))
        return found

    def finish(self):
        """Return the exit code, having checked that the demo left nothing behind."""
        code = self.make.wait(180)
        assert self.processes() == []
        assert "Traceback" not in self.output()
        return code

    def close(self):
        print(self.output())
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.make.pid, signal.SIGKILL)
        self.make.wait()


@pytest.fixture
def make_demo(tmp_path):
    with contextlib.ExitStack() as runs:
        yield lambda *variables: runs.enter_context(contextlib.closing(Demo(tmp_path / "output", *variables)))


def test_demo_maps_the_room_and_prints_answers(make_demo):
    demo = make_demo()
    assert demo.finish() == 0
    assert re.search(r"\d,\d{3} points mapped in odom_combined", demo.output())
    assert len(re.findall(r" [1-9][\d,]* found, by strategy \w+", demo.output())) == 3
    assert re.search(r"Round trip.*\n +\d+\.\d\d ms", demo.output())
    assert re.search(r"blocked before 1\.[34] m by something 0\.(0[5-9]|10) m high", demo.output())
    assert "It arrived, and touched nothing" in demo.output()
    assert re.search(r"(?m)^  [.?]*\*[.*?]+#", demo.output()), "the robot must set off towards the box"


def test_demo_plays_every_scan_from_a_folder_of_any_name(make_demo, tmp_path):
    folder = tmp_path / '-it\'s "my" $HOME $(error read) `false`; a:=b \\ #é'
    folder.mkdir()
    header = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n"
    for scan in range(10):
        (folder / f"{scan}.pcd").write_text(header + "0 2 0\n")
    poses = [f"{scan},{scan / 10},{scan},0,0,0,0,0,1\n" for scan in range(10)]
    (folder / "poses.csv").write_text("scan,t,x,y,z,qx,qy,qz,qw\n" + "".join(poses))

    demo = make_demo(f"DATA={folder}")
    assert demo.finish() == 0
    assert f"Playing 10 scans from {folder}\n" in demo.output()
    assert "10 of 10 scans went into the map\n" in demo.output()
    assert "2.000 m away at (0.00, 2.00, 0.00)\n   2.236 m away at (-1.00, 2.00, 0.00)" in demo.output()


def test_demo_says_what_is_wrong_with_a_folder(make_demo, tmp_path):
    demo = make_demo(f"DATA={tmp_path}")
    assert demo.finish() != 0
    assert re.search(r"The demo failed: .*holds no \.pcd files", demo.output())


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)], ids=["ctrl-c", "kill"]
)
def test_an_interrupted_demo_leaves_no_process(make_demo, send, number):
    demo = make_demo()
    wait_until(lambda: "points mapped" in demo.output(), "the demo to start mapping", 90)
    assert len(demo.processes()) >= 4
    send(demo.make.pid, number)
    assert demo.finish() != 0


def test_ctrl_c_during_the_demos_imports_prints_no_traceback(tmp_path):
    (tmp_path / "nav_msgs.py").write_text("import time\nprint('importing')\ntime.sleep(600)\n")
    demo = subprocess.Popen(
        [sys.executable, "-u", ROOT / "test/demo.py"],
        env={**os.environ, "PYTHONPATH": f"{tmp_path}:{os.environ['PYTHONPATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    with demo:
        said = demo.stdout.readline()
        demo.send_signal(signal.SIGINT)
        assert said + demo.stdout.read() == b"importing\n"
