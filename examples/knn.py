#!/usr/bin/env python3
"""Print the five obstacle points nearest to the robot, or with `knn.py FRAME` any five nearest to that frame."""

import math
import sys

from unis_client import arguments, connect

from unis_msgs.msg import Band
from unis_msgs.srv import Knn

# The query is at its frame's origin, and the answers come in that frame.
request = Knn.Request(k=5)
if arguments():
    request.query.header.frame_id = arguments()[0]
else:
    request.query.header.frame_id = "base_footprint"
    request.band = Band(min_height=0.05, max_height=0.5, planar=True)  # Without a band, the floor would be nearest.

with connect("knn_example") as unis:
    found = unis.call("knn", Knn, request).neighbors

if not found.points and math.isinf(found.data_age):
    sys.exit("nothing has been mapped yet: the node's log says why")
for point, distance in zip(found.points, found.distances, strict=True):
    print(f"{distance:.2f} m away at ({point.x:.2f}, {point.y:.2f}, {point.z:.2f})")
print(f"{len(found.points)} found by {found.strategy} in data {found.data_age:.2f} s old")
