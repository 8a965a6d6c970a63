"""Drives pykdtree for the benchmark. bench/internal/index/doc.go has the protocol.

Every search is one call for all the queries, so that Python's own time does not count.
"""

import sys
import time

import numpy as np
from pykdtree.kdtree import KDTree


def serve(dims: int) -> None:
    """Answers commands until standard input ends."""
    points = np.fromfile("points", np.float32).reshape(-1, dims)
    by_leaf: dict[int, KDTree] = {}
    for line in sys.stdin:
        verb, leaf, k, keep, *radius = line.split()
        if verb == "build":
            by_leaf.pop(int(leaf), None)
            start = time.perf_counter_ns()
            by_leaf[int(leaf)] = KDTree(points, leafsize=int(leaf))
            print(time.perf_counter_ns() - start, flush=True)
        elif verb in {"radius", "sorted"}:
            print("refused: it has no radius search", flush=True)
        else:
            bound = float(radius[0]) if radius else None
            print(nearest(by_leaf[int(leaf)], dims, int(k), bound, keep=keep == "1"), flush=True)


def nearest(tree: KDTree, dims: int, k: int, bound: float | None, *, keep: bool) -> int:
    """Searches for every query and returns the nanoseconds that it took."""
    queries = np.fromfile("queries", np.float32).reshape(-1, dims)
    start = time.perf_counter_ns()
    _, ids = tree.query(queries, k=k, distance_upper_bound=bound, sqr_dists=True)
    elapsed = time.perf_counter_ns() - start
    if keep:
        ids = ids.reshape(len(queries), k)
        found = ids < tree.n  # A place that no point fills holds the number of points.
        words = np.column_stack([found.sum(axis=1), ids]).astype(np.uint32)
        words[np.column_stack([np.full(len(queries), fill_value=True), found])].tofile("answers")
    return elapsed


if __name__ == "__main__":
    serve(int(sys.argv[2]))
