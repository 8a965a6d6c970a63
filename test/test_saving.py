"""~/save_map and ~/load_map, saving by itself, and the bounds on what callers can touch."""

import math
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from harness import messages, wait_until
from harness.answers import Pose, assert_refused, assert_reply, assert_same_points, scatter
from harness.recordings import read_pcd

POINTS = scatter(500)
HERE = (0, 0, 0)


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_shared(voxel_size=0)


@pytest.fixture
def node(shared):
    """A node that holds POINTS and a fix, and has saved them as room.unis."""
    assert shared.call("reset").success
    shared.feed_points(POINTS)
    shared.send(messages.fix(50, 7))
    wait_until(lambda: fixes(shared), "the fix")
    reply = shared.call("save_map", name="room.unis")
    assert (reply.success, reply.points) == (True, len(POINTS)), reply.message
    return shared


def fixes(node):
    return node.call("nearby_fixes", latitude=50.0, longitude=7.0, k=5).fixes


def test_a_restarted_node_gives_the_same_answers_but_does_not_call_them_fresh(start, node):
    again = start(map_dir=node.map_dir, voxel_size=0)
    reply = again.call("load_map", name="room.unis")
    assert (reply.success, reply.points) == (True, len(POINTS))
    reply = again.knn(HERE, 600)
    assert_reply(reply, POINTS, HERE)
    assert (reply.neighbors.header.frame_id, reply.neighbors.data_age) == ("odom", math.inf)
    assert [(fix.latitude, fix.longitude) for fix in fixes(again)] == [(50, 7)]


def test_a_load_replaces_the_map(node):
    node.feed_points([(20, 0, 0)])
    assert node.call("load_map", name="room.unis").success
    assert_same_points(node.points(), POINTS)


def test_a_map_from_another_frame_needs_a_placement(start, node):
    other = start(map_dir=node.map_dir, map_frame="site", voxel_size=0)
    assert_refused(other.call("load_map", name="room.unis"), "odom", "site", "placement")
    pose = Pose((10, -4, 1), messages.yaw(1))
    assert_refused(
        other.call("load_map", name="room.unis", placement=messages.transform((math.nan, 0, 0))), "placement"
    )
    assert other.call("load_map", name="room.unis", placement=messages.transform(pose.xyz, pose.quat)).success
    assert_same_points(other.points(), pose.to_parent(POINTS))


DAMAGE = {
    "cut": lambda saved: saved[: len(saved) // 2],
    "one byte short": lambda saved: saved[:-1],
    "empty": lambda _: b"",
    "foreign": lambda _: b"# .PCD v0.7\n" * 50,
    "newer": lambda saved: saved[:8] + b"\x03" + saved[9:],
    "one bit flipped": lambda saved: saved[:1000] + bytes([saved[1000] ^ 1]) + saved[1001:],
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_bad_file_is_refused_by_name_and_the_map_stays(node, damage):
    (node.map_dir / "bad.unis").write_bytes(damage((node.map_dir / "room.unis").read_bytes()))
    node.feed_points([(20, 0, 0)])
    assert_refused(node.call("load_map", name="bad.unis"), "bad.unis")
    assert_same_points(node.points(), [*POINTS, (20, 0, 0)])


def test_what_is_not_a_file_is_refused_without_hanging(node):
    os.mkfifo(node.map_dir / "pipe.unis")
    (node.map_dir / "folder.unis").mkdir()
    for name in ("missing.unis", "pipe.unis", "folder.unis"):
        assert_refused(node.call("load_map", name=name), name)
    assert_refused(node.call("save_map", name="folder.unis"), "folder.unis")


def test_a_name_ending_in_pcd_exports_the_points(node):
    assert node.call("save_map", name="room.pcd").points == len(POINTS)
    assert_same_points(read_pcd(node.map_dir / "room.pcd"), POINTS)


def test_a_name_is_only_text(node):
    name = "Büro 2; $(date) %d *.unis"
    assert node.call("save_map", name=name).success
    assert (node.map_dir / name).is_file()
    assert node.call("load_map", name=name).points == len(POINTS)


@pytest.mark.parametrize("name", ["", ".", "..", "../out.unis", "{outside}/out.unis", "sub/out.unis", "x" * 5000])
def test_a_path_is_not_a_name(node, name):
    outside = node.map_dir.parent
    (outside / "out.unis").write_bytes(saved := (node.map_dir / "room.unis").read_bytes())
    (node.map_dir / "sub").mkdir(exist_ok=True)
    node.feed_points([(20, 0, 0)])
    for service in ("save_map", "load_map"):
        assert_refused(node.call(service, name=name.format(outside=outside)), "name")
    assert (outside / "out.unis").read_bytes() == saved
    assert not any((node.map_dir / "sub").iterdir())


def test_a_symbolic_link_leads_nowhere_outside_map_dir(node, tmp_path):
    (tmp_path / "theirs.unis").write_bytes(saved := (node.map_dir / "room.unis").read_bytes())
    links = {
        "absolute.unis": tmp_path / "theirs.unis",
        "relative.unis": os.path.relpath(tmp_path / "theirs.unis", node.map_dir),
        "dangling.pcd": tmp_path / "new.pcd",
    }
    node.feed_points([(20, 0, 0)])
    for name, target in links.items():
        (node.map_dir / name).symlink_to(target)
        assert_refused(node.call("load_map", name=name), name)
        node.call("save_map", name=name)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"theirs.unis": saved}


def test_read_only_turns_off_all_that_changes_or_saves_the_map(start, node):
    guarded = start(map_dir=node.map_dir, read_only=True)
    guarded.feed_points([(1, 1, 1)])
    for service, fields in {
        "reset": {},
        "clear_box": {"max_corner": messages.point((9, 9, 9))},
        "save_map": {"name": "guarded.unis"},
        "load_map": {"name": "room.unis"},
    }.items():
        assert_refused(guarded.call(service, **fields), "read_only")
    guarded.ros.set_parameter(guarded.name, "read_only", False)
    wait_until(lambda: guarded.ros.get_parameter(guarded.name, "read_only"), "read_only to stay on")
    assert_same_points(guarded.points(), [(1, 1, 1)])
    assert not (node.map_dir / "guarded.unis").exists()


def test_loading_at_start_into_an_odometry_frame_needs_consent(start, node):
    settings = {"map_dir": node.map_dir, "voxel_size": 0, "load_at_start": "room.unis"}
    refusing = start(wait=False, **settings)
    assert_same_points(start(load_into_odometry=True, **settings).points(), POINTS)
    assert refusing.process.wait() == 1
    assert "load_into_odometry" in refusing.process.output()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_map_saved_on_exit_is_there_at_the_next_start(start, stop):
    settings = {"map_frame": "site", "voxel_size": 0, "save_on_exit": True, "load_at_start": "autosave.unis"}
    first = start(**settings)
    first.feed_points(POINTS, "site")
    assert first.process.stop(stop) == 0
    assert_same_points(start(map_dir=first.map_dir, **settings).points(), POINTS)


def test_a_save_that_runs_out_of_room_is_reported_and_spares_the_earlier_file(start):
    node = start(voxel_size=0, prefix=["prlimit", f"--fsize={4 << 20}"])
    node.feed_points(POINTS)
    assert node.call("save_map", name="room.unis").success
    node.feed_points(scatter(400_000, seed=1))
    assert_refused(node.call("save_map", name="room.unis"), "room.unis")
    assert [path.name for path in node.map_dir.iterdir()] == ["room.unis"]
    assert node.call("load_map", name="room.unis").points == len(POINTS)


def test_a_node_killed_in_the_middle_of_a_periodic_save_leaves_the_earlier_file(start):
    node, points = start(voxel_size=0, autosave_period=0.1), scatter(300_000)
    node.feed_points(points)
    saved = node.map_dir / "autosave.unis"
    wait_until(lambda: saved.exists() and saved.stat().st_size > points.size * 4, "the first save")

    def frozen_while_writing():
        """Stop the node, and leave it so if it has a file half written."""
        os.kill(node.process.pid, signal.SIGSTOP)
        threads = Path(f"/proc/{node.process.pid}/task")
        wait_until(lambda: all(") T " in stat.read_text() for stat in threads.glob("*/stat")), "every thread to stop")
        written = [Path(name) for name in node.process.open_files() if Path(name).parent == node.map_dir]
        if any(0 < path.stat().st_size < points.size * 4 for path in written):
            return True
        os.kill(node.process.pid, signal.SIGCONT)
        node.send(messages.cloud(np.random.uniform(1, 2, 3), "odom"))
        return False

    wait_until(frozen_while_writing, "a save in progress", timeout=120)
    node.process.stop(signal.SIGKILL)
    again = start(map_dir=node.map_dir, voxel_size=0)
    assert again.call("load_map", name=saved.name).points >= len(points)
    assert again.holds(points[0])
