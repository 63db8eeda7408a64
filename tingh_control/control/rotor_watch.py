"""Telling a stopped rotor from a shove."""

from math import cos, hypot

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import NO_WRENCH, Wrench, blend, minus, plus

_FAST, _SLOW = 0.03, 1.5  # s: the filter on the wrench, and the one that gives its usual level
_SLOWER = 20.0  # s: an older level, for a rotor that stopped while it had little to give
_SETTLING = 0.3  # s after take-off, in which the usual level is the filtered wrench
_LEAST_LOSS = 0.06  # of the weight
_LOST_SHARE = 0.7, 1.35  # of the thrust that the rotor should give
_MISFIT = 0.3  # of that loss
_SIDEWAYS = 0.4  # weight of lateral force, which gusts change most
_CONFIRMED = 0.025  # s; longer for a rotor with less than its share, which much else can mimic


class RotorWatch:
    """A stopped rotor leaves unexplained just the wrench that it should give, on all six axes, and
    goes on doing so while the controller asks more of it. A shove has another line of action, or
    another size. Moments are compared as forces at the arm's length."""

    def __init__(self, airframe: Airframe) -> None:
        self._airframe, self._arm = airframe, airframe.settings.arm_length
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._fast = self._usual = self._older = NO_WRENCH
        self._speeds: list[float] = [0.0] * 6
        self._suspect, self._suspected_for, self._age = 0, 0.0, 0.0

    def step(self, dt: float, unexplained: Wrench, speeds: tuple[float, ...], angle: float) -> int:
        """Return the number of a rotor that has stopped, or 0. Speeds and angle are the model's."""
        share, self._age = dt / (dt + _FAST), self._age + dt
        self._fast = blend(self._fast, unexplained, share)
        self._speeds = [old + share * (new - old) for old, new in zip(self._speeds, speeds)]
        self._usual = blend(self._usual, self._fast, share if self._age < _SETTLING else dt / _SLOW)
        self._older = blend(self._older, self._usual, dt / min(self._age, _SLOWER))
        suspect = self._missing(self._usual, angle) or self._missing(self._older, angle)
        load = min(self._speeds[suspect - 1] / self._airframe.hover_speed, 1.0) ** 2
        self._suspected_for = self._suspected_for * (suspect == self._suspect) + dt * load
        self._suspect = suspect
        return suspect if self._suspected_for > _CONFIRMED else 0

    def apart_from(self, number: int, angle: float) -> Wrench:
        """Return what is left unexplained once the model knows that this rotor has stopped."""
        return plus(self._fast, self._own(number, angle))

    def _missing(self, level: Wrench, angle: float) -> int:
        """Return the rotor whose loss explains the change from a level, or 0."""
        change = self._weighed(minus(self._fast, level))
        if hypot(change[3], change[4]) <= _LEAST_LOSS * self._airframe.weight * cos(angle):
            return 0
        return next((n for n in range(1, 7) if self._fits(n, change, angle)), 0)

    def _own(self, number: int, angle: float) -> Wrench:
        alone = tuple(speed * (n == number) for n, speed in enumerate(self._speeds, 1))
        return self._airframe.wrench(angle, alone)

    def _fits(self, number: int, change: Wrench, angle: float) -> bool:
        own = self._weighed(self._own(number, angle))
        size = hypot(*own)
        lost = -sum(a * b for a, b in zip(change, own)) / (size * size + 1e-12)
        misfit = hypot(*(a + lost * b for a, b in zip(change, own)))
        return _LOST_SHARE[0] < lost < _LOST_SHARE[1] and misfit < _MISFIT * lost * size

    def _weighed(self, wrench: Wrench) -> Wrench:
        fx, fy, fz, tx, ty, tz = wrench
        return _SIDEWAYS * fx, _SIDEWAYS * fy, fz, tx / self._arm, ty / self._arm, tz / self._arm
