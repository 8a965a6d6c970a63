"""The command line, a clean exit, and the one line that each of a newcomer's mistakes ends in."""

import json
import os
import signal
from pathlib import Path

import pytest
from harness import BUILD, wait_until

NODE = BUILD / "unis_node"
NO_ROS = dict.fromkeys(["ROS_VERSION", "AMENT_PREFIX_PATH", "LD_LIBRARY_PATH", "ROS_MASTER_URI"], "")


def only_line(process):
    assert process.wait() != 0
    (line,) = process.output().splitlines()
    return line


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_node_cleanly(ros, start, stop):
    node = start()

    def listed():
        return ("unis", node.ns) in ros.node.get_node_names_and_namespaces()

    wait_until(listed, "the node to join the graph")
    assert node.process.stop(stop) == 0
    wait_until(lambda: not listed(), "the node to leave the graph")
    assert "WRN" not in node.process.output()


@pytest.mark.parametrize(("flag", "expected"), [("--help", "--ros-args -p name:=value"), ("--version", "unis_node 1.")])
def test_help_and_version_need_no_ros(spawn, flag, expected):
    process = spawn([NODE, flag], NO_ROS)
    assert process.wait() == 0
    assert expected in process.output()


def test_json_logs(start):
    output = start(args=["--log-json"]).process.output()
    lines = [json.loads(line) for line in output.splitlines()]
    assert any(line["level"] == "info" and line["message"].startswith("ready") for line in lines)


@pytest.mark.parametrize(
    ("args", "env", "advice"),
    [
        ([], NO_ROS, "source build/ros2.env"),
        (["--ros", "2"], NO_ROS, "source build/ros2.env"),
        (["_voxel_size:=0.1"], {}, "--ros-args -p name:=value"),
        (["--ros-args", "voxel_size:=0.1"], {}, "-p name:=value"),
        (["--ros-args", "-p", "voxel_size:=-1.0"], {}, "voxel_size"),
        (["--ros-args", "--params-file", "absent.yaml"], {}, "absent.yaml"),
    ],
)
def test_a_mistake_ends_in_one_line(spawn, args, env, advice):
    assert advice in only_line(spawn([NODE, *args], env))


@pytest.mark.parametrize("box", ["[-0.1, -0.1, 0, 0.1, 0.1, 0.2]", "[0, -0.1, 0, 1, 1, 1]"])
def test_a_list_of_mixed_numbers_ends_in_one_line(spawn, tmp_path, box):
    file = tmp_path / "parameters.yaml"
    file.write_text(f"/**:\n  ros__parameters:\n    self_box: {box}\n")
    line = only_line(spawn([NODE, "--ros-args", "--params-file", file]))
    assert "line 3" in line
    assert "write 0.0" in line


def test_a_missing_unis_msgs_ends_in_one_line(spawn, tmp_path):
    for folder in filter(None, os.environ["LD_LIBRARY_PATH"].split(":")):
        for library in Path(folder).glob("*.so*"):
            if "unis_msgs" not in library.name and not (tmp_path / library.name).is_symlink():
                (tmp_path / library.name).symlink_to(library)
    assert "no ROS 2 package unis_msgs" in only_line(spawn([NODE], {"LD_LIBRARY_PATH": str(tmp_path)}))


def test_a_binary_without_ros2_says_so(spawn):
    assert "built without ROS 2" in only_line(spawn([BUILD / "static" / "unis_node"]))
