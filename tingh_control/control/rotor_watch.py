"""Telling a stopped rotor from a shove."""

from math import cos, hypot

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import NO_WRENCH, Wrench, blend, minus

_FAST, _SLOW = 0.03, 1.5  # s: the filter on the wrench, and the one that gives its usual level
_SETTLING = 0.3  # s after take-off, in which the usual level is the filtered wrench
_LEAST_LOSS = 0.06  # of the weight
_LOST_SHARE = 0.7, 1.35  # of the thrust that the rotor should give
_MISFIT = 0.3  # of that loss
_SIDEWAYS = 0.4  # weight of lateral force, which gusts change most
_CONFIRMED = 0.025  # s


class RotorWatch:
    """A stopped rotor leaves unexplained just the wrench that it should give, on all six axes, and
    goes on doing so while the controller asks more of it. A shove has another line of action, or
    another size. Moments are compared as forces at the arm's length."""

    def __init__(self, airframe: Airframe) -> None:
        self._airframe, self._arm = airframe, airframe.settings.arm_length
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._fast = self._usual = NO_WRENCH
        self._speeds: list[float] = [0.0] * 6
        self._suspect, self._suspected_for, self._age = 0, 0.0, 0.0

    def step(self, dt: float, unexplained: Wrench, speeds: tuple[float, ...], angle: float) -> int:
        """Return the number of a rotor that has stopped, or 0. Speeds and angle are the model's."""
        share, self._age = dt / (dt + _FAST), self._age + dt
        self._fast = blend(self._fast, unexplained, share)
        self._speeds = [old + share * (new - old) for old, new in zip(self._speeds, speeds)]
        self._usual = blend(self._usual, self._fast, share if self._age < _SETTLING else dt / _SLOW)
        change = self._weighed(minus(self._fast, self._usual))
        is_large = hypot(change[3], change[4]) > _LEAST_LOSS * self._airframe.weight * cos(angle)
        suspect = (
            next((n for n in range(1, 7) if self._fits(n, change, angle)), 0) if is_large else 0
        )
        self._suspected_for = self._suspected_for + dt if suspect == self._suspect else dt
        self._suspect = suspect
        return suspect if self._suspected_for > _CONFIRMED else 0

    def _fits(self, number: int, change: Wrench, angle: float) -> bool:
        alone = tuple(speed * (n == number) for n, speed in enumerate(self._speeds, 1))
        own = self._weighed(self._airframe.wrench(angle, alone))
        size = hypot(*own)
        lost = -sum(a * b for a, b in zip(change, own)) / (size * size + 1e-12)
        misfit = hypot(*(a + lost * b for a, b in zip(change, own)))
        return _LOST_SHARE[0] < lost < _LOST_SHARE[1] and misfit < _MISFIT * lost * size

    def _weighed(self, wrench: Wrench) -> Wrench:
        fx, fy, fz, tx, ty, tz = wrench
        return _SIDEWAYS * fx, _SIDEWAYS * fy, fz, tx / self._arm, ty / self._arm, tz / self._arm
