"""MoCap, force sensor and IMU, with their noise and flaws, as their drivers would report them."""

import numpy as np

from tingh_control.estimation.mounting import MocapMounting, SensorMounting
from tingh_control.model.airframe import AT_REST, Airframe, Array
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import exp, multiply, rotate, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    add,
    applied,
    cross,
    joined,
    plus,
    scale,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Imu, Mocap, State
from tingh_control.sim.noise import Noise
from tingh_control.sim.vibration import RecordedVibration, Vibration


def imu_biases(settings: Settings, seed: int) -> tuple[list[float], list[float]]:
    """Return the gyroscope's and the accelerometer's."""
    signs = np.random.default_rng([seed, 6]).choice((-1.0, 1.0), (2, 3))
    flaws = settings.flaws
    return (flaws.gyro_bias * signs[0]).tolist(), (flaws.accelerometer_bias * signs[1]).tolist()


def specific_force(before: State, state: State, dt: float, point: Vector = ZERO) -> Vector:
    """Return the mean of what an accelerometer at a point of the body read between two states."""
    old = add(before.velocity, rotate(before.attitude, cross(before.rate, point)))
    new = add(state.velocity, rotate(state.attitude, cross(state.rate, point)))
    return unrotate(state.attitude, add(AT_REST, subtract(new, old), 1.0 / dt))


class Sensors:
    """Each sensor has its own stream of noise, so switching one on changes no other."""

    def __init__(self, settings: Settings, seed: int, recording: Array | None = None) -> None:
        mocap, force, square_degree = settings.mocap, settings.force_sensor, np.radians(1.0) ** 2
        angular = [
            square_degree * v for v in mocap.attitude_variance_deg2 + mocap.rate_variance_deg2
        ]
        variances = [*mocap.position_variance, *mocap.velocity_variance, *angular]
        self._mocap_noise = Noise([seed, 0], [0.0] * 12, variances)
        self._force_noise = Noise(
            [seed, 1], [*force.bias, 0, 0, 0], [*force.variance, *[force.moment_variance] * 3]
        )
        imu, (gyro_bias, accelerometer_bias) = settings.imu, imu_biases(settings, seed)
        self._gyro_noise = Noise([seed, 2], gyro_bias, [imu.variance] * 3)
        self._accelerometer_noise = Noise(
            [seed, 7], accelerometer_bias, [imu.acceleration_variance] * 3
        )
        self._dt = 1.0 / mocap.rate
        drift = settings.flaws.force_drift * self._dt / 60.0
        x, y, z = np.random.default_rng([seed, 8]).uniform(-drift, drift, 3).tolist()
        self._drift, self._drifted = (x, y, z), ZERO
        self._mocap, self._force = MocapMounting(mocap), SensorMounting(force)
        self._carried = force.carried_mass, force.carried_position
        self._imu_rotation = from_degrees(imu.rpy_deg)
        self._velocities = mocap.velocities
        hover_speed = Airframe(settings.airframe).hover_speed
        self.vibration = Vibration(settings.vibration, hover_speed, seed)
        if recording is not None:
            self.vibration = RecordedVibration(recording, hover_speed, seed)

    def mocap(self, state: State) -> Mocap:
        """Measure a state."""
        noise = self._mocap_noise
        position = add(state.position, noise.vector())
        velocity = add(state.velocity, noise.vector())
        attitude = multiply(state.attitude, exp(noise.vector()))
        rate = add(state.rate, noise.vector())
        if not self._velocities:
            return self._mocap.to_driver(Mocap(position, attitude))
        return self._mocap.to_driver(Mocap(position, attitude, unrotate(attitude, velocity), rate))

    def force(self, wrench_body: Wrench, before: State, state: State) -> Wrench:
        """Measure the external wrench, and what the sensor carries, over one period."""
        mass, point = self._carried
        felt = specific_force(before, state, self._dt, point) if mass else ZERO
        return self.force_reading(wrench_body, felt)

    def force_reading(self, wrench_body: Wrench, felt: Vector = ZERO) -> Wrench:
        """Measure a wrench. `felt` is the specific force on the carried mass, unless the wrench
        holds that load already."""
        mass, point = self._carried
        if mass:
            load = scale(add(felt, self.vibration.acceleration), -mass)
            wrench_body = plus(wrench_body, applied(load, point))
        self._drifted = add(self._drifted, self._drift)
        error = joined(add(self._force_noise.vector(), self._drifted), self._force_noise.vector())
        return plus(self._force.to_driver(wrench_body), error)

    def imu(self, before: State, state: State) -> Imu:
        """Measure the body rate, and the specific force over one period."""
        return self.imu_reading(state.rate, specific_force(before, state, self._dt))

    def imu_reading(self, rate: Vector, felt: Vector) -> Imu:
        """Measure a rate and a specific force, both given in the body frame."""
        acceleration = add(felt, self.vibration.acceleration)
        return Imu(
            add(
                unrotate(self._imu_rotation, add(rate, self.vibration.rate)),
                self._gyro_noise.vector(),
            ),
            add(unrotate(self._imu_rotation, acceleration), self._accelerometer_noise.vector()),
        )
