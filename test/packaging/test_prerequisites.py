"""What a newcomer is told when something is missing. The tools here are stand-ins, so nothing is installed."""

import shutil
import subprocess

import pytest
from harness import ROOT


@pytest.fixture
def run(tmp_path):
    """Runs a command with only the basic tools on PATH, and the given shell scripts as further ones."""
    for name in ("bash", "env", "flock", "make", "sed", "sort", "true"):
        (tmp_path / name).symlink_to(shutil.which(name))

    def run(*argv, **scripts):
        for name, script in scripts.items():
            tool = tmp_path / name.replace("_", "-")
            tool.write_text(f"#!/bin/sh\n{script}\n")
            tool.chmod(0o755)
        env = {"PATH": str(tmp_path)}
        return subprocess.run(argv, cwd=ROOT, env=env, capture_output=True, text=True, timeout=60)

    return run


@pytest.mark.parametrize("goal", ["demo", "demo ROS=1", "test", "dist"])
@pytest.mark.parametrize(("tools", "found"), [({}, "none"), ({"go": "echo go1.9.7"}, "go1.9.7")])
def test_without_a_recent_go_make_stops_before_it_does_anything(run, goal, tools, found):
    result = run("make", *goal.split(), **tools)
    assert result.returncode != 0
    assert result.stdout == ""
    assert result.stderr.startswith("UnIS needs Go 1.")
    assert f"PATH has {found}: install" in result.stderr


def install_as_a_user(run, **tools):
    only_a_is_there = 'for last; do :; done; [ "$last" = a ] && echo installed'
    script = ROOT / ".ci/apt-install.sh"
    return run(script, "a", "b", id="echo 1000", apt_get='echo "$*" >&2', dpkg_query=only_a_is_there, **tools)


def test_sudo_installs_what_is_missing_after_saying_so(run):
    result = install_as_a_user(run, sudo='shift 2; echo "sudo $1" >&2; exec "$@"')
    assert result.returncode == 0
    assert result.stderr.startswith("Installing system-wide, with apt-get: b\n")
    by_sudo, installation = result.stderr.splitlines()[-2:]
    assert by_sudo == "sudo env"
    assert installation.endswith("install -y --no-install-recommends --no-remove b")


@pytest.mark.parametrize(("tools", "lines"), [({}, 1), ({"sudo": "exit 1"}, 2)], ids=["absent", "refusing"])
def test_without_sudo_the_command_for_root_is_given(run, tools, lines):
    result = install_as_a_user(run, **tools)
    assert result.returncode == 1
    assert result.stderr.endswith("As root, run: apt-get install b\n")
    assert result.stderr.count("\n") == lines
