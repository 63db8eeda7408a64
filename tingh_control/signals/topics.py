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
POSE = _declare("mocap/pose", codecs.POSE, Role.SENSOR, "The pose from MoCap. It may also be of [another type](sensors.md#motion-capture).")
ODOMETRY = _declare("mocap/odometry", codecs.ODOMETRY, Role.SENSOR, "The pose from a MoCap that also gives velocities, which are in the child frame. The estimator prefers it if `mocap.velocities` is set.")
IMU = _declare("imu", codecs.IMU, Role.SENSOR, "Optional: the angular velocity, and any linear acceleration including gravity.")
RAW = _declare("wrench/raw", codecs.WRENCH, Role.SENSOR, "The force sensor's reading, in its own frame. An axis that it lacks is NaN.")
SERVO = _declare("actuator/state", codecs.JOINTS, Role.SENSOR, "Optional: the measured cant angle in rad, as the position of `servo.joint`.")
READY = _declare("actuator/ready", codecs.BOOL, Role.NOTE, "True for as long as the hardware obeys our commands.")
ALARM = _declare("actuator/alarm", codecs.ALARM, Role.NOTE, "Optional: the hardware's driver asks for [a landing or a hand-over](sensors.md#your-own-motor-driver).")
ARMING = _declare("actuator/arming", codecs.ARMING, Role.NOTE, "Optional: whether hardware with an armed state of its own, such as PX4, [is armed](sensors.md#your-own-motor-driver).")
BATTERY = _declare("actuator/battery", codecs.BATTERY, Role.SIGNAL, "Optional: the battery's `voltage`, and its `percentage` from 0 to 1. These are only displayed.")

STATE = _declare("state", codecs.STATE, Role.SIGNAL, "The estimated state. Its twist is in the body frame.")
MEASURED = _declare("state/measured", codecs.STATE, Role.ON_DEMAND, "Only those states that MoCap has just corrected. After a jump of the pose, it is silent until the vehicle is disarmed.")
ACCEPTED_POSE = _declare("state/pose", codecs.POSE, Role.ON_DEMAND, "Private: each accepted MoCap pose, unfiltered, for the checks during take-off.")
BLIND = _declare("state/blind", codecs.FLOAT, Role.NOTE, "The seconds since the last pose. It is sent while the IMU bridges a gap that is longer than `estimator.coast_time`.")
SENSOR_FAULT = _declare("input/doubt", codecs.SENSOR_FAULT, Role.SIGNAL, "A [sensor fault](sensors.md#sensor-faults), repeated while it lasts. `name` is the sensor's topic. With `WARN` the flight goes on, and with `ERROR` [the failsafe table](failsafes.md#the-table) decides. A failure of [your own code](failsafes.md#when-our-code-takes-over-from-yours) is reported here too.")
FILTERED = _declare("wrench/filtered", codecs.WRENCH, Role.SIGNAL, "The external wrench, in the body frame.")
REFERENCE = _declare("reference", codecs.REFERENCE, Role.SIGNAL, "The reference, as one point. Its linear parts are in `world`, and its angular parts are in the reference's body frame.")
FLIGHT = _declare("flight/state", codecs.FLIGHT, Role.SIGNAL, "The flight state, any failsafe, and the phase of any contact.")
DESIRED = _declare("wrench/desired", codecs.WRENCH, Role.SIGNAL, "The wrench that the rotors should produce, in the body frame. Exactly zero stops the motors.")
LEAN = _declare("lean", codecs.VECTOR, Role.SIGNAL, "The lean that the controller adds to the reference, as a rotation vector. It is sent when it changes.")
ROTOR = _declare("rotor/stopped", codecs.BYTE, Role.SIGNAL, "The number of a rotor that has stopped. It is repeated until the motors are off.")
SELECTION = _declare("cant/selection", codecs.SELECTION, Role.SIGNAL, "The chosen cant angle, and the margin that it leaves.")
COMMAND = _declare("actuator/command", codecs.COMMAND, Role.SIGNAL, "The rotor speeds and the cant angle for [the hardware](sensors.md#your-own-motor-driver).")

GOAL = _declare("goal", codecs.GOAL, Role.NOTE, "A request to fly to a pose.")
GOAL_2D = _declare("goal_pose", codecs.GOAL, Role.NOTE, "A request to fly to a pose at the present height, as from RViz's goal tool.")
ACCEPTED_GOAL = _declare("goal/accepted", codecs.GOAL, Role.SIGNAL, "The goal that the vehicle is flying to, in `world`. It is repeated until the reference has arrived.")
STREAM = _declare("reference/stream", codecs.TRAJECTORY, Role.NOTE, "A request to follow one setpoint, or [a trajectory](requests.md#trajectories). Velocities and accelerations are optional.")
CONTACT_GOAL = _declare("contact/goal", codecs.GOAL, Role.NOTE, "A request to touch a point. The pose's x axis points into the wall.")
CONTACT_PATH = _declare("contact/path", codecs.PATH, Role.NOTE, "A request to [slide](contact.md#sliding) along a wall. The x axis of each pose points into the wall.")
CONTACT_FORCE = _declare("contact/force", codecs.FLOAT, Role.NOTE, "A request to press with this force, in N.")
CONTACT_PLAN = _declare("contact/plan", codecs.PATH, Role.SIGNAL, "The path or the point of the present contact, in `world`. It is sent as the transit and the approach begin.")
CONTACT_RESULT = _declare("contact/result", codecs.CONTACT_RESULT, Role.NOTE, "The forces and the duration of a contact. They are repeated while the vehicle backs away.")
COMPLIANCE = _declare("compliance", codecs.COMPLIANCE, Role.NOTE, "A request to [yield to external forces](../guides/compliance.md), until the next request.")
ORDER = _declare("order", codecs.ORDER, Role.NOTE, "Private: the requests of the actions and of `Pilot`.")
ANSWER = _declare("order/answer", codecs.ANSWER, Role.NOTE, "Private: the answers to those requests, and every other refusal.")

TRUTH = _declare("sim/ground_truth", codecs.STATE, Role.SIGNAL, "The true state, in the same form as `state`.")
PLANT = _declare("sim/plant", codecs.PLANT, Role.SIGNAL, "The true cant angle, contact force and position of the tip.")
FINISHED = _declare("sim/finished", codecs.BOOL, Role.UNRECORDED, "The simulation is over. The supervisor of a simulation then exits.")
CLOCK = _declare("/clock", codecs.CLOCK, Role.UNRECORDED, "The simulated time, in lockstep, in Gazebo and in a replay. It is also on `clock` in the vehicle's namespace.")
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
