"""The one table that says which event leads to which response.

Monitors only raise events. The manual's table is generated from this one, and a test flies each row.
"""

from enum import Enum, IntEnum
from math import degrees
from typing import NamedTuple

from tingh_control.settings import thresholds as limit
from tingh_control.signals.events import Event


class Action(IntEnum):
    """What the supervisor does about an event. A greater one is more severe, and wins."""

    NOTHING = 0
    WARN = 1
    HOLD = 2
    END_CONTACT = 3
    LAND = 4
    HAND_OVER = 5
    CUT_MOTORS = 6


class Situation(IntEnum):
    """Which of a row's four responses applies."""

    ON_GROUND = 0
    TAKE_OFF = 1
    IN_FLIGHT = 2
    IN_CONTACT = 3


class Clears(Enum):
    """When an event is over."""

    WITH_CAUSE = "With its cause"
    ON_NEW_REQUEST = "On a new request"
    ON_DISARM = "On `disarm`"


class Row(NamedTuple):
    """One event. In its message, … stands for the monitor's own words."""

    event: Event
    blocks_arming: bool
    actions: tuple[Action, Action, Action, Action]
    """By `Situation`."""
    clears: Clears
    message: str
    condition: str
    """What its monitor looks for, as the manual says it."""


_, _WARN, _HOLD, _END, _LAND, _HAND_OVER, _CUT = Action
_CAUSE, _REQUEST, _DISARM = Clears
_BLOCKS, _ALLOWS = True, False

# fmt: off
# ruff: noqa: E501
# Among equal responses, and among refusals to arm, the earlier row gives the reason. So a cause
# stands before its symptoms.
TABLE = (
    #   Event                          Arming    Ground Take-off    Flight      Contact      Clears
    Row(Event.STOP_REQUESTED,          _BLOCKS, (_CUT,  _CUT,       _CUT,       _CUT),       _DISARM,
        "stop was requested", "The service `stop` is called"),

    # The sensors.
    Row(Event.SENSOR_FAULT,            _BLOCKS, (_WARN, _WARN,      _WARN,      _WARN),      _CAUSE,
        "…", "MoCap's poses keep jumping, are often invalid, or are being rejected"),
    Row(Event.STATE_SILENT,            _BLOCKS, (_CUT,  _HAND_OVER, _HAND_OVER, _HAND_OVER), _CAUSE,
        "state is silent: …", "No state comes for `supervisor.timeout`: MoCap is lost for longer than can be bridged, or the estimator has died"),
    Row(Event.MOCAP_LOST,              _BLOCKS, (_WARN, _HOLD,      _HOLD,      _END),       _CAUSE,
        "MoCap is lost: the state comes from the IMU alone", "No pose is accepted for `estimator.coast_time`, and the IMU bridges the gap"),
    Row(Event.FORCE_SENSOR_FAULT,      _BLOCKS, (_WARN, _WARN,      _WARN,      _END),       _CAUSE,
        "…", "The motion contradicts the force sensor, or it is frozen and no observer replaces it"),
    Row(Event.SERVO_FAULT,             _BLOCKS, (_CUT,  _LAND,      _LAND,      _LAND),      _CAUSE,
        "…", "The measured cant angle does not follow its command. While the rotors idle, this only refuses the take-off."),
    Row(Event.SENSOR_DROPPED,          _ALLOWS, (_WARN, _WARN,      _WARN,      _WARN),      _CAUSE,
        "…", "The IMU, MoCap's twist or the force sensor is faulty or silent, and the flight goes on without it"),

    # The nodes.
    Row(Event.OWN_CODE_OVERRULED,      _ALLOWS, (_WARN, _WARN,      _WARN,      _WARN),      _CAUSE,
        "…", "[Your own selector or controller](#when-our-code-takes-over-from-yours) has failed, and ours has taken over"),
    Row(Event.COMMAND_LATE,            _BLOCKS, (_CUT,  _HAND_OVER, _HAND_OVER, _HAND_OVER), _CAUSE,
        "actuator/command comes later than supervisor.timeout: the computer is overloaded", "For the length of `supervisor.timeout`, every command is later than that timeout"),
    Row(Event.COMMAND_SILENT,          _BLOCKS, (_CUT,  _HAND_OVER, _HAND_OVER, _HAND_OVER), _CAUSE,
        "actuator/command is silent: … has stopped answering", "No command comes for `supervisor.timeout`: the controller, the selector or the allocator has died"),
    Row(Event.WRENCH_SILENT,           _BLOCKS, (_CUT,  _LAND,      _LAND,      _LAND),      _CAUSE,
        "wrench/filtered is silent: check wrench_filter and its sensor", "No external wrench comes for `supervisor.timeout`"),

    # The hardware.
    Row(Event.HARDWARE_ERROR,          _BLOCKS, (_CUT,  _HAND_OVER, _HAND_OVER, _HAND_OVER), _CAUSE,
        "…", "`actuator/alarm` has the level `ERROR`, as when the pilot takes over or the link to PX4 is lost"),
    Row(Event.HARDWARE_WARNING,        _BLOCKS, (_CUT,  _LAND,      _LAND,      _LAND),      _CAUSE,
        "…", "`actuator/alarm` has the level `WARN`, as for a low battery"),
    Row(Event.HARDWARE_NOT_READY,      _ALLOWS, (_CUT,  _HAND_OVER, _HAND_OVER, _HAND_OVER), _CAUSE,
        "…", "`actuator/ready` is false, or silent for `supervisor.timeout`. While the rotors idle, this only refuses the take-off."),
    Row(Event.HARDWARE_DISARMING,      _BLOCKS, (_,     _,          _,          _),          _CAUSE,
        "the hardware is still disarming", "The motors were stopped less than `supervisor.timeout` ago"),

    # The vehicle, before it is armed.
    Row(Event.NOT_STEADY,              _BLOCKS, (_,     _,          _,          _),          _CAUSE,
        "the inputs have not been steady for a second yet", "The state, the wrench or the commands were silent within the last second"),
    Row(Event.NOT_AT_REST,             _BLOCKS, (_,     _,          _,          _),          _CAUSE,
        "the vehicle is moving", f"The vehicle moves at over {limit.MAX_GROUND_SPEED:g} m/s"),
    Row(Event.NOT_LEVEL,               _BLOCKS, (_,     _,          _,          _),          _CAUSE,
        "tilted by …°: check mocap.up_axis and the markers", f"The vehicle is tilted by over {degrees(limit.MAX_GROUND_TILT):g}°"),

    # The first moments of a flight.
    Row(Event.MOTORS_SWAPPED,          _BLOCKS, (_CUT,  _CUT,       _LAND,      _LAND),      _DISARM,
        "take-off given up: rotors … get each other's commands; check the motor order", "The motion fits the commands only if two motors are swapped"),
    Row(Event.NO_LIFT_OFF,             _ALLOWS, (_CUT,  _CUT,       _HAND_OVER, _HAND_OVER), _CAUSE,
        "take-off given up: …", "MoCap shows no rise, although the thrust is ample or the IMU measures a climb"),
    Row(Event.WRONG_WAY,               _ALLOWS, (_CUT,  _CUT,       _HAND_OVER, _HAND_OVER), _CAUSE,
        "take-off given up: the vehicle … the wrong way; check the motor order, each rotor's thrust, the servo's direction and MoCap's axes",
        f"Just after lift-off, the vehicle moves away from its reference at {limit.FLEEING_SPEED:g} m/s, or turns from it by {degrees(limit.MAX_TAKE_OFF_TILT):g}°"),

    # The vehicle in flight, whatever the cause.
    Row(Event.TILT_EXCEEDED,           _BLOCKS, (_CUT,  _CUT,       _HAND_OVER, _HAND_OVER), _CAUSE,
        "tilted beyond supervisor.max_tilt_deg", "The vehicle is tilted by over `supervisor.max_tilt_deg`"),
    Row(Event.ROTOR_STOPPED,           _BLOCKS, (_CUT,  _LAND,      _LAND,      _LAND),      _DISARM,
        "rotor … has stopped", "The wrench of one rotor is missing. The vehicle [lands on five](#landing-on-five-rotors)."),
    Row(Event.THRUST_LOW,              _ALLOWS, (_,     _LAND,      _LAND,      _LAND),      _CAUSE,
        "thrust is running out: …; check the battery, the rotors and the load",
        f"For {limit.LOW_THRUST_TIME:g} s, the rotors need {limit.MAX_THRUST_USED:.0%} of their full thrust. Or they need {limit.MAX_HOVER_LIFT:g} times the hover thrust, beyond any measured load. Or one rotor needs {limit.MAX_TRIM_THRUST:.0%} of its full thrust just to keep the vehicle level."),
    Row(Event.SHORTFALL_PERSISTS,      _ALLOWS, (_,     _LAND,      _LAND,      _LAND),      _CAUSE,
        "the rotors still cannot give the wrench that is asked for: …", f"The rotors have fallen short of the desired wrench for {limit.SHORTFALL_TIMES[1]:g} s"),
    Row(Event.TRACKING_ERROR_PERSISTS, _ALLOWS, (_,     _LAND,      _LAND,      _LAND),      _CAUSE,
        "the vehicle cannot return to its reference: it is … off", f"The vehicle has been far from its reference for {limit.TRACKING_TIMES[1]:g} s"),
    Row(Event.OUTSIDE_GEOFENCE,        _BLOCKS, (_CUT,  _LAND,      _LAND,      _LAND),      _CAUSE,
        "outside the geofence…", f"The vehicle is {limit.GEOFENCE_SLACK:g} m outside the geofence. Before take-off, any distance counts."),
    Row(Event.SHORTFALL,               _ALLOWS, (_,     _LAND,      _HOLD,      _END),       _REQUEST,
        "the rotors cannot give the wrench that is asked for: …",
        f"The rotors fall short of the desired wrench by {limit.MAX_SHORTFALL:.0%} of the weight for {limit.SHORTFALL_TIMES[0]:g} s, or during take-off for {limit.TAKE_OFF_SHORTFALL_TIME:g} s. Lateral force counts only while a rotor is at full speed."),
    Row(Event.TRACKING_ERROR,          _ALLOWS, (_,     _LAND,      _HOLD,      _END),       _REQUEST,
        "the vehicle does not follow its reference: it is … off",
        f"The vehicle is {limit.MAX_POSITION_ERROR:g} m or {degrees(limit.MAX_HEADING_ERROR):g}° of heading away from its reference for {limit.TRACKING_TIMES[0]:g} s, and is not returning"),
    Row(Event.STREAM_STOPPED,          _ALLOWS, (_,     _HOLD,      _HOLD,      _),          _REQUEST,
        "the streamed reference stopped", "No setpoint arrives for `supervisor.stream_timeout`"),

    # The tool at the wall.
    Row(Event.FORCE_LIMIT,             _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "contact force … N is above contact.force_limit", "The measured force exceeds `contact.force_limit`"),
    Row(Event.WRONG_FORCE,             _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "the commanded force cannot be reached: …", f"The mean force is {limit.MAX_FORCE_ERROR:.0%} off its command for {limit.FORCE_ERROR_TIME:g} s"),
    Row(Event.EARLY_CONTACT,           _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "touched something before the slow approach", "The tool touches something on the way to the wall"),
    Row(Event.NO_WALL,                 _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "no wall within contact.search_distance of point …", "The slow approach ends without a touch"),
    Row(Event.WALL_LOST,               _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "…", "The wall gives way or ends, or the tip keeps losing it"),
    Row(Event.TIP_SNAGGED,             _ALLOWS, (_,     _,          _,          _END),       _REQUEST,
        "the tip snagged … m along the path", "A sliding tip is held back"),
)
# fmt: on
