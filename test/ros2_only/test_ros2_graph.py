"""Names, /rosout, delivery and overlapping calls on ROS 2."""

import contextlib
import re

import numpy as np
from harness import BUILD, messages, wait_until
from rcl_interfaces.msg import Log
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan, PointCloud2
from unis_msgs.srv import Knn

try:
    from rclpy.event_handler import PublisherEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks


def reliabilities(ros, topic):
    return [reader.qos_profile.reliability for reader in ros.node.get_subscriptions_info_by_topic(topic)]


def test_the_name_the_namespace_topics_and_services_can_be_remapped(ros, spawn):
    rules = ["__node:=index", "__ns:=/robot/front", "points:=/lidar/cloud", "~/knn:=/nearest"]
    spawn([BUILD / "unis_node", "--ros-args", *(word for rule in rules for word in ("-r", rule))])
    with (
        contextlib.closing(ros.publisher("/lidar/cloud", PointCloud2)) as lidar,
        contextlib.closing(ros.client("/nearest", Knn)) as nearest,
    ):

        def answer():
            lidar.publish(messages.cloud([1, 2, 3], "odom"))
            return nearest.call(k=1).neighbors.points

        assert messages.xyz(wait_until(answer, "the cloud to enter the map")).tolist() == [[1, 2, 3]]
    wait_until(lambda: ("index", "/robot/front") in ros.node.get_node_names_and_namespaces(), "the node's name")
    wait_until(lambda: "/robot/front/index/radius" in dict(ros.node.get_service_names_and_types()), "its services")
    with contextlib.closing(ros.publisher("/robot/front/scan", LaserScan)) as scan:
        scan.wait_for_subscriber()


def test_warnings_reach_rosout_even_for_a_late_viewer(ros, start):
    node = start(voxel_sise=0.1)
    with contextlib.closing(ros.listen("/rosout", Log, latched=True)) as rosout:
        line = rosout.wait(lambda line: line.name == f"{node.ns[1:]}.unis" and "voxel_sise" in line.msg)
    assert line.level == 30
    assert abs(ros.seconds(line.stamp) - ros.now()) < 600


def test_reliability_follows_the_publishers(ros, start):
    node = start()
    topic = node.resolve("points")

    def wait_for(policy):
        wait_until(lambda: reliabilities(ros, topic) == [policy], f"the node to subscribe as {policy.name}")

    def deliver(publisher, place):
        def arrived():
            publisher.publish(messages.cloud(place, "odom"))
            return node.holds(place)

        wait_until(arrived, f"the point {place}")

    reliable = node.publisher("points", PointCloud2)
    wait_for(ReliabilityPolicy.RELIABLE)
    deliver(reliable, [1, 0, 0])
    with contextlib.closing(ros.publisher(topic, PointCloud2, reliable=False)) as best_effort:
        wait_for(ReliabilityPolicy.BEST_EFFORT)
        deliver(best_effort, [0, 1, 0])
        deliver(reliable, [0, 0, 1])
    wait_for(ReliabilityPolicy.RELIABLE)
    deliver(reliable, [-1, 0, 0])


def test_a_best_effort_driver_gets_no_false_alarm_even_when_it_restarts(ros, start):
    node = start(wait=False)
    topic, alarms = node.resolve("scan"), []
    callbacks = PublisherEventCallbacks(incompatible_qos=alarms.append)
    for _ in range(2):
        driver = ros.node.create_publisher(LaserScan, topic, qos_profile_sensor_data, event_callbacks=callbacks)
        wait_until(driver.get_subscription_count, "the node to subscribe")
        node.wait_status("input scan", lambda status: status["publishers"] == 1)
        ros.node.destroy_publisher(driver)
        wait_until(lambda: ReliabilityPolicy.BEST_EFFORT not in reliabilities(ros, topic), "the node to notice")
    assert alarms == []


def test_qos_overrides_are_obeyed_or_named(ros, start, tmp_path):
    file = tmp_path / "qos.yaml"
    file.write_text("""
        /**:
          ros__parameters:
            qos_overrides:
              /qos/in: {subscription: {reliability: best_effort, liveliness: automatic}}
              /qos/out: {publisher: {durability: transient_local}}
              /qos/absent: {subscription: {depth: 3}}
    """)
    rules = ["-r", "points:=/qos/in", "-r", "~/obstacles:=/qos/out"]
    node = start(args=["--ros-args", "--params-file", str(file), *rules, "--"])
    assert wait_until(lambda: reliabilities(ros, "/qos/in"), "the subscription") == [ReliabilityPolicy.BEST_EFFORT]
    (writer,) = wait_until(lambda: ros.node.get_publishers_info_by_topic("/qos/out"), "the publisher")
    assert writer.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
    assert ros.get_parameter(node.name, "qos_overrides./qos/in.subscription.reliability") == "best_effort"
    named = re.findall(r"qos_overrides\.(\S+)", node.process.output())
    assert named == ["/qos/absent.subscription.depth", "/qos/in.subscription.liveliness"]


def test_a_publisher_that_cannot_be_heard_is_explained(ros, start):
    node = start(reliability="reliable")
    with contextlib.closing(ros.publisher(node.resolve("points"), PointCloud2, reliable=False)):
        node.wait_status("input points", lambda status: "best-effort" in status["message"])
    with contextlib.closing(ros.publisher(node.resolve("fix"), LaserScan)):
        node.wait_status("input fix", lambda status: "sensor_msgs/msg/LaserScan" in status["message"])


def test_a_burst_of_calls_is_answered_whole_and_each_with_its_own_reply(ros, start):
    node = start(voxel_size=0.0)
    places = np.arange(1, 301).reshape(-1, 3) / 10
    node.feed_points(places)
    client = ros.node.create_client(Knn, f"{node.name}/knn", qos_profile=QoSProfile(depth=len(places)))
    wait_until(client.service_is_ready, "the service")
    calls = [client.call_async(Knn.Request(query=messages.stamped(place), k=1)) for place in places]
    wait_until(lambda: all(call.done() for call in calls), "every reply")
    answers = np.vstack([messages.xyz(call.result().neighbors.points) for call in calls])
    np.testing.assert_allclose(answers, places, atol=1e-5)
    ros.node.destroy_client(client)
