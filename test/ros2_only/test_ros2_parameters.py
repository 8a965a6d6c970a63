"""The parameter services, parameter files and /parameter_events, as rclpy's own client sees them."""

import contextlib

import pytest
from harness import wait_until
from rcl_interfaces import srv
from rcl_interfaces.msg import ParameterEvent, ParameterType
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock


@pytest.fixture(scope="module")
def node(start_shared):
    return start_shared(voxel_size=0.1, scan_topics=["front", "rear"])


def ask(node, service, **fields):
    kind = getattr(srv, service.title().replace("_", ""))
    with contextlib.closing(node.ros.client(f"{node.name}/{service}", kind)) as client:
        return client.call(**fields)


def get(node, *names):
    return [parameter_value_to_python(value) for value in ask(node, "get_parameters", names=names).values]


def settings(**values):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


def test_every_listed_parameter_has_a_value_a_type_and_a_description(node):
    names = ask(node, "list_parameters").result.names
    assert {"voxel_size", "max_points", "cloud_topics", "use_sim_time"} <= set(names)
    values = ask(node, "get_parameters", names=names).values
    descriptors = ask(node, "describe_parameters", names=names).descriptors
    types = list(ask(node, "get_parameter_types", names=names).types)
    assert ParameterType.PARAMETER_NOT_SET not in types
    assert types == [value.type for value in values] == [descriptor.type for descriptor in descriptors]
    assert [descriptor.name for descriptor in descriptors if descriptor.description] == names
    assert ask(node, "list_parameters", prefixes=["voxel_size"]).result.names == ["voxel_size"]


def test_values_are_those_in_force(node):
    assert get(node, "voxel_size", "scan_topics", "max_points", "absent") == [0.1, ["front", "rear"], 2_000_000, None]
    fixed, live = ask(node, "describe_parameters", names=["voxel_size", "max_age"]).descriptors
    assert (fixed.read_only, live.read_only) == (True, False)


def test_each_setting_gets_its_own_answer(node):
    wishes = settings(max_range=50, voxel_size=0.2, max_age=-1.0, min_range="near", absent=1)
    results = ask(node, "set_parameters", parameters=wishes).results
    assert [result.successful for result in results] == [True, False, False, False, False]
    assert all(wish.name in result.reason for wish, result in zip(wishes[1:], results[1:], strict=True))
    max_range, *others = get(node, "max_range", "voxel_size", "max_age", "min_range")
    assert (max_range, type(max_range), others) == (50, float, [0.1, 0, 0.1])


def test_an_atomic_setting_changes_all_or_nothing(node):
    refused = ask(node, "set_parameters_atomically", parameters=settings(max_results=7, window_radius=-1.0))
    assert not refused.result.successful
    assert get(node, "max_results") == [100_000]
    taken = ask(node, "set_parameters_atomically", parameters=settings(max_results=7, window_radius=9.0))
    assert taken.result.successful, taken.result.reason
    assert get(node, "max_results", "window_radius") == [7, 9.0]
    assert not node.knn([0, 0, 0], 8).success


def test_a_change_is_announced(ros, node):
    def announced():
        ask(node, "set_parameters", parameters=settings(stale_after=3.0))
        return [event for event in events.messages if event.node == node.name and event.changed_parameters]

    with contextlib.closing(ros.listen("/parameter_events", ParameterEvent)) as events:
        assert wait_until(announced, "a parameter event")[-1].changed_parameters == settings(stale_after=3.0)


def test_simulated_time_can_be_switched_on_while_running(ros, start):
    node = start()
    assert ask(node, "set_parameters", parameters=settings(use_sim_time=True)).results[0].successful
    assert get(node, "use_sim_time") == [True]
    with contextlib.closing(ros.listen("/parameter_events", ParameterEvent)) as events:

        def stamped_by_the_clock():
            node.publisher("clock", Clock).publish(Clock(clock=ros.stamp(42)))
            ask(node, "set_parameters", parameters=settings(stale_after=3.0))
            return any(event.node == node.name and event.stamp.sec == 42 for event in events.messages)

        wait_until(stamped_by_the_clock, "the node to follow /clock")


def test_a_parameter_file_sets_this_node_and_the_command_line_wins(start, tmp_path):
    file = tmp_path / "robot's parameters.yaml"
    file.write_text(
        "/**/unis: {ros__parameters: {max_range: 7, max_age: 5.0, cloud_topics: [a, b], fix_topics: []}}\n"
        "/**/other: {ros__parameters: {voxel_size: 9.0}}\n"
    )
    node = start(args=["--ros-args", "--params-file", str(file), "--"], max_age=6.0)
    names = "max_range", "max_age", "cloud_topics", "fix_topics", "voxel_size"
    assert get(node, *names) == [7.0, 6.0, ["a", "b"], [], 0.05]


def test_parameters_for_another_node_are_pointed_out_whatever_else_is_set(start, tmp_path):
    file = tmp_path / "parameters.yaml"
    file.write_text("unis_node: {ros__parameters: {max_range: 7.0}}\n")
    node = start(args=["--ros-args", "--params-file", str(file), "-p", "index:max_age:=1.0", "--"], max_range=9.0)
    assert f"{file} are for unis_node, but this node is {node.name}" in node.process.output()
    assert f"is for index, but this node is {node.name}" in node.process.output()
