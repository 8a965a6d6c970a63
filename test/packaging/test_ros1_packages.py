"""The .deb, the tarball and a catkin build, each with nothing of the checkout in its environment."""

import os
import subprocess

import pytest
from harness import BUILD
from workspace import (
    BUILD_SECONDS,
    clone_into,
    expect_a_map_of_the_simulated_room,
    expect_the_examples_and_a_whole_manual,
)

BARE = ["env", "-u", "PYTHONPATH", "-u", "CMAKE_PREFIX_PATH", "ROS_PACKAGE_PATH=/usr/share"]
SIMULATE = ["roslaunch", "--skip-log-check", "unis", "sim.launch", "rviz:=false"]


def newest(pattern):
    return max((BUILD / "dist").glob(pattern), key=lambda path: path.stat().st_mtime)


def sourcing(setup, *argv):
    return [*BARE, "bash", "-c", '. "$0" -- && exec "$@"', setup, *argv]


@pytest.fixture
def dpkg(tmp_path):
    """Runs dpkg on a root of its own, which has a Melodic's folders."""
    for folder in ("var/lib/dpkg", "opt/ros/melodic/lib/python2.7/dist-packages/rospy"):
        (tmp_path / folder).mkdir(parents=True)
    options = [f"--root={tmp_path}", f"--log={tmp_path}/dpkg.log", "--force-not-root", "--force-script-chrootless"]
    env = os.environ | {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    return lambda *args: subprocess.run(["dpkg", *options, *args], env=env, check=True)


def test_the_deb_joins_the_robots_ros_and_leaves_nothing_behind(dpkg, tmp_path, spawn, ros):
    deb = newest("unis_*_amd64.deb")
    members = subprocess.check_output(["ar", "t", deb], text=True).split()
    assert members == ["debian-binary", "control.tar.gz", "data.tar.gz"], "Ubuntu 18.04's dpkg reads no zstd"
    dpkg("--install", deb)
    dpkg("--install", deb)  # as an upgrade does

    melodic = tmp_path / "opt/ros/melodic"
    robot = [*BARE, f"ROS_PACKAGE_PATH={melodic}/share:/usr/share", f"PYTHONPATH={melodic}/lib/python2.7/dist-packages"]
    launched = spawn([*robot, *SIMULATE])
    expect_a_map_of_the_simulated_room(ros)
    client = spawn([*robot, "python3", melodic / "share/unis/examples/ros1/nearest.py"])
    assert client.wait() == 0
    assert client.output().count(" m at ") == 5
    launched.stop()
    configure = [
        "cmake",
        "-S",
        melodic / "share/unis/examples/ros1",
        "-B",
        tmp_path / "client",
        f"-DCMAKE_PREFIX_PATH={melodic}",
    ]
    subprocess.run([*robot, *configure], check=True)

    dpkg("--remove", "unis")
    assert list((tmp_path / "opt").rglob("unis*")) == []


def test_the_tarball_runs_anywhere_and_says_that_it_has_no_ros_2(tmp_path, spawn, ros):
    subprocess.run(["tar", "-C", tmp_path, "-xf", newest("unis-*-linux-amd64.tar.gz")], check=True)
    expect_the_examples_and_a_whole_manual(tmp_path / "unis")
    spawn(sourcing(tmp_path / "unis/setup.bash", *SIMULATE))
    expect_a_map_of_the_simulated_room(ros)

    node = tmp_path / "unis/bin/unis_node"
    assert "no dynamic section" in subprocess.check_output(["env", "LC_ALL=C", "readelf", "--dynamic", node], text=True)
    refused = spawn([node, "--ros", "2"])
    assert refused.wait() != 0
    assert "ROS 2" in refused.output()


def test_the_clone_builds_in_a_catkin_workspace(tmp_path, spawn, ros):
    clone_into(tmp_path)
    subprocess.run([*BARE, "catkin_make", "-C", tmp_path, "install"], check=True, timeout=BUILD_SECONDS)
    expect_the_examples_and_a_whole_manual(tmp_path / "install")
    for space in ("devel", "install"):
        launched = spawn(sourcing(tmp_path / space / "setup.bash", *SIMULATE))
        expect_a_map_of_the_simulated_room(ros)
        launched.stop()
