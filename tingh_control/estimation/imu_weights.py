"""How much the IMU counts against the poses, by the noise that it shows."""

from math import radians

from tingh_control.estimation.imu_noise import NoiseMeter
from tingh_control.model.rotations import Quaternion, between, exp, log, multiply, rotate
from tingh_control.model.vectors import Vector, add, scale, subtract, times
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State

# The least densities are those of a good sensor at rest.
LEAST_FORCE_NOISE = 1e-4  # m²/s³
LEAST_RATE_NOISE = 1e-7  # rad²/s
_FORCE_SPAN = 0.03  # s: the accelerometer is integrated, so only its noise near 15 Hz matters
_SURE_SHARE = 0.4  # of an error that the poses show: that estimate wanders by a factor of two
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)  # of the body


class ImuWeights:
    """Mixes the pose filter's state with the IMU's, axis by axis, each by its error's variance.

    The pose filter must guess how the acceleration has changed of late. Over the time t, with the
    jerk density j, that guess errs by j t³ / 3 in the variance of a velocity. An accelerometer with
    the noise density q errs by q t, and a gyroscope by the variance of its samples. So a quiet IMU
    gives nearly all of the state, and one that is drowned in vibration leaves it to the poses. The
    time t is that filter's own time constant plus the age of the last pose, so the IMU counts for
    more in a gap.
    """

    def __init__(self, settings: Settings) -> None:
        mocap, self._options = settings.mocap, settings.estimator
        self._period = 1.0 / mocap.rate
        self._force = NoiseMeter(_FORCE_SPAN, LEAST_FORCE_NOISE)
        self._rate = NoiseMeter(self._period, LEAST_RATE_NOISE)
        angles = scale(mocap.attitude_variance_deg2, radians(1.0) ** 2)
        linear = self._time_constants(mocap.position_variance, self._options.jerk_density)
        angular = self._time_constants(angles, self._options.angular_jerk_density)
        self._memories = linear, angular
        self.force_noise = self._force.density
        """The accelerometer's noise density along the world's axes, in m²/s³."""
        self.rate_noise = self._rate.density
        """The gyroscope's about the body's axes, in rad²/s."""

    def measure(self, dt: float, rate: Vector, force: Vector | None) -> None:
        """Take a sample in the body frame, dt seconds after the last."""
        self._rate.take(dt, rate)
        if force:
            self._force.take(dt, force)

    def update(self, attitude: Quaternion, force_error: float, rate_error: float) -> None:
        """Take the vehicle's attitude, and the densities of the errors that the poses have shown.

        A vibration that aliases to a slow swing looks like motion, and only the poses can tell.
        """
        noise = 0.0, 0.0, 0.0
        for axis, density in zip(_AXES, self._force.density):
            in_world = rotate(attitude, axis)
            noise = add(noise, times(in_world, in_world), density)
        self.force_noise = _at_least(noise, _SURE_SHARE * force_error)
        self.rate_noise = _at_least(self._rate.density, _SURE_SHARE * rate_error)

    def pose_shares(
        self, age: float, force_noise: Vector, rate_noise: Vector
    ) -> tuple[Vector, Vector]:
        """Return the pose filter's shares of the translation, and of the rotation.

        `age` is the seconds from when the last pose was taken, and the noises are densities.
        """
        (a, b, c), (d, e, f) = self._memories
        x, y, z = scale(force_noise, 3.0 / self._options.jerk_density)
        p, q, r = scale(rate_noise, 3.0 / (self._period * self._options.angular_jerk_density))
        return (
            (x / (x + (age + a) ** 2), y / (y + (age + b) ** 2), z / (z + (age + c) ** 2)),
            (p / (p + (age + d) ** 3), q / (q + (age + e) ** 3), r / (r + (age + f) ** 3)),
        )

    def mixed(self, by_imu: State, by_poses: State, age: float, most: float = 1.0) -> State:
        """Return the state from both. The pose filter's shares are scaled by `most`."""
        linear, angular = self.pose_shares(age, self.force_noise, self.rate_noise)
        linear, angular = scale(linear, most), scale(angular, most)
        turn = times(angular, log(between(by_imu.attitude, by_poses.attitude)))
        return State(
            _towards(by_imu.position, by_poses.position, linear),
            multiply(by_imu.attitude, exp(turn)),
            _towards(by_imu.velocity, by_poses.velocity, linear),
            _towards(by_imu.rate, by_poses.rate, angular),
            by_imu.position_variance,
        )

    def _time_constants(self, variances: Vector, density: float) -> Vector:
        """Return those of a Kalman filter for white jerk, in s: the sixth root of r / j."""
        x, y, z = scale(variances, self._period / density)
        return x ** (1.0 / 6.0), y ** (1.0 / 6.0), z ** (1.0 / 6.0)


def _at_least(densities: Vector, least: float) -> Vector:
    return max(densities[0], least), max(densities[1], least), max(densities[2], least)


def _towards(start: Vector, end: Vector, shares: Vector) -> Vector:
    return add(start, times(shares, subtract(end, start)))
