"""The launch files under roslaunch, and the parameter file that they load."""

import os
import re
import subprocess

import rosgraph
import roslaunch
import rospy
import yaml
from harness import ROOT, messages, wait_until
from unis_msgs.srv import Knn

PARAMETER_FILE = ROOT / "launch/r550.yaml"
SETTINGS = yaml.safe_load(PARAMETER_FILE.read_text())["**"]["ros__parameters"]


def tidy(parameters):
    """Leave out map_dir, which depends on the user, and write empty lists one way."""
    return {name: [] if value == [""] else value for name, value in parameters.items() if name != "map_dir"}


def launch(spawn, *args):
    launched = spawn(["roslaunch", "--skip-log-check", "unis", *args], {"DISPLAY": ""})
    launched.wait_for_output(r"\bready\b")
    return launched


def test_the_parameter_file_names_every_parameter_and_each_default_that_it_changes(start):
    noted = re.findall(r"^ {4}(\w+):.*# Default: (.*)$", PARAMETER_FILE.read_text(), re.MULTILINE)
    defaults = SETTINGS | {name: yaml.safe_load(text) for name, text in noted}
    of_the_node = {name: value for name, value in defaults.items() if name not in SETTINGS["sources"]}
    assert tidy(of_the_node) == tidy(rospy.get_param(start().name))
    assert [name for name, _ in noted if defaults[name] == SETTINGS[name]] == []
    assert "# map_dir:" in PARAMETER_FILE.read_text()


def test_the_robots_launch_file_applies_the_parameter_file_and_publishes_no_transform(spawn):
    rospy.set_param("/unis/max_age", 1.0)  # as a killed node may have left it
    launched = launch(spawn, "r550.launch")
    in_force = rospy.get_param("/unis")
    del in_force["**"]  # the file itself
    for source in SETTINGS["sources"]:  # What the file leaves out of a source is in force too.
        in_force[source] = {name: in_force[source][name] for name in SETTINGS[source]}
    assert tidy(in_force) == tidy(SETTINGS)
    published, subscribed, _ = (
        {name for name, nodes in role if "/unis" in nodes} for role in rosgraph.Master("/tester").getSystemState()
    )
    assert {"/scan", "/camera/depth/image_raw", "/gps/fix"} <= subscribed
    assert not {"/tf", "/tf_static"} & published
    assert "WRN" not in launched.output()

    subprocess.run(["rosnode", "kill", "/unis"], check=True, timeout=60)
    assert launched.wait() == 0


def test_the_parameter_file_applies_in_a_namespace(spawn, ros):
    launched = spawn(
        ["roslaunch", "--skip-log-check", "unis", "r550.launch"], {"DISPLAY": "", "ROS_NAMESPACE": "rover"}
    )
    launched.wait_for_output(r"\bready\b")
    assert ros.get_parameter("/rover/unis", "max_points") == SETTINGS["max_points"]


def test_the_simulators_launch_file_maps_the_room(spawn, ros):
    launch(spawn, "sim.launch", "rviz:=false", "chassis:=mini_tank")
    knn = ros.client("/unis/knn", Knn)
    wait_until(lambda: len(knn.call(query=messages.stamped([0, 0, 0]), k=2000).neighbors.points) == 2000, "a map")
    knn.close()
    assert "mini_tank" in rospy.get_param("/robot_description")


def test_the_players_launch_file_maps_real_scans(spawn, ros, data):
    launch(spawn, "play.launch", "rviz:=false", f"data:={data / 'drive'}")
    knn = ros.client("/unis/knn", Knn)
    wait_until(lambda: knn.call(query=messages.stamped([0, 0, 0], "odom"), k=1).neighbors.points, "a map")
    knn.close()


def test_the_vendors_drivers_start_only_on_request(ros, tmp_path):
    vendor = tmp_path / "turn_on_wheeltec_robot"
    (vendor / "launch").mkdir(parents=True)
    (vendor / "package.xml").write_text(f"<package><name>{vendor.name}</name></package>")
    drivers = [vendor.name, "wheeltec_lidar", "wheeltec_camera"]
    for name in drivers:
        (vendor / f"launch/{name}.launch").write_text(f'<launch><node pkg="a" type="b" name="{name}"/></launch>')

    def nodes(*args):
        env = os.environ | {"ROS_PACKAGE_PATH": f"{tmp_path}:{os.environ['ROS_PACKAGE_PATH']}", "DISPLAY": ""}
        return subprocess.check_output(
            ["roslaunch", "--nodes", "unis", "r550.launch", *args], env=env, text=True
        ).split()

    assert nodes() == ["/unis"]
    assert nodes("drivers:=true") == [f"/{name}" for name in [*drivers, "unis"]]


def test_one_include_adds_the_layer_to_the_vendors_move_base_and_outlives_the_node(tmp_path):
    (tmp_path / "navigation.launch").write_text("""<launch>
        <rosparam ns="move_base/local_costmap">{width: 4.0, plugins: [{name: obstacle_layer}]}</rosparam>
        <include file="$(find unis)/launch/move_base.launch"><arg name="camera" value="false"/></include>
    </launch>""")
    config = roslaunch.config.load_config_default([str(tmp_path / "navigation.launch")], None, assign_machines=False)
    assert [(node.name, node.required) for node in config.nodes if node.package == "unis"] == [("unis", False)]
    assert config.params["/move_base/local_costmap/width"].value == 4.0
    for costmap in ("/move_base/global_costmap", "/move_base/local_costmap"):
        layers = [layer["name"] for layer in config.params[f"{costmap}/plugins"].value]
        assert layers[-2:] == ["unis_layer", "inflation_layer"]
        assert config.params[f"{costmap}/unis_layer/obstacles/topic"].value == "/unis/obstacles"
