"""Usage: check_imports.py CHECKOUT

Checks that imports between our Go packages point one way. Tests may import what they like.
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

MODULE = "github.com/unis/unis/"

# From the top down. A room may import its own sub-packages and the rooms of later rows.
ROWS = [
    ["bench", "examples", "test", "queryplan/internal/retrain"],  # The last is a command, which nothing imports.
    ["cmd/unis_node", "cmd/unis_sim", "cmd/unis"],
    ["internal/connect"],
    ["internal/ros2", "internal/ros1", "internal/node"],
    ["internal/publish"],
    ["internal/service", "internal/sensor"],
    ["internal/draw", "internal/rosgeom"],
    ["internal/transport", "rosmsgs"],
    ["internal/mapper"],
    ["internal/config"],
    ["internal/frames", "internal/livemap"],
    ["internal/cloud", "internal/cloudfile", "internal/sim"],
    ["internal/tf", "internal/geo", "internal/pool", "internal/bulk"],
    ["internal/limits", "internal/release", "internal/realdata", "internal/monitor"],
    ["queryplan"],
    ["spatial"],
    ["learnedsplit", "rebalance"],
]
ROW_OF = {room: number for number, row in enumerate(ROWS) for room in row}
KNOWS_ROS = {room for row in ROWS[: ROW_OF["rosmsgs"] + 1] for room in row} - {"cmd/unis"} | {"internal/cloud"}


def room_of(package: str) -> str | None:
    return next((room for room in ROW_OF if f"{package}/".startswith(f"{room}/")), None)


def faults(package: str, imports: list[str]) -> Iterator[str]:
    room = room_of(package)
    if room is None:
        yield f"{package} has no place in the table of {Path(__file__).name}"
        return
    for path in imports:
        other = room_of(path.removeprefix(MODULE)) if path.startswith(MODULE) else None
        if other and other != room and ROW_OF[other] <= ROW_OF[room]:
            yield f"{package} imports {other}, which is not below it"
        if room not in KNOWS_ROS and ("goroslib" in path or other in KNOWS_ROS):
            yield f"{package} must not know of ROS, but imports {path}"
        if path == "C" and room != "internal/ros2":
            yield f"{package} uses cgo, which only internal/ros2 may"


def imports_of(source: str) -> list[str]:
    """Return what a Go file imports. gofmt has put each declaration, and the end of each block, in the first column."""
    blocks = re.findall(r"^import (\(.*?^\)|[^\n]*)", source, re.MULTILINE | re.DOTALL)
    return [path for block in blocks for path in re.findall(r'^\s*[\w.]*\s*"([^"]+)"', block, re.MULTILINE)]


def go_files(root: Path) -> Iterator[Path]:
    """Yield the files of every platform and set of tags, where go list would show only those of one."""
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = [name for name in subfolders if name not in ("build", "testdata") and name[0] not in "._"]
        yield from (Path(folder, name) for name in names if name.endswith(".go") and not name.endswith("_test.go"))


def check(root: Path) -> list[str]:
    found: set[str] = set()
    for file in go_files(root):
        found.update(faults(file.parent.relative_to(root).as_posix(), imports_of(file.read_text(encoding="utf-8"))))
    return sorted(found)


if __name__ == "__main__":
    if problems := check(Path(sys.argv[1])):
        sys.exit("\n".join(problems))
    print("Imports point one way.")
