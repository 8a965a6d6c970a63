#!/usr/bin/env python
"""Print the five obstacle points nearest to the robot, with rospy.

This is written for Melodic's Python 2 as well as for Python 3.
"""

import sys

try:
    import rospy
    from unis_msgs.srv import Knn, KnnRequest
except ImportError:
    sys.exit("source ROS 1 with unis_msgs. In a checkout, run make build/ros1.env and source that file")

try:
    rospy.init_node("nearest", anonymous=True)
    rospy.wait_for_service("unis/knn", timeout=30)
except rospy.ROSException:
    sys.exit("unis/knn is not offered: are the master and the node running?")
# A persistent client saves a look-up and a handshake on every call after the first.
knn = rospy.ServiceProxy("unis/knn", Knn, persistent=True)

request = KnnRequest(k=5)
request.query.header.frame_id = rospy.get_param("~frame", "base_footprint")
# The band leaves out the floor, and what the robot can drive under.
request.band.min_height, request.band.max_height, request.band.planar = 0.05, 0.4, True

reply = knn(request)
if not reply.success:
    sys.exit(reply.message)
neighbors = reply.neighbors
if not neighbors.points:
    rospy.logwarn("the map has no obstacle; if it is empty, the node's log says why")
if neighbors.stale_inputs:
    rospy.logwarn("the map is stale: %s silent for %.1f s", neighbors.stale_inputs, neighbors.data_age)
for i, point in enumerate(neighbors.points):
    rospy.loginfo("%.3f m at (%.3f, %.3f, %.3f)", neighbors.distances[i], point.x, point.y, point.z)
