#!/usr/bin/env python3
"""Sum the whole map up as ten centroids."""

from unis_client import connect

from clouds import read_field
from unis_msgs.srv import Simplify

with connect("simplify_example") as unis:
    reply = unis.call("simplify", Simplify, Simplify.Request(k=10, seed=1))

columns = [read_field(reply.centroids, name) for name in ("x", "y", "z", "count")]
for x, y, z, count in zip(*columns, strict=True):
    print(f"{count} points about ({x:.2f}, {y:.2f}, {z:.2f})")
