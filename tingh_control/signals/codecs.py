"""Between our values and the bytes of ROS messages, for the nodes and for bags alike.

Each function follows its message's fields in order, after the header.
"""

from collections.abc import Callable
from itertools import repeat
from typing import Any

from tingh_control.model.rotations import IDENTITY, Quaternion, rotate, unrotate
from tingh_control.model.vectors import NO_WRENCH, ZERO, Vector, joined
from tingh_control.signals.cdr import Reader, UnreadableError, Writer
from tingh_control.signals.values import (
    SECOND,
    Alarm,
    Answer,
    Arming,
    ArmingState,
    Charge,
    Command,
    Compliance,
    ContactPhase,
    ContactResult,
    Flight,
    Imu,
    Joints,
    Mocap,
    Mode,
    Order,
    Outcome,
    PlantState,
    Progress,
    Reference,
    Request,
    Response,
    Selection,
    SensorFault,
    Severity,
    State,
    Status,
    Task,
)

WORLD_FRAME = "world"
MAX_POINTS = 2000
"""Of one request: reading more would hold the supervisor up."""
_NAN = float("nan")
_REQUESTED = "as requested"
_COVARIANCE = 36  # numbers in that of a pose, or of a twist
_NOT_MEASURED = -1.0  # at the start of a covariance, by which Imu marks a field as absent
_ALARM_LEVELS = Response.NONE, Response.LAND, Response.HAND_OVER  # for OK, WARN and ERROR
# To look a member up by its number here is many times faster than to call its enumeration.
_MODES, _RESPONSES, _PROGRESSES = list(Mode), list(Response), list(Progress)
_PHASES, _STATUSES = list(ContactPhase), list(Status)


def frame_in(namespace: str, name: str) -> str:
    """Return one of a vehicle's frames. They carry its namespace."""
    return f"{namespace.strip('/')}/{name}".lstrip("/")


def body_frame(namespace: str) -> str:
    """Return the frame at the vehicle's centre of mass."""
    return frame_in(namespace, "base_link")


def read_pose(source: Reader) -> Mocap:
    """Read a Pose or a Transform."""
    pose = source.take("d", 7)
    return Mocap(pose[:3], pose[3:])


def read_child_pose(source: Reader) -> Mocap:
    """Read the same after a child frame."""
    source.string()
    return read_pose(source)


def _put_pose(out: Writer, position: Vector, attitude: Quaternion) -> None:
    x, y, z = position
    out.put("d", (x, y, z, attitude[0], attitude[1], attitude[2], attitude[3]))


def _write_pose(out: Writer, sample: Mocap, _: str) -> None:
    _put_pose(out, sample.position, sample.attitude)


def _read_odometry(source: Reader) -> Mocap:
    pose = read_child_pose(source)
    source.skip("d", _COVARIANCE)
    twist = source.take("d", 6)
    return Mocap(pose.position, pose.attitude, twist[:3], twist[3:])


def _write_odometry(out: Writer, sample: Mocap, body: str, variance: float = 0.0) -> None:
    out.string(body)
    _write_pose(out, sample, body)
    if variance:  # on the diagonal, for the three axes of the position
        out.put("d", (variance, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0) * 2 + (variance,))
    out.zeros(_COVARIANCE - 15 if variance else _COVARIANCE)
    out.put("d", joined(sample.velocity_body or ZERO, sample.rate or ZERO))
    out.zeros(_COVARIANCE)


def _read_state(source: Reader) -> State:
    pose, variance = read_child_pose(source), source.take("d")[0]
    source.skip("d", _COVARIANCE - 1)
    twist = source.take("d", 6)
    velocity = rotate(pose.attitude, twist[:3])
    return State(pose.position, pose.attitude, velocity, twist[3:], variance)


def _write_state(out: Writer, state: State, body: str) -> None:
    velocity = unrotate(state.attitude, state.velocity)
    sample = Mocap(state.position, state.attitude, velocity, state.rate)
    _write_odometry(out, sample, body, state.position_variance)


def _read_target(source: Reader) -> Reference:
    pose = read_pose(source)
    return Reference(pose.position, pose.attitude)


def _read_goal(source: Reader) -> Request:
    return Request((_read_target(source),), frame=source.frame)


def _write_goal(out: Writer, goal: Request, _: str) -> None:
    _put_pose(out, goal.points[0].position, goal.points[0].attitude)


def _read_path(source: Reader) -> Request:
    frame, points = source.frame, []
    for _ in range(_limited(source.length())):
        source.header()
        points.append(_read_target(source))
    return Request(tuple(points), (), frame or source.frame)


def _write_path(out: Writer, path: Request, _: str) -> None:
    out.length(len(path.points))
    for point in path.points:
        out.header(0, path.frame)
        _put_pose(out, point.position, point.attitude)


def _count_points(source: Reader) -> int:
    for _ in range(source.length()):
        source.string()
    return source.length()


def _limited(count: int) -> int:
    if count > MAX_POINTS:
        raise UnreadableError(f"refused: it has more than {MAX_POINTS} points")
    return count


def _read_point(source: Reader) -> tuple[Reference, bool]:
    """Read a point's first joint, and tell whether it was given a velocity of zero.

    Without a joint, the position is NaN.
    """
    pose = source.take("d", 7 * source.length()) or (_NAN, _NAN, _NAN, *IDENTITY)
    given = source.take("d", 6 * source.length())
    twist, change = given or NO_WRENCH, source.take("d", 6 * source.length()) or NO_WRENCH
    point = Reference(pose[:3], pose[3:7], twist[:3], twist[3:6], change[:3], change[3:6])
    return point, given[:3] == ZERO


def _read_reference(source: Reader) -> Reference:
    return _read_point(source)[0] if _count_points(source) else Reference((_NAN, _NAN, _NAN))


def _write_reference(out: Writer, reference: Reference, body: str) -> None:
    _begin_trajectory(out, body, 1)
    _write_point(out, reference, 0.0, has_velocity=True)


def _read_trajectory(source: Reader) -> Request:
    points, times, stops = [], [], []
    for index in range(_limited(_count_points(source))):
        point, is_stop = _read_point(source)
        points.append(point)
        times.append(source.time() / SECOND)
        stops += [index] * is_stop
    return Request(tuple(points), tuple(times), source.frame, tuple(stops))


def _write_trajectory(out: Writer, request: Request, body: str) -> None:
    _begin_trajectory(out, body, len(request.points))
    stops = set(request.stops)
    for index, (point, time) in enumerate(zip(request.points, request.times or repeat(0.0))):
        is_moving = point.velocity != ZERO or point.rate != ZERO
        _write_point(out, point, time, is_moving or index in stops)


def _begin_trajectory(out: Writer, body: str, count: int) -> None:
    out.length(1)
    out.string(body)
    out.length(count)


def _write_point(out: Writer, point: Reference, time: float, has_velocity: bool) -> None:
    out.length(1)
    _put_pose(out, point.position, point.attitude)
    out.length(1 if has_velocity else 0)
    if has_velocity:
        out.put("d", joined(point.velocity, point.rate))
    out.length(1)
    out.put("d", joined(point.acceleration, point.angular_acceleration))
    out.time(round(time * SECOND))


def _read_compliance(source: Reader) -> Compliance:
    return Compliance(source.take("d", 3), source.take("d", 3), source.take("d", 3))


def _write_compliance(out: Writer, compliance: Compliance, _: str) -> None:
    out.put("d", compliance.stiffness + compliance.damping + compliance.mass)


def _read_order(source: Reader) -> Order:
    request, (task, keeps_heading) = _read_trajectory(source), source.take("B", 2)
    return Order(Task(task), request, bool(keeps_heading), *source.take("d", 4), *source.take("I"))


def _write_order(out: Writer, order: Order, body: str) -> None:
    _write_trajectory(out, order.request, body)
    out.put("B", (order.task, order.keeps_heading))
    out.put("d", (order.height, order.force, order.hold, order.speed))
    out.put("I", (order.number,))


def _read_answer(source: Reader) -> Answer:
    (number,), (outcome,), message = source.take("I"), source.take("B"), source.string()
    values, (phase,), (force,) = source.take("d", 4), source.take("B"), source.take("d")
    return Answer(
        number, Outcome(outcome), message, values[0], values[1:], ContactPhase(phase), force
    )


def _write_answer(out: Writer, answer: Answer, _: str) -> None:
    out.put("I", (answer.number,))
    out.put("B", (answer.outcome,))
    out.string(answer.message)
    out.put("d", (answer.progress, *answer.position))
    out.put("B", (answer.contact_phase,))
    out.put("d", (answer.contact_force,))


def _read_selection(source: Reader) -> Selection:
    angle, status, values = source.take("d")[0], source.take("B")[0], source.take("d", 7)
    speeds = source.take("d", source.length())
    return Selection(angle, _STATUSES[status], values[0], values[1:], speeds, source.take("d")[0])


def _write_selection(out: Writer, selection: Selection, _: str) -> None:
    out.put("d", (selection.angle,))
    out.put("B", (selection.status,))
    out.put("d", (selection.margin,))
    out.put("d", selection.wrench)
    out.length(len(selection.rotor_speeds))
    out.put("d", selection.rotor_speeds)
    out.put("d", (selection.compute_time,))


def _read_command(source: Reader) -> Command:
    values, flags, last = source.take("d", 13), source.take("?", 7), source.take("d", 2)
    return Command(values[:6], values[6], values[7:], flags[:6], flags[6], last[0], last[1])


def _write_command(out: Writer, command: Command, _: str) -> None:
    out.put("d", (*command.rotor_speeds, command.cant_angle, *command.unallocated))
    out.put("?", (*command.saturated, command.armed))
    out.put("d", (command.allocation_angle, command.compute_time))


def _read_flight(source: Reader) -> Flight:
    (mode, response), reason = source.take("B", 2), source.string()
    (simulated,), (thrust,), (mission,) = source.take("?"), source.take("d"), source.take("B")
    start, (phase,), contact = source.time(), source.take("B"), source.take("d", 4)
    return Flight(
        _MODES[mode],
        _RESPONSES[response],
        reason,
        simulated,
        thrust,
        _PROGRESSES[mission],
        start,
        _PHASES[phase],
        contact[:3],
        contact[3],
    )


def _write_flight(out: Writer, flight: Flight, _: str) -> None:
    out.put("B", (flight.mode, flight.response))
    out.string(flight.reason)
    out.put("?", (flight.simulated,))
    out.put("d", (flight.thrust_scale,))
    out.put("B", (flight.mission,))
    out.time(flight.mission_start)
    out.put("B", (flight.contact_phase,))
    out.put("d", (*flight.contact_normal, flight.contact_force))


def _read_plant(source: Reader) -> PlantState:
    angle, mean, peak = source.take("d", 3)
    return PlantState(angle, mean, peak, source.take("d", 3))


def _read_imu(source: Reader) -> Imu:
    source.skip("d", 13)  # the orientation, and its covariance
    rate = source.take("d", 3)
    source.skip("d", 9)
    linear = source.take("d", 4)  # with the first number of its covariance
    return Imu(rate, None if linear[3] == _NOT_MEASURED else linear[:3])


def _write_imu(out: Writer, sample: Imu, _: str) -> None:
    """Each of the three fields is followed by the nine numbers of its covariance."""
    out.put("d", (0.0, 0.0, 0.0, 1.0, _NOT_MEASURED))
    out.zeros(8)
    out.put("d", sample.rate)
    out.zeros(9)
    x, y, z = sample.acceleration or ZERO
    out.put("d", (x, y, z, 0.0 if sample.acceleration else _NOT_MEASURED))
    out.zeros(8)


def _read_alarm(source: Reader) -> Alarm:
    (level,), _ = source.take("B"), source.string()
    return Alarm(_ALARM_LEVELS[min(level, 2)], source.string())


def _write_alarm(out: Writer, alarm: Alarm, _: str) -> None:
    _write_status(out, _ALARM_LEVELS.index(alarm.response), "", alarm.reason)


def _read_arming(source: Reader) -> Arming:
    (state,) = source.take("B")
    return Arming(ArmingState(state), source.string())


def _write_arming(out: Writer, arming: Arming, _: str) -> None:
    out.put("B", (arming.state,))
    out.string(arming.message)


def _read_sensor_fault(source: Reader) -> SensorFault:
    (level,) = source.take("B")
    severity = Severity.ERROR if level > Severity.WARNING else Severity.WARNING
    return SensorFault(source.string(), source.string(), severity)


def _write_sensor_fault(out: Writer, fault: SensorFault, _: str) -> None:
    _write_status(out, fault.severity, fault.topic, fault.message)


def _write_status(out: Writer, level: int, name: str, message: str) -> None:
    out.put("B", (level,))
    for text in (name, message, ""):
        out.string(text)
    out.length(0)


def _read_charge(source: Reader) -> Charge:
    voltage, *_, share = source.take("f", 7)
    return Charge(voltage, share)


def _write_charge(out: Writer, charge: Charge, _: str) -> None:
    out.put("f", (charge.voltage, *[_NAN] * 5, charge.share))  # NaN is what is not measured
    out.put("B", (0, 0, 0, 1))  # its status, health and chemistry are unknown, and it is present
    out.put("I", (0, 0))  # nothing of single cells
    for text in ("", ""):  # no location, and no serial number
        out.string(text)


def _read_joints(source: Reader) -> Joints:
    names = tuple([source.string() for _ in range(source.length())])
    return Joints(names, source.take("d", source.length()))


def _write_joints(out: Writer, joints: Joints, _: str) -> None:
    out.length(len(joints.names))
    for name in joints.names:
        out.string(name)
    out.length(len(joints.positions))
    out.put("d", joints.positions)
    out.put("I", (0, 0))  # no velocities, no efforts


class Codec:
    """A message type, how its value is read and written, and its header's frame, if it has one."""

    def __init__(
        self,
        type_name: str,
        read: Callable[[Reader], Any],
        write: Callable[[Writer, Any, str], None],
        frame: str = "body",
    ) -> None:
        self.type_name, self.read, self.write, self.frame = type_name, read, write, frame

    def decode(self, data: bytes | memoryview) -> tuple[int, Any]:
        """Return the stamp, which is 0 without a header, and the value."""
        source = Reader(data)
        return source.header() if self.frame else 0, self.read(source)

    def encode(self, stamp: int, value: Any, body: str = "base_link") -> bytes:
        """Return the message. `body` is the vehicle's frame."""
        out = Writer()
        if self.frame:
            frame = value.frame if self.frame == _REQUESTED else self.frame
            out.header(stamp, body if self.frame == "body" else frame)
        self.write(out, value, body)
        return out.finished()


def _numbers(type_name: str, count: int) -> Codec:
    return Codec(
        type_name, lambda r: r.take("d", count), lambda w, values, _: w.put("d", tuple(values))
    )


def _single(type_name: str, code: str) -> Codec:
    return Codec(
        type_name, lambda r: r.take(code)[0], lambda w, value, _: w.put(code, (value,)), ""
    )


def _write_plant(out: Writer, plant: PlantState, _: str) -> None:
    out.put(
        "d", joined((plant.cant_angle, plant.contact_force, plant.peak_contact_force), plant.tip)
    )


POSE = Codec("geometry_msgs/msg/PoseStamped", read_pose, _write_pose, WORLD_FRAME)
GOAL = Codec(POSE.type_name, _read_goal, _write_goal, _REQUESTED)
ODOMETRY = Codec("nav_msgs/msg/Odometry", _read_odometry, _write_odometry, WORLD_FRAME)
STATE = Codec(ODOMETRY.type_name, _read_state, _write_state, WORLD_FRAME)
REFERENCE = Codec(
    "trajectory_msgs/msg/MultiDOFJointTrajectory", _read_reference, _write_reference, WORLD_FRAME
)
TRAJECTORY = Codec(REFERENCE.type_name, _read_trajectory, _write_trajectory, _REQUESTED)
PATH = Codec("nav_msgs/msg/Path", _read_path, _write_path, _REQUESTED)
ORDER = Codec("tingh_control/msg/Order", _read_order, _write_order, _REQUESTED)
ANSWER = Codec("tingh_control/msg/OrderAnswer", _read_answer, _write_answer, "")
COMPLIANCE = Codec("tingh_control/msg/Compliance", _read_compliance, _write_compliance, "")
CONTACT_RESULT = Codec(
    "tingh_control/msg/ContactResult",
    lambda source: ContactResult(*source.take("d", 3)),
    lambda out, result, _: out.put("d", result),
    "",
)
WRENCH = _numbers("geometry_msgs/msg/WrenchStamped", 6)
VECTOR = _numbers("geometry_msgs/msg/Vector3Stamped", 3)
BOOL = _single("std_msgs/msg/Bool", "?")
FLOAT = _single("std_msgs/msg/Float64", "d")
BYTE = _single("std_msgs/msg/UInt8", "B")
IMU = Codec("sensor_msgs/msg/Imu", _read_imu, _write_imu)
JOINTS = Codec("sensor_msgs/msg/JointState", _read_joints, _write_joints)
BATTERY = Codec("sensor_msgs/msg/BatteryState", _read_charge, _write_charge)
ALARM = Codec("diagnostic_msgs/msg/DiagnosticStatus", _read_alarm, _write_alarm, "")
ARMING = Codec("tingh_control/msg/ArmingState", _read_arming, _write_arming, "")
SENSOR_FAULT = Codec(ALARM.type_name, _read_sensor_fault, _write_sensor_fault, "")
SELECTION = Codec("tingh_control/msg/CantSelection", _read_selection, _write_selection)
COMMAND = Codec("tingh_control/msg/ActuatorCommand", _read_command, _write_command)
FLIGHT = Codec("tingh_control/msg/FlightState", _read_flight, _write_flight, WORLD_FRAME)
PLANT = Codec("tingh_control/msg/PlantState", _read_plant, _write_plant, WORLD_FRAME)
CLOCK = Codec("rosgraph_msgs/msg/Clock", Reader.time, lambda w, time, _: w.time(time), "")
