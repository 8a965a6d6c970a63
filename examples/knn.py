#!/usr/bin/env python3
"""Print the five obstacle points nearest to the robot."""

from unis_client import connect
from unis_msgs.msg import Band
from unis_msgs.srv import Knn

request = Knn.Request(k=5)
request.query.header.frame_id = "base_footprint"  # The query is at this frame's origin, and the answers come in it.
request.band = Band(min_height=0.05, max_height=0.5, planar=True)  # Without a band, the floor would be nearest.

with connect("knn_example") as unis:
    found = unis.call("knn", Knn, request).neighbors

for point, distance in zip(found.points, found.distances, strict=True):
    print(f"{distance:.2f} m away at ({point.x:.2f}, {point.y:.2f}, {point.z:.2f})")
print(f"found by {found.strategy} in data {found.data_age:.2f} s old")
