"""A trajectory of many timed points: the curve through them, and following it."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from tingh_control.guidance.reference_generator import ReferenceGenerator
from tingh_control.guidance.smoother import ACCELERATION_LAG
from tingh_control.guidance.splines import far_swing, plain_readings, readings
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.vectors import Vector, norm, subtract
from tingh_control.settings.errors import RefusedError
from tingh_control.signals.values import Request

_SLACK = 1.03  # times a limit, for a plan that is right at it
_SOON = 0.25  # s: a first point that is due so soon counts as due now, as in a planner's horizon
_NEAR = 0.1  # m from the first point, within which the path starts at once without a jolt
_ARRIVED = 0.005  # m: the reference nears a point ever more slowly, and this is near enough


class TimedPath:
    """Follows curves of position and of roll, pitch and yaw, or refuses them as too fast.

    Velocities, stops and pauses are kept if the limits allow. A dense path often has velocities
    that nobody filled in, or a point twice by accident. So one that is too fast with them is
    flown through its points without them, and `remark` says so.
    """

    def __init__(self, request: Request, guidance: ReferenceGenerator) -> None:
        from scipy.spatial.transform import Rotation  # the node has loaded it already

        points, times = request.points, np.array(request.times, float)
        self._guidance, self._times, self.remark = guidance, times, ""
        if times[0] < 0.0 or np.diff(times).min() <= 0.0:
            raise RefusedError("time_from_start must rise from point to point")
        steps = np.arange(0, len(times) - 0.99, 1 / max(4, 200 // len(times)))
        # The acceleration may jump at a point, so each is checked from before it too.
        dense = np.append(np.interp(steps, range(len(times)), times), np.nextafter(times[1:], 0.0))
        self._position = _fitting(
            self._curves(request),
            dense,
            (guidance.max_speed, "m/s", "supervisor.max_speed"),
            (guidance.max_acceleration, "m/s²", "supervisor.max_acceleration or the polytopes"),
        )
        angles = np.unwrap(Rotation.from_quat([p.attitude for p in points]).as_euler("xyz"), axis=0)
        self._angles = _fitting(
            chain(readings(times, angles, np.nan * angles), plain_readings(times, angles)),
            dense,
            (guidance.max_turn_rate, "rad/s", "supervisor.max_turn_rate_deg"),
        )
        self._dense = dense
        self.end = self._at(self._position, times[-1])
        self._time = float(times[0]) if times[0] <= _SOON else 0.0
        start = self._at(self._position, times[0])
        self.is_joining = self._distance(start) > _NEAR + norm(start.rate)
        """Whether its time waits, until the reference has come to where it is."""

    @property
    def share_done(self) -> float:
        """How much of its time has passed."""
        return min(float(self._time / self._times[-1]), 1.0)

    def extent(self) -> list[Vector]:
        """Return positions all along it."""
        return [(x, y, z) for x, y, z in self._position(np.sort(self._dense)).tolist()]

    def step(self, dt: float) -> bool:
        """Steer the guidance for dt. Tell whether the reference has arrived at the end."""
        first, last = float(self._times[0]), float(self._times[-1])
        time = min(max(self._time, first), last)
        position, angles = self._at(self._position, time), self._at(self._angles, time)
        self.is_joining = self.is_joining and self._distance(position) > _ARRIVED
        if self.is_joining or not first <= self._time < last:
            position, angles = Motion(position.value), Motion(angles.value)
        self._guidance.go_to(position, angles)
        has_arrived = self._time >= last and self._distance(position) < _ARRIVED
        if not self.is_joining or self._time < first:
            self._time += dt
        return has_arrived

    def _curves(self, request: Request) -> Iterator[Any]:
        """Yield readings of the points, the most faithful first."""
        times = self._times
        positions = np.array([point.position for point in request.points], float)
        given = np.array([point.velocity for point in request.points], float)
        given[~given.any(axis=1)] = np.nan
        given[list(request.stops)] = 0.0
        for curve in readings(times, positions, given):
            if swing := far_swing(curve, times, positions):
                leg, distance = swing
                raise RefusedError(
                    f"with these velocities it would swing {distance:.2f} m out between "
                    f"points[{leg}] and points[{leg + 1}]; add a point, or leave them out"
                )
            yield curve
        if np.isfinite(given).any():
            self.remark = "its velocities would break the limits, so it is flown without them"
            yield from readings(times, positions, np.nan * given)
        if not np.diff(positions, axis=0).any(axis=1).all():
            self.remark = "a pause would break the limits, so it is flown without stopping"
        yield from plain_readings(times, positions)

    def _at(self, curve: Any, time: float) -> Motion:
        led = min(time + ACCELERATION_LAG, self._times[-1])
        return Motion(*(tuple(curve(t, n).tolist()) for n, t in enumerate((time, time, led))))

    def _distance(self, position: Motion) -> float:
        return norm(subtract(position.value, self._guidance.position.value))


def _fitting(curves: Iterator[Any], times: Any, *limits: tuple[float, str, str]) -> Any:
    """Return the first curve whose derivatives, from the first on, are within their limits."""
    refusals = []
    for curve in curves:
        peaks = []
        for order, (largest, unit, name) in enumerate(limits, 1):
            sizes = np.linalg.norm(curve(times, order), axis=1)
            message = f"at {times[sizes.argmax()]:.2f} s it needs {sizes.max():.3g} {unit}"
            peaks.append((sizes.max() / largest, f"{message}, above the {largest:.3g} of {name}"))
        if max(peaks)[0] <= _SLACK:
            return curve
        refusals.append(max(peaks))
    raise RefusedError(min(refusals)[1])
