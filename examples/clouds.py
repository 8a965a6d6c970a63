"""Convert between NumPy arrays and PointCloud2 messages."""

import array

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField

NUMPY_TYPES = {PointField.FLOAT32: "<f4", PointField.FLOAT64: "<f8", PointField.UINT32: "<u4"}


def to_cloud(points: np.ndarray, frame: str) -> PointCloud2:
    """Pack an array with rows of x, y and z."""
    cloud = PointCloud2(height=1, width=len(points), point_step=24, row_step=24 * len(points))
    cloud.header.frame_id = frame
    cloud.fields = [
        PointField(name=name, offset=8 * i, datatype=PointField.FLOAT64, count=1) for i, name in enumerate("xyz")
    ]
    data = points.astype("<f8").tobytes()
    cloud.data = data if isinstance(cloud.data, bytes) else array.array("B", data)  # rospy wants bytes.
    return cloud


def read_field(cloud: PointCloud2, name: str) -> np.ndarray:
    """Return one field of every point of a cloud from UnIS, which sends float64 where float32 is too coarse."""
    field = next(field for field in cloud.fields if field.name == name)
    kind, count = NUMPY_TYPES[field.datatype], cloud.width * cloud.height
    return np.ndarray(count, kind, cloud.data, field.offset, (cloud.point_step,)) if count else np.empty(0, kind)
