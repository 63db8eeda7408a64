"""How the servo and the motors follow their commands, solved exactly."""

from collections import deque
from math import copysign, exp, inf, radians
from typing import Generic, TypeVar

from tingh_control.settings.schema import ServoSettings

STOPPED: tuple[float, ...] = (0.0,) * 6
_INSTANT = 1e-9  # s: anything shorter is the rounding of a sum of times
_T = TypeVar("_T")


class Delay(Generic[_T]):
    """Delays commands by a fixed time. `value` is the one that has arrived last."""

    def __init__(self, seconds: float, value: _T) -> None:
        self._seconds, self._time = seconds, 0.0
        self._waiting: deque[tuple[float, _T]] = deque()
        self.value = self._newest = value

    def put(self, value: _T) -> None:
        """Send a command now."""
        if not self._seconds:
            self.value = value
        elif value != self._newest:
            self._newest = value
            self._waiting.append((self._time + self._seconds, value))

    def steady_for(self, longest: float) -> float:
        """Return for how many seconds `value` stays as it is, at most `longest`."""
        left = self._waiting[0][0] - self._time if self._waiting else longest
        return left if left < longest - _INSTANT else longest

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        self._time += seconds
        while self._waiting and self._waiting[0][0] <= self._time + _INSTANT:
            self.value = self._waiting.popleft()[1]


def resting_angle(servo: ServoSettings) -> float:
    """Return the cant angle in radians before any command: that of the range nearest to zero."""
    return radians(min(max(0.0, servo.min_deg), servo.max_deg))


class Servo:
    """Models the servo as a first-order lag with a highest rate: α̇ = (α* − α) / τ, in radians."""

    def __init__(self, settings: ServoSettings) -> None:
        self._lag = settings.time_constant
        self._rate = radians(settings.max_rate_deg) or inf
        self._linear_range = self._rate * self._lag if self._rate < inf else inf

    def after(self, angle: float, target: float, duration: float) -> float:
        """Return the angle reached after `duration` seconds."""
        error = target - angle
        excess = abs(error) - self._linear_range
        if excess > 0.0:
            if excess >= self._rate * duration:
                return angle + copysign(self._rate * duration, error)
            duration -= excess / self._rate
            error = copysign(self._linear_range, error)
        return target - error * exp(-duration / self._lag) if self._lag else target

    def travel_time(self, distance: float) -> float:
        """Return roughly how long a move of `distance` radians takes."""
        return abs(distance) / self._rate + self._lag


def speeds_after(
    lag: float, speeds: tuple[float, ...], targets: tuple[float, ...], duration: float
) -> tuple[float, ...]:
    """Return the rotor speeds reached after `duration` seconds, with a time constant of `lag`."""
    if not lag:
        return targets
    left = exp(-duration / lag)
    return tuple([target + left * (speed - target) for speed, target in zip(speeds, targets)])
