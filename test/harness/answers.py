"""What the answers should be, by brute force in NumPy."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from . import messages

STRATEGIES = ["dfs-box", "dfs-ball", "bfs-box", "bfs-ball"]

TOLERANCE = 1e-4
"""Metres. The map holds float32, which is this fine to about a kilometre."""


@dataclass(frozen=True)
class Pose:
    """A child frame's place in its parent."""

    xyz: tuple[float, ...]
    quat: tuple[float, ...] = messages.UNTURNED

    def to_parent(self, points: ArrayLike) -> np.ndarray:
        return Rotation.from_quat(self.quat).apply(np.array(points, float)) + self.xyz

    def to_child(self, points: ArrayLike) -> np.ndarray:
        return Rotation.from_quat(self.quat).inv().apply(np.subtract(points, self.xyz))


def scatter(count: int, seed: int = 0, reach: float = 10.0) -> np.ndarray:
    """Return random points that float32 holds exactly, none of them within the default min_range."""
    points = np.random.default_rng(seed).uniform(-reach, reach, (count, 3))
    points[np.linalg.norm(points, axis=1) < 0.2] += 0.5
    return points.astype(np.float32).astype(float)


def distances_to(points: np.ndarray, query: ArrayLike, band: Any = None) -> np.ndarray:
    """Return the distance to each point, or infinity for a point outside the band."""
    offsets = np.subtract(points, query)
    distances = np.linalg.norm(offsets[:, :2] if band and band.planar else offsets, axis=1)
    if band and (band.min_height or band.max_height):
        distances[(offsets[:, 2] < band.min_height) | (offsets[:, 2] > band.max_height)] = math.inf
    return distances


def assert_nearest(
    found: np.ndarray,
    reported: np.ndarray,
    points: np.ndarray,
    query: ArrayLike,
    k: int | None = None,
    within: float = math.inf,
    band: Any = None,
) -> None:
    """Assert that found are the k nearest of points, nearest first, at the reported distances."""
    distances = distances_to(points, query, band)
    wanted = np.sort(distances[np.isfinite(distances) & (distances <= within + TOLERANCE)])[:k]
    # A point within rounding of the limit may fall on either side of it.
    assert np.sum(wanted <= within - TOLERANCE) <= len(found) <= len(wanted), f"{len(found)} of {len(wanted)} found"
    np.testing.assert_allclose(reported, wanted[: len(found)], atol=TOLERANCE)
    np.testing.assert_allclose(distances_to(found, query, band), reported, atol=TOLERANCE)
    assert np.all(np.diff(reported) >= 0), "the nearest must come first"
    if len(found):
        assert_among(found, points[distances <= wanted[-1] + TOLERANCE])


def assert_reply(reply: Any, points: np.ndarray, query: ArrayLike, **limits: Any) -> None:
    """The same for the reply of ~/knn or ~/radius."""
    assert reply.success, reply.message
    assert_nearest(messages.xyz(reply.neighbors.points), np.array(reply.neighbors.distances), points, query, **limits)


def assert_batch(reply: Any, points: np.ndarray, queries: np.ndarray, **limits: Any) -> None:
    """The same for the reply of ~/batch_search."""
    assert reply.success, reply.message
    rows = messages.read_cloud(reply.neighbors, "x", "y", "z", "distance")
    assert sum(reply.counts) == len(rows)
    for query, group in zip(queries, np.split(rows, np.cumsum(reply.counts)[:-1]), strict=True):
        assert_nearest(group[:, :3], group[:, 3], points, query, **limits)


def assert_among(found: np.ndarray, points: ArrayLike) -> None:
    """Assert that each point found is one of points, and is found no more often than it occurs there."""
    tree = KDTree(np.reshape(points, (-1, 3)))
    gaps, _ = tree.query(found)
    assert np.all(gaps <= TOLERANCE), f"these points should not be there: {found[~(gaps <= TOLERANCE)][:5]}"
    times = KDTree(found).query_ball_point(found, TOLERANCE, return_length=True)
    assert np.all(times <= tree.query_ball_point(found, 2 * TOLERANCE, return_length=True)), "a point came twice"


def assert_same_points(found: np.ndarray, points: ArrayLike) -> None:
    """Assert that two sets of points are equal, in any order."""
    assert len(found) == np.size(points) // 3, f"found {found}, wanted {points!r}"
    if len(found):
        assert_among(found, points)


def assert_refused(reply: Any, *words: str) -> None:
    """Assert that a request failed, with a message that holds all the words."""
    assert not reply.success, "the request should have been refused"
    for word in words:
        assert word in reply.message
