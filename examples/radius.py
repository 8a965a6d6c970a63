#!/usr/bin/env python3
"""Count the obstacle points within half a metre of a spot 1.5 m ahead of the robot."""

from unis_client import connect

from unis_msgs.msg import Band
from unis_msgs.srv import Radius

request = Radius.Request(radius=0.5, max_results=1000, band=Band(min_height=0.05, max_height=0.5, planar=True))
request.query.header.frame_id = "base_footprint"
request.query.point.x = 1.5

with connect("radius_example") as unis:
    found = unis.call("radius", Radius, request).neighbors

print(f"{'more than ' if found.truncated else ''}{len(found.points)} points within {request.radius} m")
if found.stale_inputs:  # An empty answer means little while a sensor is silent.
    print("but nothing is heard from", ", ".join(found.stale_inputs))
