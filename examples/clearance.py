#!/usr/bin/env python3
"""Check whether the robot could drive three metres straight ahead."""

from unis_client import connect

from geometry_msgs.msg import PoseStamped
from unis_msgs.srv import Clearance

request = Clearance.Request(robot_radius=0.2, min_height=0.05, max_height=0.5)
request.path.header.frame_id = "base_footprint"
for step in range(13):
    pose = PoseStamped()
    pose.pose.position.x = 0.25 * step
    request.path.poses.append(pose)

with connect("clearance_example") as unis:
    reply = unis.call("clearance", Clearance, request)  # This fails, with the reason, if a sensor is silent.

if reply.first_blocked < 0:
    # This is also the answer for a place never seen. check_path, which takes the same request, tells them apart.
    print(f"no known obstacle is in the way; the least clearance is {min(reply.clearances):.2f} m")
else:
    print(f"blocked before {request.path.poses[reply.first_blocked].pose.position.x:.2f} m")
