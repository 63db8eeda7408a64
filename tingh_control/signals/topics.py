"""Every topic: its name, its message, what is done with it, and what the manual says of it."""

from enum import Enum, auto
from typing import NamedTuple

from tingh_control.signals import codecs
from tingh_control.signals.codecs import Codec


class Role(Enum):
    """Sensors and signals are recorded, and read back. Notes are only recorded."""

    SENSOR = auto()
    SIGNAL = auto()
    NOTE = auto()
    UNRECORDED = auto()
    ON_DEMAND = auto()  # and not even sent, unless someone listens


class Topic(NamedTuple):
    """One declaration."""

    codec: Codec
    role: Role
    description: str


DECLARED: dict[str, Topic] = {}


def _declare(name: str, codec: Codec, role: Role, description: str) -> str:
    DECLARED[name] = Topic(codec, role, description)
    return name


# fmt: off
# ruff: noqa: E501
POSE = _declare("mocap/pose", codecs.POSE, Role.SENSOR, "The driver's pose. It may be of [another type](deployment.md#drivers).")
ODOMETRY = _declare("mocap/odometry", codecs.ODOMETRY, Role.SENSOR, "The same with velocities, in the child frame")
IMU = _declare("imu", codecs.IMU, Role.SENSOR, "Optional: angular velocity and, if it has one, linear acceleration with gravity. The PX4 bridge publishes it.")
RAW = _declare("wrench/raw", codecs.WRENCH, Role.SENSOR, "The sensor's reading, in its own frame; NaN on an axis that it lacks")
SERVO = _declare("actuator/state", codecs.JOINTS, Role.SENSOR, "Optional; the position of `servo.joint` is the measured cant angle in rad")
READY = _declare("actuator/ready", codecs.BOOL, Role.NOTE, "True while the hardware obeys our commands")
ALARM = _declare("actuator/alarm", codecs.ALARM, Role.NOTE, "Optional; why the driver wants [a landing or a hand-over](deployment.md#other-hardware)")
ARMING = _declare("actuator/arming", codecs.ARMING, Role.NOTE, "Optional; whether hardware with an armed state of its own, such as PX4, [can turn the motors](deployment.md#other-hardware)")
BATTERY = _declare("actuator/battery", codecs.BATTERY, Role.SIGNAL, "Optional, and only shown: `voltage`, and `percentage` from 0 to 1. The PX4 bridge publishes it.")

STATE = _declare("state", codecs.STATE, Role.SIGNAL, "The estimate, with its twist in the body frame")
MEASURED = _declare("state/measured", codecs.STATE, Role.ON_DEMAND, "Those states that MoCap has just corrected, and no coasted one. After a jump of the pose, none until the vehicle is disarmed.")
ACCEPTED_POSE = _declare("state/pose", codecs.POSE, Role.ON_DEMAND, "Private: the MoCap pose behind each measured state, unfiltered, for the checks of a take-off")
BLIND = _declare("state/blind", codecs.FLOAT, Role.NOTE, "Seconds since the last pose. It goes with each state that is past `estimator.coast_time` on the IMU alone.")
SENSOR_FAULT = _declare("input/doubt", codecs.SENSOR_FAULT, Role.SIGNAL, "A sensor fault: an input that is [contradicted](deployment.md#contradictions), or left out in flight for its silence, for as long as it is. [Your own code](own_code.md#when-ours-takes-over) that has been overruled is reported here too. `name` is its topic. `WARN`: the flight goes on. `ERROR`: it blocks arming, and the [failsafe table](failsafes.md#the-table) gives the response.")
FILTERED = _declare("wrench/filtered", codecs.WRENCH, Role.SIGNAL, "The external wrench, in the body frame")
REFERENCE = _declare("reference", codecs.REFERENCE, Role.SIGNAL, "One point. Linear parts in `world`, angular parts in the reference's body frame.")
FLIGHT = _declare("flight/state", codecs.FLIGHT, Role.SIGNAL, "Flight state, failsafe, contact phase")
DESIRED = _declare("wrench/desired", codecs.WRENCH, Role.SIGNAL, "Body frame. Exactly zero stops the motors.")
LEAN = _declare("lean", codecs.VECTOR, Role.SIGNAL, "Rotation vector added to the reference, sent when it changes")
ROTOR = _declare("rotor/stopped", codecs.BYTE, Role.SIGNAL, "The number of a rotor that has stopped. It goes with each desired wrench until the motors are off.")
SELECTION = _declare("cant/selection", codecs.SELECTION, Role.SIGNAL, "Angle, status, margin")
COMMAND = _declare("actuator/command", codecs.COMMAND, Role.SIGNAL, "See [the contract](deployment.md#other-hardware)")

GOAL = _declare("goal", codecs.GOAL, Role.NOTE, "A pose to fly to")
GOAL_2D = _declare("goal_pose", codecs.GOAL, Role.NOTE, "The same, keeping the height: RViz's goal tool")
ACCEPTED_GOAL = _declare("goal/accepted", codecs.GOAL, Role.SIGNAL, "The goal that is being flown to, in `world`, whoever gave it. It goes with each flight state until the reference has arrived.")
STREAM = _declare("reference/stream", codecs.TRAJECTORY, Role.NOTE, "One point as `reference`, or [many timed ones](deployment.md#requests). Velocities and accelerations are optional.")
CONTACT_GOAL = _declare("contact/goal", codecs.GOAL, Role.NOTE, "A point to touch; x points into the wall")
CONTACT_PATH = _declare("contact/path", codecs.PATH, Role.NOTE, "Poses on a flat or curved wall to [slide along](contact.md#sliding); the x of each points into the wall")
CONTACT_FORCE = _declare("contact/force", codecs.FLOAT, Role.NOTE, "The normal force to command, in N")
CONTACT_PLAN = _declare("contact/plan", codecs.PATH, Role.SIGNAL, "The path or point of the contact that has begun, in `world`. It is sent again as the approach begins.")
CONTACT_RESULT = _declare("contact/result", codecs.CONTACT_RESULT, Role.NOTE, "The figures of a contact. They go with each flight state while the vehicle backs away.")
COMPLIANCE = _declare("compliance", codecs.COMPLIANCE, Role.NOTE, "[Yield to external forces](compliance.md), until the next request")
ORDER = _declare("order", codecs.ORDER, Role.NOTE, "Private: the requests of the actions and of `Pilot`")
ANSWER = _declare("order/answer", codecs.ANSWER, Role.NOTE, "Private: how they stand, and any other refusal")

TRUTH = _declare("sim/ground_truth", codecs.STATE, Role.SIGNAL, "The true state, as `state`")
PLANT = _declare("sim/plant", codecs.PLANT, Role.SIGNAL, "True cant angle, contact force and tip")
FINISHED = _declare("sim/finished", codecs.BOOL, Role.UNRECORDED, "The run is over; a simulated supervisor then ends")
CLOCK = _declare("/clock", codecs.CLOCK, Role.UNRECORDED, "Only in lockstep, in Gazebo and in replay; in a namespace, also as `clock`")
# fmt: on

CANT_JOINT = "cant"
"""The servo's joint on `actuator/state`, unless `servo.joint` names another."""
DIAGNOSTICS = "/diagnostics"
OWN_CLOCK = "clock"
"""The same time in a run's namespace, which its own nodes follow."""
CODECS = {name: topic.codec for name, topic in DECLARED.items()}
SENSORS = tuple(name for name, topic in DECLARED.items() if topic.role == Role.SENSOR)
RECORDED = SENSORS + tuple(name for name, topic in DECLARED.items() if topic.role == Role.SIGNAL)
NOTES = tuple(name for name, topic in DECLARED.items() if topic.role == Role.NOTE)


def mocap_topics(velocities: bool) -> tuple[str, str]:
    """Return the MoCap topic that a vehicle expects, and then the other."""
    return (ODOMETRY, POSE) if velocities else (POSE, ODOMETRY)
