"""Between our values and ROS messages.

The functions only read and set attributes, so the same ones serve rclpy's message classes and
those of the `rosbags` library. Writing fills a message that its owner reuses.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from tingh_control.control import topics
from tingh_control.control.signals import (
    SECOND,
    Command,
    Flight,
    Mocap,
    Mode,
    Phase,
    Progress,
    Reference,
    Response,
    Selection,
    State,
    Status,
)
from tingh_control.model.rotations import Quaternion, rotate, unrotate
from tingh_control.model.vectors import ZERO, Vector, Wrench
from tingh_control.sim.world import PlantState

WORLD_FRAME = "world"
POSE_STAMPED = "geometry_msgs/msg/PoseStamped"
ODOMETRY = "nav_msgs/msg/Odometry"
_NAN = float("nan")


class Library(Protocol):
    """What differs between the two message libraries."""

    def new(self, type_name: str) -> Any:
        """Return a blank message."""

    def array(self, values: Sequence[Any], kind: type) -> Any:
        """Return the values as an array field takes them."""


def body_frame(namespace: str) -> str:
    """Return the vehicle's frame, which carries its namespace."""
    return f"{namespace.strip('/')}/base_link".lstrip("/")


def nanoseconds(time: Any) -> int:
    """Read a Time."""
    return int(time.sec) * SECOND + int(time.nanosec)


def set_time(time: Any, stamp: int) -> None:
    """Fill a Time."""
    time.sec, time.nanosec = divmod(stamp, SECOND)


def set_vector(field: Any, vector: Sequence[float]) -> None:
    """Fill a Vector3 or Point."""
    field.x, field.y, field.z = vector


def set_quaternion(field: Any, quaternion: Quaternion) -> None:
    """Fill a Quaternion."""
    field.x, field.y, field.z, field.w = quaternion


def _vector(field: Any) -> Vector:
    return field.x, field.y, field.z


def _quaternion(field: Any) -> Quaternion:
    return field.x, field.y, field.z, field.w


def _wrench(field: Any) -> Wrench:
    return _vector(field.force) + _vector(field.torque)


def _set_wrench(field: Any, wrench: Wrench) -> None:
    set_vector(field.force, wrench[:3])
    set_vector(field.torque, wrench[3:])


def _read_pose(message: Any) -> Mocap:
    if hasattr(message, "transform"):
        return Mocap(
            _vector(message.transform.translation), _quaternion(message.transform.rotation)
        )
    pose = getattr(message.pose, "pose", message.pose)
    return Mocap(_vector(pose.position), _quaternion(pose.orientation))


def _write_pose(message: Any, sample: Mocap, _: Library) -> None:
    set_vector(message.pose.position, sample.position)
    set_quaternion(message.pose.orientation, sample.attitude)


def _read_odometry(message: Any) -> Mocap:
    pose, twist = message.pose.pose, message.twist.twist
    return Mocap(
        _vector(pose.position),
        _quaternion(pose.orientation),
        _vector(twist.linear),
        _vector(twist.angular),
    )


def _write_odometry(message: Any, sample: Mocap, library: Library) -> None:
    _write_pose(message.pose, sample, library)
    set_vector(message.twist.twist.linear, sample.velocity_body or ZERO)
    set_vector(message.twist.twist.angular, sample.rate or ZERO)


def _read_state(message: Any) -> State:
    position, attitude, velocity, rate = _read_odometry(message)
    return State(
        position,
        attitude,
        rotate(attitude, velocity or ZERO),
        rate or ZERO,
        float(message.pose.covariance[0]),
    )


def _write_state(message: Any, state: State, library: Library) -> None:
    position, attitude, velocity, rate, variance = state
    _write_odometry(message, Mocap(position, attitude, unrotate(attitude, velocity), rate), library)
    message.pose.covariance[:15:7] = variance


def _read_reference(message: Any) -> Reference:
    if not message.points or not message.points[0].transforms:
        return Reference((_NAN, _NAN, _NAN))
    point = message.points[0]
    twists = [
        (_vector(field[0].linear), _vector(field[0].angular)) if field else (ZERO, ZERO)
        for field in (point.velocities, point.accelerations)
    ]
    pose = point.transforms[0]
    return Reference(_vector(pose.translation), _quaternion(pose.rotation), *twists[0], *twists[1])


def _write_reference(message: Any, reference: Reference, library: Library) -> None:
    if not message.points:
        point = library.new("trajectory_msgs/msg/MultiDOFJointTrajectoryPoint")
        point.transforms = [library.new("geometry_msgs/msg/Transform")]
        point.velocities = [library.new("geometry_msgs/msg/Twist")]
        point.accelerations = [library.new("geometry_msgs/msg/Twist")]
        message.joint_names, message.points = ["base_link"], [point]
    point = message.points[0]
    set_vector(point.transforms[0].translation, reference.position)
    set_quaternion(point.transforms[0].rotation, reference.attitude)
    set_vector(point.velocities[0].linear, reference.velocity)
    set_vector(point.velocities[0].angular, reference.rate)
    set_vector(point.accelerations[0].linear, reference.acceleration)
    set_vector(point.accelerations[0].angular, reference.angular_acceleration)


def _read_selection(message: Any) -> Selection:
    speeds = tuple(map(float, message.rotor_speeds_hz))
    status = Status(message.status)
    return Selection(
        message.angle, status, message.margin, _wrench(message.wrench), speeds, message.compute_time
    )


def _write_selection(message: Any, selection: Selection, library: Library) -> None:
    message.angle, message.status, message.margin = (
        selection.angle,
        int(selection.status),
        selection.margin,
    )
    _set_wrench(message.wrench, selection.wrench)
    message.rotor_speeds_hz = library.array(selection.rotor_speeds, float)
    message.compute_time = selection.compute_time


def _read_command(message: Any) -> Command:
    return Command(
        tuple(message.rotor_speeds_hz.tolist()),
        message.cant_angle,
        _wrench(message.unallocated),
        tuple(map(bool, message.saturated)),
        message.armed,
        message.allocation_angle,
        message.compute_time,
    )


def _write_command(message: Any, command: Command, library: Library) -> None:
    message.rotor_speeds_hz[:] = command.rotor_speeds
    message.cant_angle, message.allocation_angle = command.cant_angle, command.allocation_angle
    _set_wrench(message.unallocated, command.unallocated)
    message.saturated = library.array(command.saturated, bool)
    message.armed, message.compute_time = command.armed, command.compute_time


def _read_flight(message: Any) -> Flight:
    return Flight(
        Mode(message.mode),
        Response(message.response),
        message.reason,
        message.simulated,
        message.thrust_scale,
        Progress(message.mission),
        nanoseconds(message.mission_start),
        Phase(message.contact_phase),
        _vector(message.contact_normal),
        message.contact_force,
    )


def _write_flight(message: Any, flight: Flight, _: Library) -> None:
    message.mode, message.response = int(flight.mode), int(flight.response)
    message.reason, message.simulated = flight.reason, flight.simulated
    message.thrust_scale, message.mission = flight.thrust_scale, int(flight.mission)
    set_time(message.mission_start, flight.mission_start)
    message.contact_phase, message.contact_force = int(flight.contact_phase), flight.contact_force
    set_vector(message.contact_normal, flight.contact_normal)


def _read_plant(message: Any) -> PlantState:
    return PlantState(
        message.cant_angle, message.contact_force, message.peak_contact_force, _vector(message.tip)
    )


def _write_plant(message: Any, state: PlantState, _: Library) -> None:
    message.cant_angle, message.contact_force, message.peak_contact_force = state[:3]
    set_vector(message.tip, state.tip)


def _write_servo(message: Any, angle: float, library: Library) -> None:
    message.name, message.position = ["cant"], library.array((angle,), float)


class Codec(NamedTuple):
    """A topic's message type, and how its value is read and written."""

    type_name: str
    read: Callable[[Any], Any]
    write: Callable[[Any, Any, Library], None]
    in_world: bool = False


def _plain(type_name: str) -> Codec:
    return Codec(type_name, lambda m: m.data, lambda m, value, _: setattr(m, "data", value))


_POSE = Codec(POSE_STAMPED, _read_pose, _write_pose, True)
_STATE = Codec(ODOMETRY, _read_state, _write_state, True)
_REFERENCE = Codec(
    "trajectory_msgs/msg/MultiDOFJointTrajectory", _read_reference, _write_reference, True
)
_WRENCH = Codec(
    "geometry_msgs/msg/WrenchStamped",
    lambda m: _wrench(m.wrench),
    lambda m, wrench, _: _set_wrench(m.wrench, wrench),
)
CODECS = {
    **dict.fromkeys((topics.POSE, topics.GOAL, topics.GOAL_2D, topics.CONTACT_GOAL), _POSE),
    **dict.fromkeys((topics.STATE, topics.TRUTH), _STATE),
    **dict.fromkeys((topics.REFERENCE, topics.STREAM), _REFERENCE),
    **dict.fromkeys((topics.RAW, topics.FILTERED, topics.DESIRED), _WRENCH),
    topics.ODOMETRY: Codec(ODOMETRY, _read_odometry, _write_odometry, True),
    topics.IMU: Codec(
        "sensor_msgs/msg/Imu",
        lambda m: _vector(m.angular_velocity),
        lambda m, rate, _: set_vector(m.angular_velocity, rate),
    ),
    topics.SERVO: Codec(
        "sensor_msgs/msg/JointState",
        lambda m: float(m.position[0]) if len(m.position) else _NAN,
        _write_servo,
    ),
    topics.LEAN: Codec(
        "geometry_msgs/msg/Vector3Stamped",
        lambda m: _vector(m.vector),
        lambda m, rotation, _: set_vector(m.vector, rotation),
    ),
    topics.READY: _plain("std_msgs/msg/Bool"),
    topics.CONTACT_FORCE: _plain("std_msgs/msg/Float64"),
    topics.SELECTION: Codec("tingh_control/msg/CantSelection", _read_selection, _write_selection),
    topics.COMMAND: Codec("tingh_control/msg/ActuatorCommand", _read_command, _write_command),
    topics.FLIGHT: Codec("tingh_control/msg/FlightState", _read_flight, _write_flight, True),
    topics.PLANT: Codec("tingh_control/msg/PlantState", _read_plant, _write_plant, True),
}


def decode(topic: str, message: Any) -> tuple[int, Any]:
    """Return a message's stamp, which is 0 if it has none, and its value."""
    header = getattr(message, "header", None)
    return nanoseconds(header.stamp) if header else 0, CODECS[topic].read(message)


class Encoder:
    """Owns the one message of a topic, and fills it anew for each value."""

    def __init__(self, topic: str, library: Library, namespace: str = "") -> None:
        self._codec, self._library = CODECS[topic], library
        self._message = message = library.new(self._codec.type_name)
        self._header = getattr(message, "header", None)
        if self._header:
            self._header.frame_id = WORLD_FRAME if self._codec.in_world else body_frame(namespace)
        if hasattr(message, "child_frame_id"):
            message.child_frame_id = body_frame(namespace)

    def __call__(self, stamp: int, value: Any) -> Any:
        if self._header:
            set_time(self._header.stamp, stamp)
        self._codec.write(self._message, value, self._library)
        return self._message
