"""Fixtures for the tests against real ROS. Source build/ros2.env or build/ros1.env, then run `pytest test`."""

import contextlib
import signal

import pytest

# This must precede the import, to give the assertions there the detail that those in tests have.
pytest.register_assert_rewrite("harness")

from harness import DATA, ROS_VERSION, Process, Unis, connect  # noqa: E402

# The packaging tests have a make target of their own.
collect_ignore = ["ros2_only" if ROS_VERSION == 1 else "ros1_only", "packaging"]

# A shell starts a background job with SIGINT ignored. The children would inherit that, and have to be killed.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def ros():
    """The client, on a ROS graph of its own that child processes join."""
    with contextlib.closing(connect()) as client:
        yield client


@contextlib.contextmanager
def node_starter(ros, tmp_path_factory):
    def start(*, wait=True, **params):
        options = {name: params.pop(name) for name in ("args", "env", "prefix", "binary") if name in params}
        params.setdefault("map_dir", tmp_path_factory.mktemp("unis") / "maps")
        given = {name: value for name, value in params.items() if value is not None}
        node = nodes.enter_context(contextlib.closing(Unis(ros, given, **options)))
        if wait:
            node.wait_until_ready()
        return node

    with contextlib.ExitStack() as nodes:
        yield start


@pytest.fixture
def start(ros, tmp_path_factory):
    """A function that starts a node with the given parameters. map_dir is a new folder, unless it is given as None."""
    with node_starter(ros, tmp_path_factory) as starter:
        yield starter


@pytest.fixture(scope="module")
def start_shared(ros, tmp_path_factory):
    """The same as start, for nodes that a module's tests share."""
    with node_starter(ros, tmp_path_factory) as starter:
        yield starter


@pytest.fixture
def spawn(ros):
    """A function that starts any command on the test's graph."""
    with contextlib.ExitStack() as children:
        yield lambda argv, env=None: children.enter_context(Process(argv, env))


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    if not DATA.is_dir():
        pytest.skip(f"no real data in {DATA}: UNIS_DATA names its folder")
    return DATA


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """Show what the child processes last said when a test fails."""
    report = (yield).get_result()
    if report.failed:
        report.sections += [(f"output of {child.name}", child.output()[-4000:]) for child in Process.alive]
