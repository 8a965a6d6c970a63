"""The files that the ROS 2 launch files give the node. The wheels have no launch, so the test passes them itself."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import ROOT

LAUNCH = ROOT / "launch"


def test_the_robots_parameters_and_the_profile_for_large_clouds_take_effect_in_a_namespace(start, ros):
    profile = dict.fromkeys(
        ["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"], str(LAUNCH / "fastdds.xml")
    )
    node = start(args=["--ros-args", "--params-file", str(LAUNCH / "r550.yaml"), "--"], env=profile, max_age=7.0)
    assert ros.get_parameter(node.name, "max_points") == 500_000
    assert ros.get_parameter(node.name, "max_age") == 7.0
    assert "unknown" not in node.process.output()
    assert "XMLPARSER" not in node.process.output()
    segments = [Path(name.removesuffix("_el")) for name in node.process.open_files() if name.endswith("_el")]
    assert max(path.stat().st_size for path in segments if path.exists()) >= 32 << 20


def test_the_profile_for_large_clouds_opens_no_way_past_ros_localhost_only():
    profile = ElementTree.parse(LAUNCH / "fastdds.xml")
    assert [kind.text for kind in profile.findall(".//{*}transport_descriptor/{*}type")] == ["SHM"]
    assert profile.find(".//{*}useBuiltinTransports") is None, (
        "without ROS 2's own transport, no other machine is heard"
    )


@pytest.mark.parametrize("file", sorted(LAUNCH.glob("*.launch.xml")), ids=lambda file: file.name)
def test_a_launch_file_names_only_files_and_variables_that_exist(file):
    text = file.read_text()
    declared = {tag.get("name") for tag in ElementTree.fromstring(text) if tag.tag in ("arg", "let")}
    assert set(re.findall(r"\$\(var (\w+)\)", text)) <= declared
    for name in re.findall(r"\$\(find-pkg-share unis\)/([\w./]+)", text):
        assert (ROOT / name).is_file()
