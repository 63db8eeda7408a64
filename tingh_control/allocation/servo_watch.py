"""Holding the servo's measured angle against its commands."""

from math import inf, isnan, nan, radians

from tingh_control.settings.schema import ServoSettings
from tingh_control.signals.values import Joints

_TOLERANCE, _GAIN_ERROR = radians(2.5), 0.1
_PROGRESS = radians(1.0)
_PATIENCE = 0.2  # s, beyond the servo's delay and lag
_READING_LIFE = 0.15  # s
_OURS = "cant"


class ServoWatch:
    """The reading is believed once it has met the command, and for as long as it goes after it.

    If it stops doing so in flight, either the reading is stuck or the servo is. Angles are in
    radians.
    """

    def __init__(self, servo: ServoSettings) -> None:
        self._joint, self._is_named = servo.joint, bool(servo.joint)
        self._patience = _PATIENCE + servo.delay + 3.0 * servo.time_constant
        self._reading, self._age, self._has_joint = nan, inf, False
        self.reset()

    def reset(self) -> None:
        """The motors are off, and the servo may be too."""
        self.is_believed = self._is_final = False
        self._followed_to, self._stalled_for = nan, 0.0

    @property
    def doubt(self) -> str:
        """The contradiction, or an empty string."""
        if self._stalled_for <= self._patience:
            return ""
        if not self._has_joint:
            return f"actuator/state has no joint {self._joint!r}: check servo.joint"
        return (
            "the measured cant angle does not follow its command: check the servo and servo.joint"
        )

    def read(self, joints: Joints) -> float:
        """Take a message. Return the servo's angle, or NaN if it is about other joints."""
        names, positions = joints
        if not self._is_named and names and (not self._joint or _OURS in names):
            self._joint = _OURS if _OURS in names else names[0]  # and no other from now on
        index = names.index(self._joint) if self._joint in names else inf if self._joint else 0
        if index >= len(positions):
            self._age = self._age if self._has_joint or not self._is_named else 0.0
            return nan
        self._reading, self._age, self._has_joint = positions[int(index)], 0.0, True
        return self._reading

    def step(self, dt: float, target: float, is_airborne: bool) -> float:
        """Take the angle that is wanted, and return the one to command."""
        self._age += dt
        reading, mark = self._reading, self._followed_to
        if self._is_final:
            # Allocating for less cant than there is multiplies the gain of two loops. At the stuck
            # angle both explanations agree, and beyond it the wrong one only softens them.
            is_stuck = abs(reading - mark) < _TOLERANCE
            return mark if is_stuck and mark * target >= 0.0 and abs(mark) > abs(target) else target
        if self._age > _READING_LIFE:  # silence contradicts nothing
            return target
        if abs(reading - target) <= _TOLERANCE + _GAIN_ERROR * abs(target):
            self.is_believed, self._followed_to, self._stalled_for = True, reading, 0.0
        elif abs(reading - target) < abs(mark - target) - _PROGRESS:
            self._followed_to, self._stalled_for = reading, 0.0
        else:
            self._stalled_for += dt
            self._followed_to = reading if isnan(mark) else mark
        if self._stalled_for > self._patience:
            self.is_believed, self._is_final = False, is_airborne
        return target
