"""MoCap, force sensor and gyroscope, with their noise, as their drivers would report them."""

from collections.abc import Iterator

import numpy as np

from tingh_control.estimation.mounting import MocapMounting, SensorMounting
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import exp, multiply, unrotate
from tingh_control.model.vectors import Vector, Wrench, add, minus
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap, State


def _noise(
    seed: list[int], mean: list[float], variances: list[float]
) -> Iterator[tuple[float, ...]]:
    generator = np.random.default_rng(seed)
    while True:
        block = generator.normal(mean, np.sqrt(variances), (200, len(mean)))
        yield from map(tuple, block.tolist())


class Sensors:
    """Each sensor has its own stream of noise, so switching one on changes no other."""

    def __init__(self, settings: Settings, seed: int) -> None:
        mocap, force, square_degree = settings.mocap, settings.force_sensor, np.radians(1.0) ** 2
        angular = [
            square_degree * v for v in mocap.attitude_variance_deg2 + mocap.rate_variance_deg2
        ]
        variances = [*mocap.position_variance, *mocap.velocity_variance, *angular]
        self._mocap_noise = _noise([seed, 0], [0.0] * 12, variances)
        self._force_noise = _noise(
            [seed, 1], [*force.bias, 0, 0, 0], [*force.variance, *[force.moment_variance] * 3]
        )
        self._gyro_noise = _noise([seed, 2], [0.0] * 3, [settings.imu.variance] * 3)
        self._mocap, self._force = MocapMounting(mocap), SensorMounting(force)
        self._imu_rotation = from_degrees(settings.imu.rpy_deg)
        self._velocities = mocap.velocities

    def mocap(self, state: State) -> Mocap:
        """Measure a state."""
        x, y, z, u, v, w, a, b, c, p, q, r = next(self._mocap_noise)
        position = add(state.position, (x, y, z))
        attitude = multiply(state.attitude, exp((a, b, c)))
        if not self._velocities:
            return self._mocap.to_driver(Mocap(position, attitude))
        velocity = unrotate(attitude, add(state.velocity, (u, v, w)))
        return self._mocap.to_driver(
            Mocap(position, attitude, velocity, add(state.rate, (p, q, r)))
        )

    def force(self, wrench_body: Wrench) -> Wrench:
        """Measure the external wrench."""
        a, b, c, d, e, f = next(self._force_noise)
        return minus(self._force.to_driver(wrench_body), (-a, -b, -c, -d, -e, -f))

    def gyro(self, rate: Vector) -> Vector:
        """Measure the body rate."""
        p, q, r = next(self._gyro_noise)
        return add(unrotate(self._imu_rotation, rate), (p, q, r))
