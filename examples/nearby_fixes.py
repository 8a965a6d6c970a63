#!/usr/bin/env python3
"""Print where the robot was when it came nearest to a place on Earth: here, the simulator's room."""

from unis_client import connect

from unis_msgs.srv import NearbyFixes

request = NearbyFixes.Request(latitude=22.9, longitude=113.9, k=3)

with connect("nearby_fixes_example") as unis:
    reply = unis.call("nearby_fixes", NearbyFixes, request)

for fix, distance, position in zip(reply.fixes, reply.distances, reply.positions, strict=True):
    frame, point = position.header.frame_id, position.point
    where = f"({point.x:.2f}, {point.y:.2f}) in {frame}" if frame else "a place not known in the map"
    print(f"{distance:.2f} m away: {fix.latitude:.7f}, {fix.longitude:.7f}, taken at {where}")
