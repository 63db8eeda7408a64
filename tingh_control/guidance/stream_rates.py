"""The velocity and acceleration of a stream whose script gives only where to be."""

from collections import deque
from math import dist, isnan, remainder, tau

import numpy as np

from tingh_control.guidance.reference_generator import ReferenceGenerator
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.vectors import Vector, add, limit
from tingh_control.signals.values import Reference

_WINDOW = 0.25  # s of points in a fit: the script's jitter averages out, and the lag is small
_LEAST_POINTS, _MOST_POINTS = 4, 100  # of a fit: one more than a parabola needs, and a bound
_JUMP = 1.5  # times the speed limit: a point that comes faster is a new place, and no motion
_JITTER = 0.02  # s by which a point's time may be off, in judging that


class StreamRates:
    """Fits parabolas to the last points, so that the vehicle moves with a stream and not behind it.

    A stream without velocities would be followed like a row of goals, most of a second late.
    """

    def __init__(self, guidance: ReferenceGenerator, timeout: float) -> None:
        self._guidance, self._timeout = guidance, timeout
        # Each is the time, the position, the angles, and the velocity or NaN.
        self._rows: deque[tuple[float, ...]] = deque(maxlen=_MOST_POINTS)

    def motions(
        self, time: float, point: Reference, angles: Vector, age: float
    ) -> tuple[Motion, Motion]:
        """Take a point, whose velocity or acceleration may be NaN, at a time of the script's clock.

        Return its position and its roll, pitch and yaw, both as they are `age` seconds later.
        """
        guidance = self._guidance
        self._add(time, point, angles)
        table, rates, accelerations = np.array(self._rows), np.zeros(9), np.zeros(9)
        if len(table) >= _LEAST_POINTS:
            powers = np.vander(table[:, 0] - time, 3)
            halves, rates, _ = np.linalg.pinv(powers) @ table[:, 1:]
            accelerations = 2.0 * halves
        velocity, acceleration = point.velocity, point.acceleration
        if isnan(acceleration[0]):
            has_velocities = not np.isnan(table[:, 7]).any()
            acceleration = _within(
                rates[6:] if has_velocities else accelerations[:3], guidance.max_acceleration
            )
        if isnan(velocity[0]):
            velocity = _within(rates[:3], guidance.max_speed)
        turning = _within(rates[3:6], guidance.max_turn_rate)
        return (
            Motion(add(point.position, velocity, age), velocity, acceleration),
            Motion(add(angles, turning, age), turning),
        )

    def _add(self, time: float, point: Reference, angles: Vector) -> None:
        rows, guidance = self._rows, self._guidance
        if rows:
            last = rows[-1]
            angles = angles[0], angles[1], last[6] + remainder(angles[2] - last[6], tau)
            needed = max(
                dist(point.position, last[1:4]) / guidance.max_speed,
                dist(angles, last[4:7]) / guidance.max_turn_rate,
            )
            elapsed = time - last[0]
            if not 0.0 <= elapsed <= self._timeout or needed > _JUMP * (elapsed + _JITTER):
                rows.clear()
            elif not elapsed:
                rows.pop()
        rows.append((time, *point.position, *angles, *point.velocity))
        while len(rows) > _LEAST_POINTS and time - rows[0][0] > _WINDOW:
            rows.popleft()


def _within(values: np.ndarray, largest: float) -> Vector:
    x, y, z = values.tolist()
    return limit((x, y, z), largest)
