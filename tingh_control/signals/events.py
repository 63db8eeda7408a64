"""What the monitors can detect. `failsafe_table.py` has each one's meaning and response."""

from enum import IntEnum, auto
from typing import TypeAlias


class Event(IntEnum):
    """One condition that may call for a response."""

    STOP_REQUESTED = auto()
    SENSOR_FAULT = auto()
    STATE_SILENT = auto()
    MOCAP_LOST = auto()
    FORCE_SENSOR_FAULT = auto()
    SERVO_FAULT = auto()
    SENSOR_DROPPED = auto()
    OWN_CODE_OVERRULED = auto()
    COMMAND_LATE = auto()
    COMMAND_SILENT = auto()
    WRENCH_SILENT = auto()
    HARDWARE_ERROR = auto()
    HARDWARE_WARNING = auto()
    HARDWARE_NOT_READY = auto()
    HARDWARE_DISARMING = auto()
    NOT_STEADY = auto()
    NOT_AT_REST = auto()
    NOT_LEVEL = auto()
    MOTORS_SWAPPED = auto()
    NO_LIFT_OFF = auto()
    WRONG_WAY = auto()
    TILT_EXCEEDED = auto()
    ROTOR_STOPPED = auto()
    THRUST_LOW = auto()
    SHORTFALL_PERSISTS = auto()
    TRACKING_ERROR_PERSISTS = auto()
    OUTSIDE_GEOFENCE = auto()
    SHORTFALL = auto()
    TRACKING_ERROR = auto()
    STREAM_STOPPED = auto()
    FORCE_LIMIT = auto()
    WRONG_FORCE = auto()
    EARLY_CONTACT = auto()
    NO_WALL = auto()
    WALL_LOST = auto()
    TIP_SNAGGED = auto()


Events: TypeAlias = dict[Event, str]
"""The events that are raised now, each with the words that stand for … in its message."""
