"""A colcon build of the clone."""

import subprocess

from harness import ROOT
from workspace import (
    BUILD_SECONDS,
    clone_into,
    expect_a_map_of_the_simulated_room,
    expect_the_examples_and_a_whole_manual,
)


def test_the_clone_builds_in_a_colcon_workspace(tmp_path, spawn, ros):
    clone_into(tmp_path)
    subprocess.run(["colcon", "build"], cwd=tmp_path, check=True, timeout=BUILD_SECONDS)
    install = tmp_path / "install"
    assert {path.name for path in install.iterdir() if path.is_dir()} == {"unis", "unis_msgs"}
    expect_the_examples_and_a_whole_manual(install / "unis")

    # The wheels have no ros2 command, so this starts the two programs as sim.launch.xml would.
    sourced = ["sh", "-c", 'cd "$0" && . ./local_setup.sh && exec "$@"', install]
    parameters = install / "unis/share/unis/launch/r550.yaml"
    spawn([*sourced, install / "unis/lib/unis/unis_node", "--ros-args", "--params-file", parameters])
    spawn([*sourced, install / "unis/lib/unis/unis_sim", "--ros-args", "-p", "depth_image:=true"])
    expect_a_map_of_the_simulated_room(ros)
    assert {path.name for path in parameters.parent.glob("*.xml")} == {path.name for path in ROOT.glob("launch/*.xml")}
