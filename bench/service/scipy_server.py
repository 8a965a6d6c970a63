"""The peer: the kNN service as one would write it in Python. It takes a .npy file of points.

It does less than the node, which only flatters it: it checks nothing, knows no frames and never updates its tree.
"""

import contextlib
import sys

import numpy as np
import rclpy
from geometry_msgs.msg import Point
from rclpy.executors import ExternalShutdownException
from scipy.spatial import cKDTree
from unis_msgs.srv import Knn


def main(file: str) -> None:
    points = np.load(file)
    tree = cKDTree(points)

    def answer(request: Knn.Request, reply: Knn.Response) -> Knn.Response:
        at = request.query.point
        distances, indexes = tree.query((at.x, at.y, at.z), request.k)
        reply.success = True
        reply.neighbors.points = [Point(x=x, y=y, z=z) for x, y, z in points[indexes].tolist()]
        reply.neighbors.distances = distances.tolist()
        return reply

    rclpy.init()
    # Every entity slows rclpy's executor, so the node has none but the service.
    node = rclpy.create_node("scipy_server", start_parameter_services=False, enable_rosout=False)
    node.create_service(Knn, "~/knn", answer)
    print("ready", flush=True)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main(sys.argv[1])
