"""Kalman filtering of a pose: additive in position, multiplicative on SO(3)."""

from math import radians, sqrt

from tingh_control.estimation.kalman import VectorFilter
from tingh_control.model.rotations import IDENTITY, between, exp, log, multiply, normalized, rotate
from tingh_control.model.vectors import ZERO, Vector, add, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap, State

_VELOCITY_SIGMAS = 5.0  # of its noise, by which a measured velocity may miss the prediction
_SURPRISE = 15.0  # m/s² on top of that: the most that a hard bump changes the velocity by
_RATE_GATE = 20.0  # 1/s, times the gate of the angle: a rate so far off would soon pass that gate
TRUST_ACCELERATION = 0.03  # s: further ahead, its noise would cost more than it predicts


class PoseFilter:
    """Estimates the pose, its rates and its accelerations from MoCap alone, one axis at a time.

    The three filters of attitude hold the rotation since the last sample. That is folded into the
    quaternion after each correction, so no angle is ever large.
    """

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
        self._velocity_gate = _VELOCITY_SIGMAS * sqrt(sum(mocap.velocity_variance))
        self._attitude = IDENTITY

    def reset(self, sample: Mocap) -> None:
        """Start from one sample."""
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        self._linear.reset(sample.position, velocity)
        self._angular.reset(ZERO, sample.rate)
        self._attitude = sample.attitude

    def miss(self, dt: float, sample: Mocap) -> tuple[float, float]:
        """Return how far a sample, dt seconds after the last, is from the prediction: m, rad."""
        position = add(self._linear.value, self._linear.rate, dt)
        turn = log(between(self._attitude, sample.attitude))
        return norm(subtract(sample.position, position)), norm(add(turn, self._angular.rate, -dt))

    def step(self, dt: float, sample: Mocap, max_angle: float) -> None:
        """Use a sample that was taken dt seconds after the last, less any implausible velocity."""
        linear, angular = self._linear, self._angular
        turn = log(between(self._attitude, sample.attitude))
        velocity = sample.velocity_body and rotate(sample.attitude, sample.velocity_body)
        velocity_gate = self._velocity_gate + _SURPRISE * dt
        if velocity and norm(subtract(velocity, linear.rate)) > velocity_gate:
            velocity = None
        rate = sample.rate
        if rate and norm(subtract(rate, angular.rate)) > _RATE_GATE * max_angle:
            rate = None
        linear.step(dt, sample.position, velocity)
        angular.step(dt, turn, rate)
        self._attitude = normalized(multiply(self._attitude, exp(angular.value)))
        angular.zero(with_rates=False)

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
