"""Depth images with their camera_info, and the pooling of cameras."""

import math

import numpy as np
from harness import messages, wait_until
from harness.answers import Pose, assert_same_points

CAMERA = Pose((0.1, 0.0, 0.2), (-0.5, 0.5, -0.5, 0.5))
IMAGE, INFO = "camera/depth/image_raw", "camera/depth/camera_info"
SHAPE, INTRINSICS = (480, 640), (570, 560, 319.5, 239.5)


def start_camera(start, **params):
    node = start(map_frame="odom", **params)
    node.send_tf("odom", "camera", CAMERA.xyz, CAMERA.quat, static=True)
    node.wait_for_frame("camera")
    return node


def points_of(metres):
    (fx, fy, cx, cy), (v, u) = INTRINSICS, np.indices(metres.shape)
    return (np.dstack([(u - cx) / fx, (v - cy) / fy, np.ones(u.shape)]) * metres[..., None]).reshape(-1, 3)


def test_both_encodings_are_mapped_pixel_for_pixel_once_camera_info_has_come(start):
    node = start_camera(start, depth_topics=[IMAGE], voxel_size=0, clear_seen_through=False)
    metres = np.full(SHAPE, math.nan, "<f4")
    metres[100:104, 600:604], metres[479, 0] = 1.5, 2.25
    millimetres, expected = np.nan_to_num(1000 * metres).astype("<u2"), points_of(metres)[metres.ravel() > 0]

    node.send(messages.depth_image(metres), IMAGE)
    node.process.wait_for_output(f"WRN .*no camera_info has come on {node.resolve(INFO)}")
    node.send(messages.camera_info(SHAPE, *INTRINSICS), INFO)
    for depths in (metres, millimetres):
        assert node.call("reset").success
        node.send(messages.depth_image(depths), IMAGE)
        node.wait_for_point(expected[-1], "camera")
        assert_same_points(node.points(), CAMERA.to_parent(expected))


def test_pooling_keeps_a_speck_a_thin_pole_and_the_wall_behind_them(start):
    node = start_camera(start, sources=["eye"], tf_wait=10.0, **{"eye.type": "depth", "eye.topic": IMAGE})
    metres = np.full(SHAPE, 3, "<f4")
    metres[:, 333], metres[200, 101] = 1, 2
    wanted = points_of(metres)[(metres.ravel() < 3) | (np.arange(metres.size) % 97 == 0)]
    image, cloud = messages.depth_image(metres), messages.cloud(points_of(metres), "camera", height=SHAPE[0])

    for topic, message in {IMAGE: image, "points": cloud}.items():
        assert node.call("reset").success
        node.send(message, topic)
        node.send(messages.camera_info(SHAPE, *INTRINSICS), INFO)  # Drivers send it after the image.
        wait_until(lambda: node.knn((0, 0, 0), 1).neighbors.points, "the frame")
        nearest = messages.read_cloud(node.batch(wanted, 1, "camera").neighbors)
        # That is the diagonal of a tile and of a voxel.
        assert np.linalg.norm(nearest - wanted, axis=1).max() < 0.14
