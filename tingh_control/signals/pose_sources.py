"""The messages that MoCap drivers send poses in. None of their packages is needed to read them."""

from collections.abc import Callable, Iterable

from tingh_control.signals import codecs
from tingh_control.signals.cdr import Reader
from tingh_control.signals.codecs import read_child_pose, read_pose
from tingh_control.signals.values import Mocap

Poses = dict[str, tuple[int, Mocap]]
"""A stamp and a pose, by the body's name. A message of one body has the name `THE_BODY`."""

THE_BODY = ""
TF = "tf2_msgs/msg/TFMessage"
_LISTED = 8  # bodies that a message names, so that it stays one line


def _one(read: Callable[[Reader], Mocap]) -> Callable[[Reader], Poses]:
    return lambda source: {THE_BODY: (source.header(), read(source))}


def _transforms(source: Reader) -> Poses:
    poses = {}
    for _ in range(source.length()):
        stamp, child = source.header(), source.string()
        poses[child.lstrip("/")] = stamp, read_pose(source)
    return poses


def _named_poses(source: Reader) -> Poses:
    stamp = source.header()
    return {source.string(): (stamp, read_pose(source)) for _ in range(source.length())}


def _rigid_bodies(source: Reader) -> Poses:
    stamp, _frame_number, poses = source.header(), source.take("I"), {}
    for _ in range(source.length()):
        name = source.string()
        for _ in range(source.length()):  # markers: a kind, an index, a name and a point
            source.take("B"), source.take("i"), source.string(), source.take("d", 3)
        poses[name] = stamp, read_pose(source)
    return poses


MANY_BODIES = {
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": _named_poses,
    "mocap4r2_msgs/msg/RigidBodies": _rigid_bodies,
    "mocap_msgs/msg/RigidBodies": _rigid_bodies,  # that package's earlier name
    TF: _transforms,
}
"""By type. Where a body comes in several, the first is preferred."""
READERS = {
    codecs.POSE.type_name: _one(read_pose),
    "geometry_msgs/msg/PoseWithCovarianceStamped": _one(read_pose),
    "geometry_msgs/msg/TransformStamped": _one(read_child_pose),
    codecs.ODOMETRY.type_name: _one(read_child_pose),
    **MANY_BODIES,
}


def read_poses(type_name: str, data: bytes | memoryview) -> Poses:
    """Return every pose of a message."""
    return READERS[type_name](Reader(data))


def pose_of(body: str, type_name: str, poses: Poses) -> tuple[int, Mocap] | None:
    """Return the vehicle's stamp and pose, if it is among them."""
    if type_name not in MANY_BODIES:
        return poses[THE_BODY]
    return poses.get(body.lstrip("/")) if body else None


def choose_a_body(body: str, names: Iterable[str]) -> str:
    """Return the words, to go after a topic's name, for bodies of which none is `body`."""
    listed = ", ".join(map(repr, sorted(names)[:_LISTED])) or "none"
    lack = f"has no body {body!r}" if body else "may hold many bodies"
    return f"{lack}; set mocap.body to one of them: {listed}"
