"""Drives scikit-learn's k-means for the benchmark. bench/internal/index/doc.go has the protocol."""

import sys
import time

import numpy as np
from sklearn.cluster import KMeans


def serve(dims: int) -> None:
    """Answers commands until standard input ends. The queries are the starting centroids."""
    points = np.fromfile("points", np.float32).reshape(-1, dims)
    for line in sys.stdin:
        _, _, iterations, _ = line.split()
        starts = np.fromfile("queries", np.float32).reshape(-1, dims)
        model = KMeans(len(starts), init=starts, n_init=1, max_iter=int(iterations), tol=0, algorithm="lloyd")
        start = time.perf_counter_ns()
        model.fit(points)
        elapsed = time.perf_counter_ns() - start
        model.cluster_centers_.astype(np.float32).tofile("answers")
        print(elapsed, flush=True)


if __name__ == "__main__":
    serve(int(sys.argv[2]))
