"""The node among ROS 1's own tools, and with a master that comes late or starts again."""

import os
import platform
import re
import subprocess
import tarfile

import numpy as np
import rosgraph
import rospy
import rosservice
import yaml
from harness import BUILD, Process, messages, wait_until
from harness.ros1 import free_port, start_master
from harness.unis import SERVICES
from rosgraph_msgs.msg import Log
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String
from unis_msgs.srv import Knn


def tool(*argv):
    return subprocess.run(argv, stdout=subprocess.PIPE, text=True, timeout=60, check=True).stdout


def registered(node, uri=None):
    """Return the names of the topics and services that the master lists for a node."""
    state = rosgraph.Master("/tester", uri).getSystemState()
    return {name for role in state for name, nodes in role if node in nodes}


def test_rosservice_calls_and_every_checksum_is_that_of_the_srv_file(start):
    unis = start()
    unis.feed_points([[1, 0, 0], [3, 0, 0]])
    reply = yaml.safe_load(tool("rosservice", "call", f"{unis.name}/knn", "{query: {point: {x: 2.5}}, k: 1}"))
    assert reply["neighbors"]["distances"] == [0.5]
    for name, kind in SERVICES.items():
        service = f"{unis.name}/{name}"
        header = rosservice.get_service_headers(service, rosservice.get_service_uri(service))
        assert (header["type"], header["md5sum"]) == (kind._type, kind._md5sum)


def test_rosnode_shows_the_node_and_kills_it_cleanly(start):
    unis = start(save_on_exit=True)
    unis.feed_points([[1, 0, 0]])
    info = tool("rosnode", "info", unis.name)
    assert f"Pid: {unis.process.pid}" in info
    assert re.search(rf"topic: {unis.ns}/points\s+\* to: /tester\S+ \S+\s+\* direction: inbound", info)

    tool("rosnode", "kill", unis.name)
    assert unis.process.wait() == 0
    assert (unis.map_dir / "autosave.unis").exists()
    assert registered(unis.name) == set()
    assert not rospy.has_param(f"{unis.name}/voxel_size"), "a default was left to pass for the user's wish"


def test_the_static_program_finds_a_master_by_its_mdns_name(start, tmp_path):
    # No machine here announces a name, so this stands in for the C library's look-up.
    getent = tmp_path / "getent"
    getent.write_text('#!/bin/sh\n[ "$*" = "ahostsv4 -- robot.local" ] && echo "127.0.0.1       STREAM robot.local"\n')
    getent.chmod(0o755)
    master = os.environ["ROS_MASTER_URI"].replace("127.0.0.1", "robot.local")
    unis = start(binary=BUILD / "static/unis_node", env={"ROS_MASTER_URI": master, "PATH": str(tmp_path)})
    unis.feed_points([[1, 0, 0]])


def test_a_second_node_of_the_same_name_replaces_the_first(start, spawn, ros):
    unis = start()
    second = spawn([BUILD / "unis_node", *unis.args])
    assert unis.process.wait() == 0
    second.wait_for_output(r"\bready\b")
    assert unis.knn([0, 0, 0], 1).success


def test_names_follow_the_environment_and_the_arguments(spawn):
    args = ["__name:=mapper", "__log:=/dev/null", "~knn:=nearest", "_scan_topics:=[front, /rear]", "front:=~laser"]
    node = spawn([BUILD / "unis_node", *args], {"ROS_NAMESPACE": "robot/", "ROS_HOSTNAME": "localhost"})
    node.wait_for_output(r"\bready\b")
    assert {"/robot/nearest", "/robot/mapper/radius", "/robot/mapper/laser", "/rear"} <= registered("/robot/mapper")
    assert rosgraph.Master("/tester").lookupNode("/robot/mapper").startswith("http://localhost:")


def test_rosparam_changes_a_parameter_and_a_refused_change_is_put_back(start, ros):
    unis = start()
    unis.feed_points([[1, 0, 0]])
    log = ros.listen("/rosout", Log)
    tool("rosparam", "set", f"{unis.name}/max_results", "2")
    wait_until(lambda: not unis.knn([0, 0, 0], 3).success, "the lower limit to apply")

    for name, refused, kept in [("max_results", -1, 2), ("voxel_size", 0.2, 0.05)]:
        key = f"{unis.name}/{name}"
        rospy.set_param(key, refused)
        log.wait(lambda line, name=name: line.level == Log.WARN and f"refused the change of {name}" in line.msg)
        wait_until(lambda key=key, kept=kept: rospy.get_param(key) == kept, f"{name} to be put back")
    log.close()


def test_a_wrong_type_and_an_oversize_cloud_are_explained(start, ros):
    unis = start()
    wrong = ros.publisher(f"{unis.ns}/scan", String)
    unis.wait_status("input scan", lambda status: "refuses to send sensor_msgs/LaserScan" in status["message"])
    wrong.close()

    unis.send(PointCloud2(data=bytes(128 << 20)))
    unis.wait_status("input points", lambda status: "128 MiB" in status["message"])
    unis.feed_points([[1, 0, 0]])


def test_the_node_waits_for_a_late_master(ros):
    port = free_port()
    uri = f"http://127.0.0.1:{port}/"
    with Process([BUILD / "unis_node"], {"ROS_MASTER_URI": uri}) as impatient:
        impatient.wait_for_output("waiting for the ROS master")
        assert impatient.stop() == 0
    with Process([BUILD / "unis_node"], {"ROS_MASTER_URI": uri}) as node:
        node.wait_for_output("waiting for the ROS master")
        with start_master(port):
            node.wait_for_output(r"\bready\b")
            assert "/unis/knn" in registered("/unis", uri)


def test_the_map_and_the_parameters_outlive_the_master(start, ros):
    unis = start(max_range=7.0)
    unis.feed_points([[1, 0, 0]])
    before = registered(unis.name)

    ros.restart_master()
    wait_until(lambda: registered(unis.name) == before, "the node to register again")
    wait_until(lambda: rospy.get_param(f"{unis.name}/max_range", None) == 7.0, "the parameters to be back")
    unis.feed_points([[2, 0, 0]])
    newcomer = rospy.ServiceProxy(f"{unis.name}/knn", Knn)
    assert newcomer(query=messages.stamped([0, 0, 0]), k=5).neighbors.distances == (1, 2)


def test_the_arm64_release_answers_exactly_on_a_cortex_a57(start, tmp_path):
    tarball = max((BUILD / "dist").glob("unis-*-linux-arm64.tar.gz"), key=lambda path: path.stat().st_mtime)
    with tarfile.open(tarball) as archive:
        archive.extract("unis/bin/unis_node", tmp_path)
    qemu = [] if platform.machine() == "aarch64" else ["qemu-aarch64", "-cpu", "cortex-a57"]
    unis = start(binary=tmp_path / "unis/bin/unis_node", prefix=qemu, voxel_size=0.0)

    random = np.random.default_rng(57)
    points = random.uniform(1, 9, (20_000, 3)).astype(np.float32)
    unis.feed_points(points)
    for place in random.uniform(0, 10, (10, 3)):
        distances = np.sort(np.linalg.norm(points - place, axis=1))
        np.testing.assert_allclose(unis.knn(place, 40).neighbors.distances, distances[:40], atol=1e-4)
        np.testing.assert_allclose(unis.radius(place, 1.0).neighbors.distances, distances[distances <= 1], atol=1e-4)
