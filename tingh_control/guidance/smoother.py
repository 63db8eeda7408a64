"""Following any target smoothly, within limits of speed and acceleration."""

from math import sqrt

from tingh_control.guidance.trajectories import Motion
from tingh_control.model.vectors import ZERO, Vector, add, limit, norm, scale, subtract

_POLE = 4.0  # rad/s, three times over while no limit is met: slower than the position loop
_ARRIVED = 1e-7  # m or rad, with their rates: the rest is dropped, so that a hover is exactly still
ACCELERATION_LAG = 1.0 / (3.0 * _POLE)
"""Seconds by which it follows a target's acceleration."""


class Smoother:
    """Follows a target through a limited third-order filter, so the acceleration never jumps."""

    def __init__(self, max_speed: float, max_acceleration: float, pole: float = _POLE) -> None:
        self._max_speed, self._max_acceleration, self._pole = max_speed, max_acceleration, pole
        self.motion = Motion(ZERO)

    def stopping_point(self, motion: Motion | None = None) -> Vector:
        """Return where a motion, or else its own, can come to rest without turning back."""
        motion = motion or self.motion
        time = max(3.0 / self._pole, norm(motion.rate) / self._max_acceleration)
        return add(motion.value, motion.rate, time)

    def step(self, dt: float, target: Motion, max_speed: float | None = None) -> Motion:
        """Move for dt towards a target, given as it was at the start of the step."""
        value, rate, acceleration = self.motion.value, self.motion.rate, self.motion.acceleration
        error = subtract(target.value, value)
        distance = norm(error)
        if target.rate == ZERO and distance + norm(rate) + norm(acceleration) < _ARRIVED:
            self.motion = Motion(target.value)
            return self.motion
        # The square root plans the braking at half of the acceleration allowed.
        closing = limit(scale(error, self._pole / 3.0), sqrt(self._max_acceleration * distance))
        wanted_rate = add(add(target.rate, closing), target.acceleration, 1.0 / self._pole)
        wanted_rate = limit(wanted_rate, min(self._max_speed, max_speed or self._max_speed))
        wanted = scale(subtract(wanted_rate, rate), self._pole)
        change = subtract(limit(wanted, self._max_acceleration), acceleration)
        after = add(acceleration, change, min(3.0 * self._pole * dt, 1.0))
        new_rate = add(rate, add(acceleration, after), 0.5 * dt)
        self.motion = Motion(add(value, add(rate, new_rate), 0.5 * dt), new_rate, after)
        return self.motion
