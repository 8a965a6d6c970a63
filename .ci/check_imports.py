"""Checks that imports between our Go packages point one way. Tests may import what they like."""

import re
import subprocess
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
    ["internal/transport", "rosmsgs"],
    ["internal/livemap"],
    ["internal/cloud", "internal/cloudfile", "internal/sim"],
    ["internal/tf", "internal/geo", "urdf"],
    ["internal/limits", "internal/realdata"],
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


def main() -> int:
    # The files are read here, since go list would show only those of one platform and one set of tags.
    root = Path(__file__).resolve().parent.parent
    listing = subprocess.check_output(["go", "list", "-e", "-find", "-f", "{{.Dir}}", "./..."], cwd=root, text=True)
    found = set()
    for folder in map(Path, listing.splitlines()):
        for file in set(folder.glob("*.go")) - set(folder.glob("*_test.go")):
            blocks = re.findall(r"^import (\([^)]*\)|.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            package = folder.resolve().relative_to(root).as_posix()
            found.update(faults(package, re.findall(r'"([^"]+)"', "".join(blocks))))
    print("\n".join(sorted(found)) or "Imports point one way.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
