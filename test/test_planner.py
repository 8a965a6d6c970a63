"""The example planner drives the simulated R550 on real ROS 2, knowing the room only through the node."""

import math

import pytest
from geometry_msgs.msg import Twist
from harness import ROOT, ROS_VERSION, messages, ros_args, wait_until
from harness.simulator import R550_INPUTS, simulator_command
from nav_msgs.msg import Odometry
from std_msgs.msg import String, UInt32

pytestmark = pytest.mark.skipif(ROS_VERSION != 2, reason="the planner uses rclpy")


@pytest.fixture
def unis(start):
    return start(**R550_INPUTS)


@pytest.fixture
def robot(unis, spawn):
    return spawn(simulator_command(unis, drive="cmd_vel"))


def start_planner(unis, spawn, x, y):
    return spawn([ROOT / "examples" / "planner.py", str(x), str(y), *ros_args(unis.ns, {}, {})])


def place(odometry):
    return odometry.pose.pose.position.x, odometry.pose.pose.position.y


def speed(odometry):
    return abs(odometry.twist.twist.linear.x) + abs(odometry.twist.twist.angular.z)


def test_planner_reaches_its_goal_without_touching_anything(unis, robot, spawn):
    # On the straight line lie a box that only the camera sees, the walker's path and the table.
    goal = (6.3, 0.0)
    odometry, contacts = unis.listen("odom", Odometry), unis.listen("unis_sim/contacts", UInt32, latched=True)
    planner = start_planner(unis, spawn, *goal)

    assert planner.wait(timeout=300) == 0
    assert planner.output().endswith("arrived\n")
    assert math.dist(place(odometry.next(lambda message: speed(message) == 0)), goal) < 0.35
    contacts.wait()
    assert [message.data for message in contacts.messages] == [0]


def test_planner_refuses_a_goal_on_the_low_box(unis, robot, spawn):
    planner = start_planner(unis, spawn, 1.6, 0.0)
    planner.wait_for_output("stopped: no way leads to the goal", timeout=60)
    assert planner.stop() == 130
    assert "Traceback" not in planner.output()


@pytest.mark.parametrize(("sensor", "topic"), [("lidar", "scan"), ("camera", "camera/depth/points")])
def test_planner_stops_while_a_sensor_is_silent(unis, robot, spawn, sensor, topic):
    odometry, commands = unis.listen("odom", Odometry), unis.listen("cmd_vel", Twist)
    silence = unis.publisher("unis_sim/silence", String)
    planner = start_planner(unis, spawn, 6.3, 0.0)
    odometry.wait(lambda message: speed(message) > 0, timeout=60)

    said = len(planner.output())
    silence.publish(String(data=sensor))
    robot.wait_for_output(rf"silent sensors: \[{sensor}\]")
    wait_until(lambda: topic in planner.output()[said:], f"the planner to blame {topic}")

    # The planner must command the stop itself, and keep to it, while the other sensor still talks.
    commands.next(lambda command: command == Twist())
    stopped = odometry.next(lambda message: speed(message) == 0)
    assert [commands.next() for _ in range(10)] == [Twist()] * 10
    assert odometry.next().pose == stopped.pose

    silence.publish(String(data=""))
    odometry.next(lambda message: speed(message) > 0, timeout=60)


def test_planner_creeps_where_no_sensor_has_looked(start, spawn):
    node = start(map_frame="odom", stale_after=3600)
    node.send_tf("odom", "base_link", static=True)
    node.send_tf("base_link", "laser", (0, 0, 0.2), static=True)
    node.wait_for_frame("laser")
    planner, commands = start_planner(node, spawn, 2.5, 0.0), node.listen("cmd_vel", Twist)
    pose, wheels = Odometry(header=messages.header("odom")), node.publisher("odom", Odometry)

    def drives_at(speed, ranges):
        wheels.publish(pose)
        node.send(messages.scan(ranges, at=node.ros.now(), first=-math.pi, increment=math.pi / 180))
        return commands.next().linear.x == pytest.approx(speed)

    # The lidar first gets no return from anything ahead, and then sees a wall 5 m away all round.
    wait_until(lambda: drives_at(0.1, [5.0] * 30 + [math.inf] * 330), "the planner to creep")
    planner.wait_for_output("slowing down before unknown space")
    wait_until(lambda: drives_at(0.6, [5.0] * 360), "the planner to speed up")
