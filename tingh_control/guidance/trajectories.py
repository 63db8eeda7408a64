"""Planned motion: minimum-jerk waypoints, and an optional sway on top."""

from bisect import bisect_right
from dataclasses import dataclass
from math import cos, sin, tau
from typing import ClassVar

from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import IDENTITY
from tingh_control.model.vectors import ZERO, Vector, add, scale, subtract, times
from tingh_control.signals.record import Record
from tingh_control.signals.values import Reference


class Motion(Record):
    """Three coordinates with their first two derivatives."""

    FIELDS: ClassVar = ("value", "rate", "acceleration")

    def __init__(self, value: Vector, rate: Vector = ZERO, acceleration: Vector = ZERO) -> None:
        self.value = value
        self.rate = rate
        self.acceleration = acceleration

    def plus(self, other: "Motion") -> "Motion":
        """Return the sum."""
        return Motion(
            add(self.value, other.value),
            add(self.rate, other.rate),
            add(self.acceleration, other.acceleration),
        )

    def minus(self, other: "Motion") -> "Motion":
        """Return the difference."""
        return Motion(
            subtract(self.value, other.value),
            subtract(self.rate, other.rate),
            subtract(self.acceleration, other.acceleration),
        )


STILL = Motion(ZERO)


def minimum_jerk(elapsed: float, duration: float) -> tuple[float, float, float]:
    """Return the rest-to-rest quintic from 0 to 1, and its first two time derivatives."""
    s = min(max(elapsed / duration, 0.0), 1.0)
    rest = 1.0 - s
    return (
        s * s * s * (10.0 - 15.0 * s + 6.0 * s * s),
        30.0 * s * s * rest * rest / duration,
        60.0 * s * rest * (rest - s) / (duration * duration),
    )


@dataclass(frozen=True)
class Waypoints:
    """A motion that rests at each value, has minimum jerk between them, and holds the last."""

    times: tuple[float, ...]
    values: tuple[Vector, ...]

    def at(self, time: float) -> Motion:
        """Return the motion at a time in seconds."""
        i = bisect_right(self.times, time)
        if i == 0 or i == len(self.times) or self.values[i] == self.values[i - 1]:
            return Motion(self.values[max(i - 1, 0)])
        s, rate, acceleration = minimum_jerk(
            time - self.times[i - 1], self.times[i] - self.times[i - 1]
        )
        span = subtract(self.values[i], self.values[i - 1])
        return Motion(
            add(self.values[i - 1], span, s), scale(span, rate), scale(span, acceleration)
        )


@dataclass(frozen=True)
class Sway:
    """A sine on each axis, faded in and out over a sixth of its time."""

    start: float
    end: float
    amplitudes: Vector
    periods: Vector

    def at(self, time: float) -> Motion:
        """Return the offset at a time in seconds."""
        if not self.start < time < self.end:
            return STILL
        fade, elapsed = (self.end - self.start) / 6.0, time - self.start
        gain, slope, curve = subtract(
            minimum_jerk(elapsed, fade), minimum_jerk(time - self.end + fade, fade)
        )
        periods = self.periods
        w = tau / periods[0], tau / periods[1], tau / periods[2]
        a, b, c = scale(w, elapsed)
        x = times(self.amplitudes, (sin(a), sin(b), sin(c)))
        v = times(times(self.amplitudes, w), (cos(a), cos(b), cos(c)))
        return Motion(
            scale(x, gain),
            add(scale(x, slope), v, gain),
            add(add(scale(x, curve), v, 2.0 * slope), times(times(w, w), x), -gain),
        )


def to_reference(position: Motion, angles: Motion) -> Reference:
    """Combine a motion in space with one in roll, pitch and yaw."""
    attitude = IDENTITY if angles.value == ZERO else from_euler(angles.value)
    if angles.rate == ZERO and angles.acceleration == ZERO:
        return Reference(position.value, attitude, position.rate, ZERO, position.acceleration)
    roll, pitch, _ = angles.value
    dr, dp, dy = angles.rate
    ddr, ddp, ddy = angles.acceleration
    sr, cr, sp, cp = sin(roll), cos(roll), sin(pitch), cos(pitch)
    p, q, r = dr - sp * dy, cr * dp + sr * cp * dy, cr * cp * dy - sr * dp
    turning = cp * ddy - sp * dp * dy
    angular = (
        ddr - sp * ddy - cp * dp * dy,
        cr * ddp + sr * turning + dr * r,
        cr * turning - sr * ddp - dr * q,
    )
    return Reference(
        position.value, attitude, position.rate, (p, q, r), position.acceleration, angular
    )
