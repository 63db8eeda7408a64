"""Holding the servo's measured angle against its commands."""

from enum import Enum, auto
from math import isnan, nan, radians

from tingh_control.settings.schema import ServoSettings
from tingh_control.settings.thresholds import SERVO_GAIN_ERROR, SERVO_STALL_TIME, SERVO_TOLERANCE
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.topics import CANT_JOINT
from tingh_control.signals.values import Joints

_PROGRESS = radians(1.0)  # towards the command: more than the noise of a reading
_READING_LIFE = 0.15  # s: a servo bus may be polled as slowly as 10 Hz
_STALLED = "the measured cant angle does not follow its command: check the servo and servo.joint"


class Feedback(Enum):
    """What the servo's reading is worth."""

    UNCONFIRMED = auto()  # → FOLLOWING, once it has met the command
    FOLLOWING = auto()  # → UNCONFIRMED if it stalls on the ground, or FAILED if in the air
    FAILED = auto()  # until the motors are off: either the reading is stuck, or the servo is


class ServoMonitor:
    """Tells whether the servo's reading, in radians, may be used, and reports one that stalls."""

    def __init__(self, servo: ServoSettings) -> None:
        self._joint, self._is_named = servo.joint, bool(servo.joint)
        self._stall = Timer(SERVO_STALL_TIME + servo.delay + 3.0 * servo.time_constant)
        self._reading, self._age, self._has_joint = nan, Timer(_READING_LIFE, NEVER), False
        self.reset()

    def reset(self) -> None:
        """Note that the motors are off. The servo may be too."""
        self.feedback, self._last_progress = Feedback.UNCONFIRMED, nan
        self._stall.restart()

    @property
    def fault(self) -> str:
        """What is wrong, or an empty string."""
        if not self._stall.has_run_out:
            return ""
        no_joint = f"actuator/state has no joint {self._joint!r}: check servo.joint"
        return _STALLED if self._has_joint else no_joint

    def read(self, joints: Joints) -> float:
        """Take a message. Return the servo's angle, or NaN if the message is about other joints."""
        names, positions = joints
        if not self._is_named and CANT_JOINT in names:
            self._joint = CANT_JOINT
        elif names and not self._joint:
            self._joint = names[0]  # and no other from now on, unless our own name turns up
        index = names.index(self._joint) if self._joint in names else 0
        if index < len(positions) and (self._joint in names or not self._joint):
            self._reading, self._has_joint = positions[index], True
            self._age.restart()
            return self._reading
        if self._is_named and not self._has_joint:  # a wrong name must not pass for silence
            self._age.restart()
        return nan

    def step(self, dt: float, target: float, is_airborne: bool) -> float:
        """Take the wanted angle, dt seconds after the last, and return the one to command."""
        self._age.advance(dt)
        if self.feedback == Feedback.FAILED:
            return self._safe_angle(target)
        if self._age.has_run_out:  # silence contradicts nothing
            return target
        error = abs(self._reading - target)
        has_arrived = error <= SERVO_TOLERANCE + SERVO_GAIN_ERROR * abs(target)
        is_following = has_arrived or error < abs(self._last_progress - target) - _PROGRESS
        if is_following or isnan(self._last_progress):
            self._last_progress = self._reading
        if self._stall.has_lasted(not is_following, dt):
            self.feedback = Feedback.FAILED if is_airborne else Feedback.UNCONFIRMED
        elif has_arrived:
            self.feedback = Feedback.FOLLOWING
        return target

    def _safe_angle(self, target: float) -> float:
        """Never command less cant than the reading is stuck at.

        Allocating for less cant than there is multiplies the gain of two loops. At the stuck angle
        it does not matter whether the servo or its reading is stuck, and beyond it the wrong guess
        only softens those loops.
        """
        stuck = self._last_progress
        is_still_stuck = abs(self._reading - stuck) < SERVO_TOLERANCE
        is_less = stuck * target >= 0.0 and abs(target) < abs(stuck)
        return stuck if is_still_stuck and is_less else target
