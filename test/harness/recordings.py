"""Reads point files with NumPy alone, so that a fault in our own readers and writers cannot hide."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .answers import Pose


def read_pcd(file: Path) -> np.ndarray:
    """Return the points of a binary PCD file whose fields are all float32 and start with x, y and z."""
    header, body = file.read_bytes().split(b"DATA binary\n", 1)
    entries = {key: values for key, *values in map(str.split, header.decode().splitlines())}
    fields, count = entries["FIELDS"], int(entries["POINTS"][0])
    assert (fields[:3], set(entries["TYPE"]), set(entries["SIZE"])) == (["x", "y", "z"], {"F"}, {"4"})
    return np.frombuffer(body, "<f4", len(fields) * count).reshape(count, -1)[:, :3].astype(float)


def read_drive(folder: Path) -> Iterator[tuple[float, Pose, np.ndarray]]:
    """Yield the time, pose and points of each scan in a folder."""
    for scan, time, *pose in np.loadtxt(folder / "poses.csv", delimiter=",", skiprows=1):
        yield time, Pose(tuple(pose[:3]), tuple(pose[3:])), read_pcd(folder / f"{scan:02.0f}.pcd")
