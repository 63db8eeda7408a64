"""Messages and bags as other people's tools write them."""

from functools import cache
from pathlib import Path

import pytest
from support import PERIOD, SECOND

typesys = pytest.importorskip("rosbags.typesys")
rosbag2 = pytest.importorskip("rosbags.rosbag2")

TF = "tf2_msgs/msg/TFMessage"
NAMED = "motion_capture_tracking_interfaces/msg/NamedPoseArray"
RIGID = "mocap4r2_msgs/msg/RigidBodies"
_FIELDS = {
    NAMED[:-5]: "string name\ngeometry_msgs/Pose pose",
    NAMED: "std_msgs/Header header\nNamedPose[] poses",
    "mocap4r2_msgs/msg/Marker": "int8 a\nint32 b\nstring c\ngeometry_msgs/Point d",
    "mocap4r2_msgs/msg/RigidBody": "string name\nMarker[] markers\ngeometry_msgs/Pose pose",
    RIGID: "std_msgs/Header header\nuint32 number\nRigidBody[] bodies",
}


@cache
def store():
    made = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for name, text in _FIELDS.items():
        made.register(typesys.get_types_from_msg(text, name))
    return made


def make(name, *fields):
    return store().types[name if "/" in name else f"geometry_msgs/msg/{name}"](*fields)


def many_bodies(kind, stamp, places):
    """Return the bytes of one frame, given each body's position by its name."""
    time = make("builtin_interfaces/msg/Time", *divmod(stamp, SECOND))
    header, level = make("std_msgs/msg/Header", time, "world"), make("Quaternion", 0, 0, 0, 1)
    poses = {name: make("Pose", make("Point", *at), level) for name, at in places.items()}
    if kind == TF:
        moved = {n: make("Transform", make("Vector3", *at), level) for n, at in places.items()}
        message = make(TF, [make("TransformStamped", header, *item) for item in moved.items()])
    elif kind == NAMED:
        message = make(NAMED, header, [make(NAMED[:-5], *item) for item in poses.items()])
    else:
        markers = [make("mocap4r2_msgs/msg/Marker", 1, 7, "m", make("Point", 9, 9, 9))] * 3
        bodies = [make("mocap4r2_msgs/msg/RigidBody", n, markers, p) for n, p in poses.items()]
        message = make(RIGID, header, 5, bodies)
    return bytes(store().serialize_cdr(message, kind))


def write(path, rows, storage="MCAP", types=None):
    """Rows are a time, a topic, a type and bytes."""
    plugin, connections = rosbag2.StoragePlugin[storage], {}
    with rosbag2.Writer(Path(path), version=8, storage_plugin=plugin) as writer:
        for time, topic, kind, data in sorted(rows, key=lambda row: row[0]):
            if (topic, kind) not in connections:
                connections[topic, kind] = writer.add_connection(
                    topic, kind, typestore=types or store()
                )
            writer.write(connections[topic, kind], time, data)
    return Path(path)


def stamps(count, period=PERIOD):
    return range(100 * SECOND, 100 * SECOND + count * period, period)
