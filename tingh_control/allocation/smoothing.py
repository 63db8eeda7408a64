"""The cant angle that the noise in the wrench asks for."""

from math import asin, radians, sin, sqrt

from tingh_control.model.vectors import Wrench
from tingh_control.settings.schema import Settings

_JITTER = 0.015  # of the speed in hover, from one sample to the next: about 1 Hz is tolerated
_MEMORY = 2.0  # s over which the noise is averaged, so that the angle does not follow each gust
_LONGEST_STEP = 0.1  # s: a wrench that was held for longer says no more about the noise


class Smoothing:
    """Finds the least cant at which the noise of the desired force does not shake the rotors.

    A change Δf of lateral force changes each rotor's speed by Δf / (W sin α) of that in hover,
    RMS. So more cant calms the rotors, but costs power. Ideal motors follow any command, and for
    them no power is spent on this.
    """

    def __init__(self, settings: Settings, weight: float) -> None:
        largest = settings.selector.smoothing_tilt_deg if settings.motor.time_constant else 0.0
        self.is_wanted, self._largest = largest > 0.0, sin(radians(largest))
        self._scale = 0.5 / (_JITTER * weight) ** 2
        self.reset()

    def reset(self) -> None:
        """Forget the noise."""
        self._x = self._y = self._mean = 0.0
        self.angle = 0.0
        """The least tilt in radians."""

    def add(self, wrench: Wrench, dt: float) -> float:
        """Take the next wrench, and return `angle`. A step counts as no more than bad noise."""
        x, y = wrench[0] - self._x, wrench[1] - self._y
        self._x, self._y, square = wrench[0], wrench[1], self._scale * (x * x + y * y)
        square = square if square < 0.5 else 0.5  # so a NaN counts as a step too
        self._mean += (square - self._mean) * min(dt, _LONGEST_STEP) / _MEMORY
        self.angle = asin(min(sqrt(self._mean), self._largest))
        return self.angle
