"""The air's velocity."""

from math import exp, sqrt

from tingh_control.guidance.trajectories import minimum_jerk
from tingh_control.model.vectors import ZERO, Vector, add, norm, scale
from tingh_control.settings.scenario import Wind
from tingh_control.sim.noise import Noise

_RISE_TIME = 2.0  # s


class Gusts:
    """The mean, plus an Ornstein–Uhlenbeck process on each axis. It is the same everywhere."""

    def __init__(self, wind: Wind, seed: int, dt: float) -> None:
        self._wind, self._kept = wind, exp(-dt / wind.time_constant)
        variance = (wind.turbulence * norm(wind.velocity)) ** 2
        self._noise = Noise([seed, 5], [0.0] * 3, [variance] * 3)
        self._gust: Vector = ZERO
        self._draw(0.0)

    def step(self, time: float) -> Vector:
        """Return the velocity in the world frame, one period after the last call."""
        self._draw(self._kept)
        share = minimum_jerk(time - self._wind.start, _RISE_TIME)[0]
        return scale(add(self._wind.velocity, self._gust), share)

    def _draw(self, kept: float) -> None:
        self._gust = add(scale(self._gust, kept), self._noise.vector(), sqrt(1.0 - kept * kept))
