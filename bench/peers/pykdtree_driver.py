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
        verb, leaf, k, keep = line.split()
        if verb == "build":
            by_leaf.pop(int(leaf), None)
            start = time.perf_counter_ns()
            by_leaf[int(leaf)] = KDTree(points, leafsize=int(leaf))
            print(time.perf_counter_ns() - start, flush=True)
        elif verb == "radius":
            print("refused: it has no radius search", flush=True)
        else:
            print(nearest(by_leaf[int(leaf)], dims, int(k), keep=keep == "1"), flush=True)


def nearest(tree: KDTree, dims: int, k: int, *, keep: bool) -> int:
    """Searches for every query and returns the nanoseconds that it took."""
    queries = np.fromfile("queries", np.float32).reshape(-1, dims)
    start = time.perf_counter_ns()
    _, ids = tree.query(queries, k=k, sqr_dists=True)
    elapsed = time.perf_counter_ns() - start
    if keep:
        np.column_stack([np.full(len(queries), k), ids]).astype(np.uint32).tofile("answers")
    return elapsed


if __name__ == "__main__":
    serve(int(sys.argv[2]))
