"""Following any target smoothly, within limits of speed and acceleration."""

from math import sqrt

from tingh_control.guidance.trajectories import Motion
from tingh_control.model.vectors import ZERO, Vector, add, dot, limit, norm, scale, subtract

_POLE = 4.0  # rad/s, three times over while no limit is met: slower than the position loop
_TRACKING_POLE = 10.0  # rad/s: a script's stream is then followed within a few millimetres
_LEAST_SPARE = 0.2  # of the acceleration, which goes to an error even if the target wants it all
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
        return self._accelerate(dt, scale(subtract(wanted_rate, rate), self._pole), self._pole)

    def track(self, dt: float, target: Motion) -> Motion:
        """Do the same more tightly, for a target that is known to move smoothly.

        The target's own acceleration comes first, and an error gets what is left. Otherwise it
        would chase a fast circle for ever, and never catch it.
        """
        own, most = target.acceleration, self._max_acceleration
        error = subtract(target.value, self.motion.value)
        spare = max(most - norm(own), _LEAST_SPARE * most)
        closing = limit(scale(error, _TRACKING_POLE / 3.0), sqrt(spare * norm(error)))
        wanted_rate = limit(add(target.rate, closing), self._max_speed)
        correction = scale(subtract(wanted_rate, self.motion.rate), _TRACKING_POLE)
        along = dot(own, correction) / (norm(correction) + _ARRIVED)
        room = sqrt(max(most * most - dot(own, own), 0.0) + along * along) - along
        return self._accelerate(dt, add(own, limit(correction, max(room, spare))), _TRACKING_POLE)

    def _accelerate(self, dt: float, wanted: Vector, pole: float) -> Motion:
        value, rate, acceleration = self.motion.value, self.motion.rate, self.motion.acceleration
        change = subtract(limit(wanted, self._max_acceleration), acceleration)
        after = add(acceleration, change, min(3.0 * pole * dt, 1.0))
        new_rate = add(rate, add(acceleration, after), 0.5 * dt)
        self.motion = Motion(add(value, add(rate, new_rate), 0.5 * dt), new_rate, after)
        return self.motion
