#!/usr/bin/env python3
"""Find the nearest obstacle to many places in one call: here, along a line ahead of the robot."""

from unis_client import connect

import numpy as np
from clouds import read_field, to_cloud
from unis_msgs.msg import Band
from unis_msgs.srv import BatchSearch

places = np.array([(x, 0.0, 0.0) for x in np.arange(0.0, 2.1, 0.25)])
request = BatchSearch.Request(queries=to_cloud(places, "base_footprint"), k=1, max_distance=1.0)
request.band = Band(min_height=0.05, max_height=0.5, planar=True)

with connect("batch_search_example") as unis:
    reply = unis.call("batch_search", BatchSearch, request)

# The neighbours of all the queries come as one cloud, and counts says whose they are.
groups = np.split(read_field(reply.neighbors, "distance"), np.cumsum(reply.counts)[:-1])
for place, distances in zip(places, groups, strict=True):
    print(f"{place[0]:.2f} m ahead:", f"obstacle at {distances[0]:.2f} m" if len(distances) else "none within 1 m")
