"""How the estimator answers a motion, and its sensors' noise, at each frequency."""

from functools import lru_cache
from math import radians
from typing import Any, NamedTuple

import numpy as np

from tingh_control.estimation.imu_weights import ImuWeights
from tingh_control.estimation.kalman import AxisFilter
from tingh_control.estimation.pose_filter import TRUST_ACCELERATION
from tingh_control.settings.schema import Settings
from tingh_control.sim.vibration import SIZED_FOR

_SETTLING = 500  # samples
_SLOW_SHARE = 0.6  # of a vibration's variance aliases as white noise would; the rest stays fast
_SILENT = 0.0, 0.0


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
    """`axis` is x, y, z, roll, pitch or yaw, from 0 to 5. With an IMU, two responses are mixed."""
    by_poses = _by_poses(settings, axis)
    if not uses_imu or (axis < 3 and not settings.estimator.inertial):
        return by_poses
    imu_variance, dt = _imu_variance(settings, axis), 1.0 / settings.mocap.rate
    density = (imu_variance * dt,) * 3
    shares = ImuWeights(settings).pose_shares(_ahead(settings), density, density)
    share = shares[axis // 3][axis % 3] if settings.estimator.inertial else 0.0
    by_imu = _by_imu(settings, axis, imu_variance, by_poses)

    def mixed(of_poses: Any, of_imu: Any) -> Any:
        return share * of_poses + (1.0 - share) * of_imu

    # Both feel the same noise of the poses. Every other noise reaches only one of them.
    (pose_noise, *twist_noise), (shared, imu_noise) = by_poses.noises, by_imu.noises
    pairs = [(pose_noise, shared), *((n, _SILENT) for n in twist_noise), (_SILENT, imu_noise)]
    return Response(
        mixed(by_poses.value, by_imu.value),
        mixed(by_poses.rate, by_imu.rate),
        [(mixed(a[0], b[0]), mixed(a[1], b[1])) for a, b in pairs],
    )


def _ahead(settings: Settings) -> float:
    return settings.mocap.latency if settings.estimator.latency_compensation else 0.0


def _pose_variances(settings: Settings, axis: int) -> tuple[float, float | None]:
    """Return those of MoCap's coordinate and, if it gives one, its rate."""
    mocap, square_degree = settings.mocap, radians(1.0) ** 2
    values = (*mocap.position_variance, *(square_degree * v for v in mocap.attitude_variance_deg2))
    rates = (*mocap.velocity_variance, *(square_degree * v for v in mocap.rate_variance_deg2))
    return values[axis], rates[axis] if mocap.velocities else None


def _imu_variance(settings: Settings, axis: int) -> float:
    """Return that of white noise which is as harmful as the IMU's own and the vibration."""
    imu, vibration = settings.imu, settings.vibration
    window = min(vibration.window, 1.0 / settings.mocap.rate)
    shaking = ((*vibration.acceleration, *vibration.rate)[axis] * SIZED_FOR / window) ** 2
    return imu.acceleration_variance + _SLOW_SHARE * shaking if axis < 3 else imu.variance + shaking


def _by_poses(settings: Settings, axis: int) -> Response:
    mocap, options, s = settings.mocap, settings.estimator, 1j * frequencies(settings.mocap.rate)
    variance, rate_variance = _pose_variances(settings, axis)
    density = options.jerk_density if axis < 3 else options.angular_jerk_density
    parts = _filter(mocap.rate, density, (0.0, 0.0, 0.0), variance, rate_variance, _ahead(settings))
    late = np.exp(-s * mocap.latency)
    value, rate = (late * sum(part[n] * s**i for i, part in enumerate(parts)) for n in (0, 1))
    sizes = (variance**0.5, (rate_variance or 0.0) ** 0.5)
    return Response(value, rate, [(size * a, size * b) for size, (a, b) in zip(sizes, parts)])


def _by_imu(settings: Settings, axis: int, imu_variance: float, by_poses: Response) -> Response:
    """The IMU gives all that is quick, without a lag. Its noises are the poses', and its own."""
    rate, s, own = settings.mocap.rate, 1j * frequencies(settings.mocap.rate), imu_variance**0.5
    if not settings.estimator.inertial:  # only the rate is the gyroscope's
        return Response(by_poses.value, s, [(by_poses.noises[0][0], 0.0), (0.0, own)])
    variance, density = _pose_variances(settings, axis)[0], imu_variance / rate
    process_noise = (0.0, density, 0.0) if axis < 3 else (density, 0.0, 0.0)
    (value, speed), *_ = _filter(rate, 0.0, process_noise, variance, None, _ahead(settings))
    pose = variance**0.5
    if axis < 3:
        noises = [
            (pose * value, pose * speed),
            (own * (1 - value) / s**2, own * (s - speed) / s**2),
        ]
    else:
        noises = [(pose * value, 0.0), (own * (1 - value) / s, own)]
    return Response(1.0 + 0.0 * s, s, noises)


@lru_cache(maxsize=64)
def _filter(
    rate: float,
    density: float,
    process_noise: tuple[float, float, float],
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
            axis.add_process_noise(dt, *process_noise)
            axis.step(dt, value, speed if count == 2 else None)
        gains[:, column] = axis.value, axis.rate, axis.acceleration
    onwards = np.array([[1.0, dt, 0.5 * dt * dt], [0.0, 1.0, dt], [0.0, 0.0, 1.0]])
    kept = (np.eye(3) - gains @ np.eye(3)[:count]) @ onwards
    back = np.exp(-1j * frequencies(rate) * dt)[:, None, None]
    x, v, a = np.moveaxis(np.linalg.inv(np.eye(3) - back * kept) @ gains, 1, 0)
    gained = a * ahead if ahead < TRUST_ACCELERATION else 0.0
    return list(zip((x + ahead * (v + 0.5 * gained)).T, (v + gained).T))
