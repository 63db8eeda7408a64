"""Telling the wall's force from wind and noise."""

from math import sqrt

from tingh_control.model.vectors import ZERO, Vector, add, dot, subtract
from tingh_control.settings.schema import ContactSettings
from tingh_control.signals.values import ContactResult

_LEVEL_TIME = 1.0  # s over which level and noise are learnt: less than the wait before an approach
_SIGMAS = 5.0  # of the noise: so that thousands of samples of an approach give no false touch
_LARGEST_NOISE = 1.0  # N, scaled: a larger deviation is a bump, and must not raise the threshold


class TouchDetector:
    """Measures the force on the tool above its level in free flight. Forces are in N."""

    def __init__(self, settings: ContactSettings, force_scale: float) -> None:
        self._least = settings.detection_force
        self._largest_square = (_LARGEST_NOISE * force_scale) ** 2
        self._level: Vector | None = None
        self._variance = self.normal_force = 0.0
        self.force = ZERO
        """Above its level, in the world frame. `normal_force` is the part out of the wall."""
        self._impulse = self._peak = self._duration = 0.0

    @property
    def threshold(self) -> float:
        """The normal force from which the wall counts as touched."""
        return max(self._least, _SIGMAS * sqrt(self._variance))

    @property
    def result(self) -> ContactResult:
        """The figures of what has been pressed so far."""
        mean = self._impulse / self._duration if self._duration else 0.0
        return ContactResult(mean, self._peak, self._duration)

    def count(self, dt: float) -> None:
        """Count the last step, of dt seconds, as time at force."""
        self._impulse, self._duration = self._impulse + self.normal_force * dt, self._duration + dt

    def step(self, dt: float, force_world: Vector, normal: Vector, is_free: bool) -> None:
        """Take the external force. While the tool `is_free`, learn its level and noise."""
        self._level = self._level or force_world
        self.force = subtract(force_world, self._level)
        self.normal_force = dot(self.force, normal)
        if is_free:
            self._level = add(self._level, self.force, dt / _LEVEL_TIME)
            square = min(self.normal_force**2, self._largest_square)
            self._variance += (square - self._variance) * dt / _LEVEL_TIME
        else:
            self._peak = max(self._peak, self.normal_force)
