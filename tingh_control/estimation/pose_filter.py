"""Kalman filtering of a pose: additive in position, multiplicative on SO(3)."""

from math import radians, sqrt

from tingh_control.estimation.kalman import VectorFilter
from tingh_control.model.rotations import IDENTITY, between, exp, log, multiply, normalized, rotate
from tingh_control.model.vectors import ZERO, Vector, add, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap, State

_SIGMAS, _SURGE = 5.0, 15.0  # a velocity may miss by so much noise, and so many m/s² of surprise
TRUST_ACCELERATION = 0.03  # s: further ahead, its noise would cost more than it predicts


class PoseFilter:
    """Six axis filters. Those of attitude hold the rotation since the last sample, which is
    folded into the quaternion after each correction, so no angle is ever large."""

    def __init__(self, settings: Settings) -> None:
        mocap, tuning, square_degree = settings.mocap, settings.estimator, radians(1.0) ** 2
        self._linear = VectorFilter(
            tuning.jerk_density, mocap.position_variance, mocap.velocity_variance
        )
        self._angular = VectorFilter(
            tuning.angular_jerk_density,
            scale(mocap.attitude_variance_deg2, square_degree),
            scale(mocap.rate_variance_deg2, square_degree),
        )
        self._velocity_gate = _SIGMAS * sqrt(sum(mocap.velocity_variance))
        self._attitude = IDENTITY

    def reset(self, sample: Mocap) -> None:
        """Start from one sample."""
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        self._linear.reset(sample.position, velocity)
        self._angular.reset(ZERO, sample.rate)
        self._attitude = sample.attitude

    def step(self, dt: float, sample: Mocap, max_distance: float, max_angle: float) -> str:
        """Use a sample taken dt after the last, or return why it is not plausible."""
        linear, angular = self._linear, self._angular
        if norm(subtract(sample.position, add(linear.value, linear.rate, dt))) > max_distance:
            return "position jump"
        turn = log(between(self._attitude, sample.attitude))
        if norm(add(turn, angular.rate, -dt)) > max_angle:
            return "attitude jump"
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        rate = sample.rate
        if velocity and norm(subtract(velocity, linear.rate)) > self._velocity_gate + _SURGE * dt:
            velocity = None
        if rate and norm(subtract(rate, angular.rate)) > 20.0 * max_angle:
            rate = None
        linear.step(dt, sample.position, velocity)
        angular.step(dt, turn, rate)
        self._attitude = normalized(multiply(self._attitude, exp(angular.value)))
        angular.zero(with_rates=False)
        return ""

    def predict(self, ahead: float) -> State:
        """Return the state `ahead` seconds after the last sample."""
        position, velocity = _carry(self._linear, ahead)
        turn, rate = _carry(self._angular, ahead)
        attitude = multiply(self._attitude, exp(turn)) if ahead else self._attitude
        return State(position, attitude, velocity, rate, self._linear.x.variance(ahead))


def _carry(axes: VectorFilter, ahead: float) -> tuple[Vector, Vector]:
    # Across a gap the acceleration is dropped: the controller would fight its noise all the way.
    rate = add(axes.rate, axes.acceleration, ahead if ahead < TRUST_ACCELERATION else 0.0)
    return add(axes.value, add(axes.rate, rate), 0.5 * ahead), rate
