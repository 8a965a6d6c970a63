"""Reads bags into rclpy messages. The wheels have no rosbag2, so this uses the rosbags package."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from rosbags.rosbag2.storage_mcap import DECOMPRESSORS
from rosbags.typesys import Stores, get_typestore

MCAP_MAGIC_BYTES = 8
CHANNEL, MESSAGE, CHUNK = 0x04, 0x05, 0x06


def read_ros2_bag(folder: Path, kinds: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield the topic and message of each record on the topics that kinds gives types for."""
    with Reader(folder) as reader:
        for connection, _, raw in reader.messages([c for c in reader.connections if c.topic in kinds]):
            yield connection.topic, deserialize_message(bytes(raw), kinds[connection.topic])


def read_ros1_mcap(file: Path, topic: str, kind: Any) -> Iterator[Any]:
    """Yield one topic's messages from an MCAP file in ROS 1's encoding, which rosbags does not open."""
    types, name = get_typestore(Stores.ROS2_HUMBLE), f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"
    channels = set()
    for opcode, body in mcap_records(file.read_bytes()[MCAP_MAGIC_BYTES:-MCAP_MAGIC_BYTES]):
        if opcode == CHANNEL and prefixed(body, 4) == topic.encode():
            channels.add(body[:2])
        elif opcode == MESSAGE and body[:2] in channels:
            yield deserialize_message(bytes(types.ros1_to_cdr(body[22:], name)), kind)


def mcap_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each record's opcode and body, with chunks opened."""
    at = 0
    while at < len(data):
        opcode, size = struct.unpack_from("<BQ", data, at)
        body, at = data[at + 9 : at + 9 + size], at + 9 + size
        if opcode != CHUNK:
            yield opcode, body
            continue
        (plain_size,), compression = struct.unpack_from("<Q", body, 16), prefixed(body, 28)
        yield from mcap_records(DECOMPRESSORS[compression.decode()](body[40 + len(compression) :], plain_size))


def prefixed(body: bytes, at: int) -> bytes:
    """Return the string that starts with its length at an offset."""
    return body[at + 4 : at + 4 + struct.unpack_from("<I", body, at)[0]]
