"""Builds and reads messages in the same way on both ROS versions. Times are seconds, as floats."""

import array
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import (
    Point,
    PointStamped,
    Pose,
    PoseStamped,
    Quaternion,
    Transform,
    TransformStamped,
    Vector3,
)
from nav_msgs.msg import Path
from numpy.typing import ArrayLike
from sensor_msgs.msg import CameraInfo, Image, LaserScan, NavSatFix, NavSatStatus, PointCloud2, PointField
from std_msgs.msg import Header

from .places import ROS_VERSION

DATATYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"]
"""NumPy's names for PointField's datatypes 1 to 8."""

XYZ = np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<f4")])
XYZ64 = np.dtype([("x", "<f8"), ("y", "<f8"), ("z", "<f8")])
UNTURNED = (0.0, 0.0, 0.0, 1.0)


def stamp(seconds: float) -> Any:
    whole, nanoseconds = int(seconds), int(seconds % 1 * 1e9)
    time = Header().stamp
    if ROS_VERSION == 1:
        time.secs, time.nsecs = whole, nanoseconds
    else:
        time.sec, time.nanosec = whole, nanoseconds
    return time


def seconds(stamp: Any) -> float:
    return stamp.to_sec() if ROS_VERSION == 1 else stamp.sec + stamp.nanosec * 1e-9


def header(frame: str = "", at: float = 0.0) -> Header:
    return Header(frame_id=frame, stamp=stamp(at))


def filled(kind: Any, values: Iterable[float]) -> Any:
    """Return a Point, Vector3, Quaternion or the like from its x, y, z and w."""
    return kind(**{axis: float(value) for axis, value in zip("xyzw", values, strict=False)})


def point(place: Iterable[float]) -> Point:
    return filled(Point, place)


def stamped(place: Iterable[float], frame: str = "", at: float = 0.0) -> PointStamped:
    return PointStamped(header=header(frame, at), point=point(place))


def xyz(points: Iterable[Any]) -> np.ndarray:
    return np.array([(p.x, p.y, p.z) for p in points]).reshape(-1, 3)


def yaw(angle: float) -> tuple[float, float, float, float]:
    """Return the quaternion (x, y, z, w) of a turn about z."""
    return 0.0, 0.0, math.sin(angle / 2), math.cos(angle / 2)


def transform(shift: Iterable[float], quat: Iterable[float] = UNTURNED) -> Transform:
    return Transform(translation=filled(Vector3, shift), rotation=filled(Quaternion, quat))


def link(parent: str, child: str, pose: Transform, at: float) -> TransformStamped:
    return TransformStamped(header=header(parent, at), child_frame_id=child, transform=pose)


def path(places: Iterable[Iterable[float]], frame: str = "", heading: float = 0.0) -> Path:
    poses = [Pose(position=point(place), orientation=filled(Quaternion, yaw(heading))) for place in places]
    return Path(header=header(frame), poses=[PoseStamped(pose=pose) for pose in poses])


def octets(data: bytes) -> Any:
    """Return bytes in the form that a uint8[] field takes without a check of each one."""
    return data if ROS_VERSION == 1 else array.array("B", data)


def cloud(points: ArrayLike, frame: str = "", at: float = 0.0, layout: np.dtype = XYZ, height: int = 1) -> PointCloud2:
    """Return points as a cloud whose fields, byte order and point step are those of a structured type."""
    coordinates = np.reshape(points, (-1, 3))
    records = np.zeros(len(coordinates), layout)
    for axis, values in zip("xyz", coordinates.T, strict=True):
        records[axis] = values
    fields = [
        PointField(name=name, offset=offset, datatype=DATATYPES.index(kind.str[1:]) + 1, count=1)
        for name, (kind, offset, *_) in (layout.fields or {}).items()
    ]
    width = len(records) // height
    return PointCloud2(
        header=header(frame, at),
        height=height,
        width=width,
        fields=fields,
        is_bigendian=layout["x"].str[0] == ">",
        point_step=layout.itemsize,
        row_step=width * layout.itemsize,
        data=octets(records.tobytes()),
        is_dense=True,
    )


def read_cloud(message: Any, *names: str) -> np.ndarray:
    """Return the named fields, by default x, y and z, as one column each."""
    order = ">" if message.is_bigendian else "<"
    layout = {f.name: (order + DATATYPES[f.datatype - 1], f.offset) for f in message.fields}
    count, data = message.width * message.height, bytes(message.data)
    assert len(data) == count * message.point_step, "the cloud's size does not match its data"
    if count == 0:
        return np.empty((0, len(names or "xyz")))
    columns = [
        np.ndarray(count, layout[name][0], data, layout[name][1], (message.point_step,)) for name in names or "xyz"
    ]
    return np.column_stack(columns).astype(float)


def scan(
    ranges: Sequence[float], frame: str = "laser", at: float = 0.0, first: float = 0.0, increment: float = 0.01
) -> LaserScan:
    """Return a scan by a lidar that reaches from 0.15 to 12 m."""
    return LaserScan(
        header=header(frame, at),
        angle_min=float(first),
        angle_max=first + increment * (len(ranges) - 1),
        angle_increment=increment,
        range_min=0.15,
        range_max=12.0,
        ranges=array.array("f", ranges),
    )


def depth_image(depths: np.ndarray, frame: str = "camera", at: float = 0.0) -> Image:
    """Return rows of uint16 millimetres or of float32 metres as an image."""
    (height, width), encoding = depths.shape, {"<u2": "16UC1", "<f4": "32FC1"}[depths.dtype.str]
    step, data = width * depths.itemsize, octets(depths.tobytes())
    return Image(header=header(frame, at), height=height, width=width, encoding=encoding, step=step, data=data)


def camera_info(shape: Sequence[int], fx: float, fy: float, cx: float, cy: float) -> CameraInfo:
    """Return the calibration of a pinhole camera with so many rows and columns."""
    projection = np.array([[fx, 0, cx, 0], [0, fy, cy, 0], [0, 0, 1, 0]], float)
    matrices = {"K": projection[:, :3], "R": np.eye(3), "P": projection}
    fields = {name if ROS_VERSION == 1 else name.lower(): m.ravel().tolist() for name, m in matrices.items()}
    return CameraInfo(height=shape[0], width=shape[1], distortion_model="plumb_bob", **fields)


def fix(latitude: float, longitude: float, altitude: float = 0.0, status: int = 0, at: float = 0.0) -> NavSatFix:
    return NavSatFix(
        header=header("gps", at),
        status=NavSatStatus(status=status, service=1),
        latitude=float(latitude),
        longitude=float(longitude),
        altitude=float(altitude),
    )
