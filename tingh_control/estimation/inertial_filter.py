"""Strapdown integration of an IMU, corrected by poses that are older than its samples."""

from collections import deque
from math import copysign, radians
from math import exp as grow
from typing import ClassVar

from tingh_control.estimation.imu_weights import LEAST_FORCE_NOISE, LEAST_RATE_NOISE
from tingh_control.estimation.kalman import VectorFilter
from tingh_control.model.airframe import FALLING
from tingh_control.model.rotations import (
    IDENTITY,
    Quaternion,
    between,
    exp,
    log,
    multiply,
    normalized,
    rotate,
    unrotate,
)
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    add,
    clamp,
    dot,
    limit,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import MocapSettings
from tingh_control.signals.record import Record
from tingh_control.signals.values import SECOND, Mocap, State

# The least, the first and the largest density of the IMU's error, as the poses show it.
_FORCE_NOISE = LEAST_FORCE_NOISE, 2e-3, 1.0  # m²/s³
_RATE_NOISE = LEAST_RATE_NOISE, 4e-6, 1e-2  # rad²/s
_ADAPTATION = 4.0  # 1/s: the density can grow fiftyfold in a second
_QUIET_FORCE = 1e-2  # m²/s³: under more noise the bias is followed more slowly, or it would wander
_FORCE_BIAS = 0.3  # m/s²: a typical accelerometer's bias. The estimate may reach four times that.
_RATE_BIAS = 0.02  # rad/s: likewise for a gyroscope
_FORCE_BIAS_TIME = 3.0  # s in which that bias is followed: it changes with the rotors' vibration
_RATE_BIAS_TIME = 20.0  # s: a gyroscope's bias drifts only with its temperature
_JITTER_TIME = 0.5  # s over which the poses' error in time is averaged: some fifty of them
_LARGEST_JITTER = 1e-4  # s², or one period: a larger miss is not an error of timing
_LEAST_SQUARED_SPEED = 0.04  # m²/s²: slower than 0.2 m/s, an error in time hides in the noise
_LONGEST_STEP = 0.03  # s between two poses: across a gap, the miss is the IMU's drift


class Track(Record):
    """The pose and the velocity at a time in nanoseconds, in the world frame."""

    FIELDS: ClassVar = ("time", "position", "attitude", "velocity")

    def __init__(self, time: int, position: Vector, attitude: Quaternion, velocity: Vector) -> None:
        self.time = time
        self.position = position
        self.attitude = attitude
        self.velocity = velocity


class Sample(Record):
    """Rate and specific force in the body frame, taken as the means since the sample before."""

    FIELDS: ClassVar = ("time", "rate", "force")

    def __init__(self, time: int, rate: Vector, force: Vector) -> None:
        self.time = time
        self.rate = rate
        self.force = force


class _Noise:
    """Learns the density of an IMU's error from the poses. Its samples alone show only their noise.

    A filter that trusts the IMU too much misses on the same side time after time, and one that
    trusts it too little misses on alternate sides.
    """

    def __init__(self, least: float, first: float, largest: float) -> None:
        self._least, self.density, self._largest, self._missed = least, first, largest, ZERO

    def learn(self, dt: float, missed: Vector) -> float:
        """Return the density, given by how much the last prediction missed."""
        x, y, z = times(missed, self._missed)
        same = (_sign(x) + _sign(y) + _sign(z)) / 3.0
        self._missed, change = missed, _ADAPTATION * same * min(dt, 0.02)  # a gap is one miss too
        self.density = clamp(self.density * grow(change), self._least, self._largest)
        return self.density


class InertialFilter:
    """Fuses the IMU with the poses in an error-state Kalman filter, with no model of the vehicle.

    One track stands at the last pose. The samples since then are kept, and carry a second track to
    the present. A pose measures the attitude, so each axis of the error has a filter of its own:
    position, velocity and accelerometer bias along the world's axes, and angle and gyroscope bias
    about the body's. Both biases are kept in the body frame. MoCap's velocities are not used: they
    add little to an IMU, and wrong ones would spoil the biases before anything could tell.
    """

    def __init__(self, mocap: MocapSettings, first: Sample) -> None:
        self._pose_noise = sum(mocap.position_variance)
        self._linear = VectorFilter(0.0, mocap.position_variance, ZERO)
        angle_noise = scale(mocap.attitude_variance_deg2, radians(1.0) ** 2)
        self._angular = VectorFilter(0.0, angle_noise, ZERO)
        self.force_bias = self.rate_bias = ZERO
        self._force_noise, self._rate_noise = _Noise(*_FORCE_NOISE), _Noise(*_RATE_NOISE)
        self._timing_noise = 0.0
        self._samples: deque[Sample] = deque(maxlen=4096)
        self._newest = first
        self._corrected = self._past = self.present = Track(first.time, ZERO, IDENTITY, ZERO)
        self.turn = ZERO
        """What the gyroscope has measured between the last two poses, in rad."""

    @property
    def errors(self) -> tuple[float, float]:
        """The densities of the IMU's errors, as the poses have shown them: m²/s³ and rad²/s."""
        return self._force_noise.density, self._rate_noise.density

    def reset(self, time: int, state: State) -> None:
        """Start from another filter's state, at the time of a pose."""
        self._linear.reset(ZERO, None, (0.01, _FORCE_BIAS**2))
        self._angular.reset(ZERO, None, (_RATE_BIAS**2, 0.0))
        while self._samples and self._samples[0].time <= time:
            self._samples.popleft()
        self._restart_from(Track(time, state.position, state.attitude, state.velocity))

    def add(self, sample: Sample) -> None:
        """Take the IMU's next sample."""
        self._newest = sample
        if sample.time > self._past.time:
            self._samples.append(sample)
            self.present = self._carry(self.present, sample, sample.time)

    def expected(self, time: int) -> Track:
        """Return where a pose of that time should be. No earlier pose can be used after this."""
        track, samples = self._past, self._samples
        while samples and samples[0].time <= time:
            track = self._carry(track, samples[0], samples.popleft().time)
        if time > track.time:
            track = self._carry(track, samples[0] if samples else self._newest, time)
        self._past = track
        return track

    def correct(
        self, time: int, pose: Mocap, force_noise: Vector = ZERO, rate_noise: Vector = ZERO
    ) -> None:
        """Use a pose. The noises are the densities that the samples show: see `ImuWeights`."""
        track, linear, angular = self.expected(time), self._linear, self._angular
        attitude, velocity = track.attitude, track.velocity
        dt, missed = (time - self._corrected.time) / SECOND, subtract(pose.position, track.position)
        turned = log(between(attitude, pose.attitude))
        extra_variance = scale(times(velocity, velocity), self._jitter(dt, missed, velocity))
        self.turn = log(between(self._corrected.attitude, attitude))
        learnt = self._force_noise.learn(dt, missed)
        for axis, shown in zip(linear.axes, force_noise):
            noise = max(learnt, shown)
            of_bias = max(learnt, min(shown, _QUIET_FORCE)) / (_FORCE_BIAS_TIME * _FORCE_BIAS_TIME)
            axis.add_process_noise(dt, 0.0, noise, of_bias)
        linear.step(dt, missed, None, extra_variance)
        learnt = self._rate_noise.learn(dt, turned)
        for axis, shown in zip(angular.axes, rate_noise):
            noise = max(learnt, shown)
            axis.add_process_noise(dt, noise, noise / (_RATE_BIAS_TIME * _RATE_BIAS_TIME), 0.0)
        angular.step(dt, turned, None)
        force_error = unrotate(attitude, linear.acceleration)
        self.force_bias = limit(subtract(self.force_bias, force_error), 4.0 * _FORCE_BIAS)
        self.rate_bias = limit(subtract(self.rate_bias, angular.rate), 4.0 * _RATE_BIAS)
        attitude = normalized(multiply(attitude, exp(angular.value)))
        self._restart_from(
            Track(time, add(track.position, linear.value), attitude, add(velocity, linear.rate))
        )
        linear.zero(with_rates=True)
        angular.zero(with_rates=True)

    def predict(self, time: int, averaged: int) -> State:
        """Return the state near the newest sample's time. Its rate is `averaged` over ns."""
        newest, total, count = self._newest, ZERO, 0
        for sample in reversed(self._samples):
            if newest.time - sample.time > averaged:
                break
            total, count = add(total, sample.rate), count + 1
        rate = subtract(scale(total, 1.0 / count) if count else newest.rate, self.rate_bias)
        track = self.present
        if time != track.time:
            track = self._carry(track, newest, time)
        ahead = max(time - self._corrected.time, 0) / SECOND
        drift = self._force_noise.density * ahead * ahead * ahead / 3.0
        variance = self._linear.x.variance(ahead) + drift
        return State(track.position, track.attitude, track.velocity, rate, variance)

    def _jitter(self, dt: float, missed: Vector, velocity: Vector) -> float:
        """Return the variance of the poses' times, from by how much they miss along the path."""
        square = dot(velocity, velocity)
        if dt < _LONGEST_STEP and square > _LEAST_SQUARED_SPEED:
            excess = (dot(missed, velocity) ** 2 / square - self._pose_noise) / square
            change = min(excess, _LARGEST_JITTER) - self._timing_noise
            self._timing_noise += change * dt / _JITTER_TIME
        return max(self._timing_noise, 0.0)

    def _restart_from(self, track: Track) -> None:
        self._past = self._corrected = track
        for sample in self._samples:
            track = self._carry(track, sample, sample.time)
        self.present = track

    def _carry(self, track: Track, sample: Sample, time: int) -> Track:
        dt = (time - track.time) / SECOND
        half_turn = exp(scale(subtract(sample.rate, self.rate_bias), 0.5 * dt))
        midway = multiply(track.attitude, half_turn)
        acceleration = add(rotate(midway, subtract(sample.force, self.force_bias)), FALLING)
        position = add(add(track.position, track.velocity, dt), acceleration, 0.5 * dt * dt)
        return Track(
            time, position, multiply(midway, half_turn), add(track.velocity, acceleration, dt)
        )


def _sign(value: float) -> float:
    return copysign(1.0, value) if value else 0.0
