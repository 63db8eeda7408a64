"""How the estimator answers a motion, and its sensors' noise, at each frequency."""

from functools import lru_cache
from math import radians
from typing import Any, NamedTuple

import numpy as np

from tingh_control.estimation.kalman import AxisFilter
from tingh_control.estimation.pose_filter import TRUST_ACCELERATION
from tingh_control.settings.schema import Settings

_SETTLING = 500  # samples


class Response(NamedTuple):
    """Of the estimated coordinate and its rate: to the true coordinate, and to each noise, per
    standard deviation of it."""

    value: Any
    rate: Any
    noises: list[tuple[Any, Any]]


@lru_cache(maxsize=4)
def frequencies(rate: float) -> Any:
    """Return rad/s, from almost none to half the control rate."""
    return np.geomspace(0.003, np.pi * rate, 360)


def estimator_response(settings: Settings, axis: int, uses_imu: bool) -> Response:
    """`axis` is x, y, z, roll, pitch or yaw, from 0 to 5."""
    mocap, imu, options = settings.mocap, settings.imu, settings.estimator
    dt, s, is_linear = 1.0 / mocap.rate, 1j * frequencies(mocap.rate), axis < 3
    angles = [
        radians(1.0) ** 2 * v for v in mocap.attitude_variance_deg2 + mocap.rate_variance_deg2
    ]
    variance = (*mocap.position_variance, *angles[:3])[axis]
    rate_variance = (*mocap.velocity_variance, *angles[3:])[axis] if mocap.velocities else None
    ahead = mocap.latency if options.latency_compensation else 0.0
    if uses_imu and options.inertial:  # the IMU gives all that is quick, without a lag
        sensed = imu.acceleration_variance if is_linear else imu.variance
        stirred = (0.0, sensed * dt, 0.0) if is_linear else (sensed * dt, 0.0, 0.0)
        (value, rate), *_ = _filter(mocap.rate, 0.0, stirred, variance, None, ahead)
        pose, own = variance**0.5, sensed**0.5
        if is_linear:
            noises = [
                (pose * value, pose * rate),
                (own * (1 - value) / s**2, own * (s - rate) / s**2),
            ]
        else:
            noises = [(pose * value, 0.0), (own * (1 - value) / s, own)]
        return Response(1.0 + 0.0 * s, s, noises)
    density = options.jerk_density if is_linear else options.angular_jerk_density
    parts = _filter(mocap.rate, density, (0.0, 0.0, 0.0), variance, rate_variance, ahead)
    late = np.exp(-s * mocap.latency)
    value, rate = (late * sum(part[n] * s**i for i, part in enumerate(parts)) for n in (0, 1))
    sizes = (variance**0.5, (rate_variance or 0.0) ** 0.5)
    noises = [(size * part[0], size * part[1]) for size, part in zip(sizes, parts)]
    if uses_imu and not is_linear:
        return Response(value, s, [*((a, 0.0) for a, _ in noises), (0.0, imu.variance**0.5)])
    return Response(value, rate, noises)


@lru_cache(maxsize=64)
def _filter(
    rate: float,
    density: float,
    stirred: tuple[float, float, float],
    variance: float,
    rate_variance: float | None,
    ahead: float,
) -> list[tuple[Any, Any]]:
    """Return the estimator's own filter's response to a measured value and, if there is one, rate.

    With the gain K that it settles to, x = (I − (I − K H) F z⁻¹)⁻¹ K y.
    """
    dt, count = 1.0 / rate, 1 if rate_variance is None else 2
    gains = np.zeros((3, count))
    for column in range(count):
        axis = AxisFilter(density, variance, rate_variance or 0.0)
        axis.reset(0.0, None, (1.0, float(density > 0.0)))
        for step in range(_SETTLING + 1):
            value, speed = np.eye(2)[column] if step == _SETTLING else np.zeros(2)
            axis.add_process_noise(dt, *stirred)
            axis.step(dt, value, speed if count == 2 else None)
        gains[:, column] = axis.value, axis.rate, axis.acceleration
    onwards = np.array([[1.0, dt, 0.5 * dt * dt], [0.0, 1.0, dt], [0.0, 0.0, 1.0]])
    kept = (np.eye(3) - gains @ np.eye(3)[:count]) @ onwards
    back = np.exp(-1j * frequencies(rate) * dt)[:, None, None]
    x, v, a = np.moveaxis(np.linalg.inv(np.eye(3) - back * kept) @ gains, 1, 0)
    gained = a * ahead if ahead < TRUST_ACCELERATION else 0.0
    return list(zip((x + ahead * (v + 0.5 * gained)).T, (v + gained).T))
