"""Our bytes against those of two real serialisers, field by field."""

from functools import reduce

import numpy as np
import pytest

from tingh_control.signals.cdr import MALFORMED
from tingh_control.signals.pose_sources import read_poses
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import (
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

STAMP = 1_700_000_000_123_456_789
A, B, C, D, E = ((k + 0.1, k + 0.2, k + 0.3) for k in range(5))
HALF_TURN, FLAGS = (0.0, 0.0, 1.0, 0.0), (True, False, False, True, False, False)

# By topic: a value, and what some of the message's fields must then hold.
SAMPLES = {
    "mocap/pose": (
        Mocap(A, HALF_TURN),
        {"pose.position.y": 0.2, "pose.orientation.z": 1, "header.frame_id": "world"},
    ),
    "mocap/odometry": (
        Mocap(A, HALF_TURN, B, C),
        {"twist.twist.linear.x": 1.1, "twist.twist.angular.z": 2.3},
    ),
    "state": (
        State(A, HALF_TURN, B, C, 0.5),
        {
            "twist.twist.linear.x": -1.1,
            "pose.covariance.14": 0.5,
            "pose.covariance.21": 0,
            "child_frame_id": "é/base",
        },
    ),
    "reference": (
        Reference(A, HALF_TURN, B, C, D, E),
        {
            "points.0.transforms.0.translation.z": 0.3,
            "points.0.velocities.0.angular.x": 2.1,
            "points.0.accelerations.0.linear.y": 3.2,
        },
    ),
    "wrench/raw": (
        A + B,
        {"wrench.force.x": 0.1, "wrench.torque.z": 1.3, "header.stamp.nanosec": 123_456_789},
    ),
    "imu": (Imu(A, B), {"angular_velocity.y": 0.2, "linear_acceleration.z": 1.3}),
    "actuator/alarm": (Alarm(Response.LAND, "né"), {"level": 1, "message": "né"}),
    "actuator/arming": (Arming(ArmingState.NOT_OURS, "né"), {"state": 3, "message": "né"}),
    "actuator/battery": (
        Charge(24.5, 0.75),
        {"voltage": 24.5, "percentage": 0.75, "present": True},
    ),
    "actuator/state": (Joints(("a", "bc"), (0.1, 0.5)), {"name.1": "bc", "position.1": 0.5}),
    "input/doubt": (
        SensorFault("imu", "né", Severity.ERROR),
        {"level": 2, "name": "imu", "message": "né"},
    ),
    "goal": (
        Request((Reference(A, HALF_TURN),), frame="map"),
        {"header.frame_id": "map", "pose.position.y": 0.2},
    ),
    "reference/stream": (
        Request(
            (Reference(A), Reference(B, HALF_TURN, C), Reference(A)), (0.0, 1.5, 2.0), stops=(2,)
        ),
        {"points.1.velocities.0.linear.x": 2.1, "points.1.time_from_start.nanosec": 5e8},
    ),
    "contact/path": (
        Request((Reference(A), Reference(B, HALF_TURN)), (), "map"),
        {"header.frame_id": "map", "poses.1.pose.position.y": 1.2, "poses.1.pose.orientation.z": 1},
    ),
    "order": (
        Order(Task.CONTACT, Request((Reference(A),)), True, 1.0, 2.0, 3.0, 4.0, 2**32 - 1),
        {
            "task": 6,
            "keeps_heading": True,
            "height": 1,
            "force": 2,
            "speed": 4,
            "number": 2**32 - 1,
        },
    ),
    "order/answer": (
        Answer(7, Outcome.ABORTED, "né", 0.5, A, ContactPhase.PRESS, 5.0),
        {"number": 7, "outcome": 3, "message": "né", "position.z": 0.3, "contact_force": 5},
    ),
    "compliance": (Compliance(A, B, C), {"stiffness.z": 0.3, "damping.x": 1.1, "mass.y": 2.2}),
    "contact/result": (ContactResult(*A), {"mean_force": 0.1, "peak_force": 0.2, "duration": 0.3}),
    "lean": (A, {"vector.z": 0.3}),
    "actuator/ready": (True, {"data": True}),
    "rotor/stopped": (4, {"data": 4}),
    "contact/force": (7.0, {"data": 7}),
    "cant/selection": (
        Selection(0.5, Status.RELAXED, 0.7, A + B, C + D, 9.0),
        {
            "angle": 0.5,
            "status": 1,
            "margin": 0.7,
            "wrench.torque.x": 1.1,
            "rotor_speeds_hz.5": 3.3,
            "compute_time": 9,
        },
    ),
    "actuator/command": (
        Command(A + B, 0.5, C + D, FLAGS, True, 0.6, 9.0),
        {
            "rotor_speeds_hz.5": 1.3,
            "cant_angle": 0.5,
            "unallocated.force.x": 2.1,
            "saturated.3": True,
            "armed": True,
            "allocation_angle": 0.6,
        },
    ),
    "flight/state": (
        Flight(
            Mode.FAILSAFE,
            Response.LAND,
            "45°",
            True,
            0.5,
            Progress.ABORTED,
            STAMP,
            ContactPhase.PRESS,
            A,
            5.0,
        ),
        {
            "mode": 5,
            "response": 2,
            "reason": "45°",
            "simulated": True,
            "thrust_scale": 0.5,
            "mission": 3,
            "mission_start.sec": 1_700_000_000,
            "contact_phase": 4,
            "contact_force": 5,
        },
    ),
    "sim/plant": (
        PlantState(0.5, 5.0, 9.0, A),
        {"contact_force": 5, "peak_contact_force": 9, "tip.x": 0.1},
    ),
    "/clock": (STAMP, {"clock.sec": 1_700_000_000}),
}


@pytest.fixture(params=["rclpy", "rosbags"])
def library(request):
    """Functions from bytes to a message, and back."""
    if request.param == "rosbags":
        store = store_or_skip()
        return store.deserialize_cdr, store.serialize_cdr
    serialization = pytest.importorskip("rclpy.serialization")
    pytest.importorskip("tingh_control.msg")
    from tingh_control.ros.ports import message_class

    return (
        lambda data, name: serialization.deserialize_message(data, message_class(name)),
        lambda message, _: serialization.serialize_message(message),
    )


def store_or_skip():
    pytest.importorskip("rosbags")
    from tingh_control.bags.typestore import typestore

    return typestore()


def field(message, path):
    value = reduce(
        lambda at, key: at[int(key)] if key.isdigit() else getattr(at, key),
        path.split("."),
        message,
    )
    return value[0] if isinstance(value, bytes) else value  # rclpy's form of a byte


def test_every_codec_has_a_sample():
    assert {CODECS[topic] for topic in SAMPLES} == set(CODECS.values())


def test_our_bytes_are_the_message_and_its_bytes_are_our_value(library):
    deserialize, serialize = library
    for topic, (value, expected) in SAMPLES.items():
        codec = CODECS[topic]
        for padding in range(8):  # a frame's length shifts the alignment of all that follows
            ours = codec.encode(STAMP, value, "x" * padding + "é/base")
            message = deserialize(ours, codec.type_name)
            assert codec.decode(bytes(serialize(message, codec.type_name))) == (
                STAMP * bool(codec.frame),
                value,
            )
            if not padding:
                assert {path: field(message, path) for path in expected} == expected


def test_big_endian_messages_and_other_pose_types_are_read():
    store, (odometry, _) = store_or_skip(), SAMPLES["mocap/odometry"]
    codec = CODECS["mocap/odometry"]
    message = store.deserialize_cdr(codec.encode(STAMP, odometry), codec.type_name)
    assert codec.decode(store.serialize_cdr(message, codec.type_name, little_endian=False)) == (
        STAMP,
        odometry,
    )
    kinds = {
        name.split("/")[-1]: kind
        for name, kind in store.types.items()
        if name.startswith("geometry")
    }
    transform = kinds["Transform"](kinds["Vector3"](*A), message.pose.pose.orientation)
    for other in (
        message,
        kinds["PoseWithCovarianceStamped"](message.header, message.pose),
        kinds["TransformStamped"](message.header, "child", transform),
    ):
        data = store.serialize_cdr(other, other.__msgtype__)
        assert read_poses(other.__msgtype__, data) == {"": (STAMP, Mocap(A, HALF_TURN))}


def test_a_reference_may_leave_out_its_derivatives_or_be_empty():
    store, codec = store_or_skip(), CODECS["reference"]
    message = store.deserialize_cdr(codec.encode(0, SAMPLES["reference"][0]), codec.type_name)
    message.points[0].velocities = []
    assert codec.decode(store.serialize_cdr(message, codec.type_name))[1] == Reference(
        A, HALF_TURN, acceleration=D, angular_acceleration=E
    )
    message.points = []
    assert np.isnan(codec.decode(store.serialize_cdr(message, codec.type_name))[1].position).all()


def test_a_message_that_is_cut_short_is_refused():
    for topic, (value, _) in SAMPLES.items():
        with pytest.raises(MALFORMED):
            CODECS[topic].decode(CODECS[topic].encode(STAMP, value)[:4])


@pytest.mark.parametrize("kind", [b"\0\3", b"\0\6", b"\0\7", b"\0\x09", b"\1\1", b'{"'])
def test_another_encoding_is_refused_and_not_misread(kind):
    for topic, (value, _) in SAMPLES.items():
        with pytest.raises(MALFORMED, match="not in plain CDR"):
            CODECS[topic].decode(kind + CODECS[topic].encode(STAMP, value)[2:])


def test_a_trajectory_that_is_too_long_is_refused():
    codec = CODECS["reference/stream"]
    with pytest.raises(MALFORMED, match="more than 2000 points"):
        codec.decode(codec.encode(0, Request((Reference(),) * 2001, (0.0,) * 2001)))


def test_our_constants_are_those_of_the_messages():
    types = store_or_skip().types
    flight, selection = (
        types[f"tingh_control/msg/{name}"] for name in ("FlightState", "CantSelection")
    )
    for message, prefix, kind in (
        (flight, "", Mode),
        (flight, "RESPONSE_", Response),
        (flight, "MISSION_", Progress),
        (flight, "CONTACT_", ContactPhase),
        (selection, "", Status),
        (types["tingh_control/msg/Order"], "", Task),
        (types["tingh_control/msg/OrderAnswer"], "", Outcome),
    ):
        assert [getattr(message, prefix + member.name) for member in kind] == list(kind)


def test_an_imu_without_an_accelerometer_says_so():
    data = CODECS["imu"].encode(STAMP, Imu(A))
    assert np.frombuffer(data[-72:])[0] == -1
    assert CODECS["imu"].decode(data) == (STAMP, Imu(A, None))
