"""Kalman filtering of a pose: additive in position, multiplicative on SO(3)."""

from math import radians

from tingh_control.estimation.kalman import AxisFilter
from tingh_control.model.rotations import IDENTITY, between, exp, log, multiply, normalized, rotate
from tingh_control.model.vectors import Vector, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap, State

_UNMEASURED = (None, None, None)
TRUST_ACCELERATION = 0.03  # s: further ahead, its noise would cost more than it predicts


class PoseFilter:
    """Six axis filters. Those of attitude hold the rotation since the last sample, which is
    folded into the quaternion after each correction, so no angle is ever large."""

    def __init__(self, settings: Settings) -> None:
        mocap, tuning, square_degree = settings.mocap, settings.estimator, radians(1.0) ** 2
        self._linear = [
            AxisFilter(tuning.jerk_density, *noise)
            for noise in zip(mocap.position_variance, mocap.velocity_variance)
        ]
        self._angular = [
            AxisFilter(tuning.angular_jerk_density, angle * square_degree, rate * square_degree)
            for angle, rate in zip(mocap.attitude_variance_deg2, mocap.rate_variance_deg2)
        ]
        self._attitude = IDENTITY

    def reset(self, sample: Mocap) -> None:
        """Start from one sample."""
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        for axis, value, rate in zip(self._linear, sample.position, velocity or _UNMEASURED):
            axis.reset(value, rate)
        for axis, rate in zip(self._angular, sample.rate or _UNMEASURED):
            axis.reset(0.0, rate)
        self._attitude = sample.attitude

    def step(self, dt: float, sample: Mocap, max_distance: float, max_angle: float) -> str:
        """Use a sample taken dt after the last, or return why it is not plausible."""
        x, y, z = self._linear
        expected = x.value + dt * x.rate, y.value + dt * y.rate, z.value + dt * z.rate
        if norm(subtract(sample.position, expected)) > max_distance:
            return "position jump"
        turn = log(between(self._attitude, sample.attitude))
        p, q, r = self._angular
        if norm(subtract(turn, (dt * p.rate, dt * q.rate, dt * r.rate))) > max_angle:
            return "attitude jump"
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        rate = sample.rate
        if velocity and norm(subtract(velocity, (x.rate, y.rate, z.rate))) > 20.0 * max_distance:
            velocity = None
        if rate and norm(subtract(rate, (p.rate, q.rate, r.rate))) > 20.0 * max_angle:
            rate = None
        for axis, value, speed in zip(self._linear, sample.position, velocity or _UNMEASURED):
            axis.step(dt, value, speed)
        for axis, value, speed in zip(self._angular, turn, rate or _UNMEASURED):
            axis.step(dt, value, speed)
        self._attitude = normalized(multiply(self._attitude, exp((p.value, q.value, r.value))))
        p.value = q.value = r.value = 0.0
        return ""

    def predict(self, ahead: float) -> State:
        """Return the state `ahead` seconds after the last sample."""
        position, velocity = _carry(self._linear, ahead)
        turn, rate = _carry(self._angular, ahead)
        attitude = multiply(self._attitude, exp(turn)) if ahead else self._attitude
        return State(position, attitude, velocity, rate, self._linear[0].variance(ahead))


def _carry(axes: list[AxisFilter], ahead: float) -> tuple[Vector, Vector]:
    x, y, z = axes
    # Across a gap the acceleration is dropped: the controller would fight its noise all the way.
    t = ahead if ahead < TRUST_ACCELERATION else 0.0
    u, v, w = x.rate + t * x.acceleration, y.rate + t * y.acceleration, z.rate + t * z.acceleration
    k = 0.5 * ahead
    values = x.value + k * (x.rate + u), y.value + k * (y.rate + v), z.value + k * (z.rate + w)
    return values, (u, v, w)
