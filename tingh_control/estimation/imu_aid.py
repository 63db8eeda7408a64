"""Deciding when the IMU can be trusted, and predicting from it once it can."""

from collections import Counter
from enum import Enum, auto
from math import exp

from tingh_control.estimation.correction_fade import CorrectionFade
from tingh_control.estimation.frozen import FrozenDetector
from tingh_control.estimation.gyroscope import Gyroscope
from tingh_control.estimation.imu_clock import LONGEST_BREAK, ImuClock, ImuTiming
from tingh_control.estimation.inertial_filter import InertialFilter, Sample, Track
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import between, log, rotate, unrotate
from tingh_control.model.vectors import ZERO, add, norm, scale, subtract
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import SECOND, Imu, Mocap, State

_LARGEST_RATE = 50.0  # rad/s: beyond the range of any flight controller's gyroscope
_LARGEST_FORCE = 500.0  # m/s²: beyond the range of its accelerometer
_SAMPLE_LIFE = 3.5  # control periods for which the newest sample is held, if no other comes
_GAP = 2.5  # periods between two poses, beyond which a correction is faded in
_SETTLING_POSES = 8  # in which a filter that was started in motion finds the velocity
_RECOVERY_TIME = 9.0 * thresholds.IMU_PROOF_TIME  # s: with the proof, 3 s after a contradiction
_LONGEST_CREDIT = 0.05  # s of agreement that one pose can prove, however long the gap before it
_ERROR_MEMORY = 0.5  # s over which the corrections are averaged, so that vibration cancels


class Trust(Enum):
    """How far the inertial filter has come. Any break in the samples or clocks stops it again."""

    STOPPED = auto()  # → SETTLING, with a pose that the IMU's samples are in step with
    SETTLING = auto()  # → PROVING, after a few poses
    PROVING = auto()  # → TRUSTED, after `IMU_PROOF_TIME` of agreement with the poses
    TRUSTED = auto()  # → CONTRADICTED, as from PROVING, if the poses must correct it too much
    CONTRADICTED = auto()  # → PROVING, after a long time of agreement


class ImuAid:
    """Takes the IMU's samples, if `imu.enabled`, and uses as much of them as has proved right.

    The rate is used from the first sample, until the poses contradict it: see `Gyroscope`. With
    `estimator.inertial` and an acceleration, an `InertialFilter` runs too. States come from that
    filter while `can_predict`: it is `Trust.TRUSTED`, the gyroscope is consistent, and the newest
    sample is fresh. Times are on MoCap's clock, in nanoseconds.
    """

    def __init__(self, settings: Settings, faults: Counter[str]) -> None:
        self._settings, self._faults = settings, faults
        self._rotation = from_degrees(settings.imu.rpy_deg)
        self._period = round(SECOND / settings.mocap.rate)
        self._latency = round(SECOND * settings.mocap.latency)
        is_noisy = settings.imu.acceleration_variance > 0.0
        self._frozen = FrozenDetector(is_noisy, round(thresholds.IMU_FROZEN_TIME * SECOND))
        self._clock, self.gyroscope = ImuClock(self._period), Gyroscope(settings.mocap.latency)
        self._filter: InertialFilter | None = None
        self._last_stamp = self._pose_time = 0
        self._trust, self._was_trusted = Trust.STOPPED, False
        self.time = self.interval = 0
        """The time of the newest sample with an acceleration, and since the one before it."""
        self._stop()

    @property
    def fault(self) -> str:
        """What of the IMU is left out and why, or an empty string."""
        if not self.gyroscope.check.is_consistent:
            return "the IMU's rate contradicts MoCap, and it is left out: check imu.rpy_deg"
        if self._trust == Trust.CONTRADICTED:
            return "the IMU's acceleration contradicts MoCap, and is left out: check axes and units"
        if self._was_trusted and self._clock.is_silent:
            return "the IMU gives no new acceleration, and the poses alone are used"
        return ""

    def take(self, stamp: int, imu: Imu) -> None:
        """Take a sample as the driver gives it."""
        if not norm(imu.rate) < _LARGEST_RATE:
            self._faults["bad IMU sample"] += 1
            return
        # A frozen IMU must be found without the poses, which may be missing just then.
        force, dt, self._last_stamp = imu.acceleration, stamp - self._last_stamp, stamp
        if self._frozen.step((*imu.rate, *(force or ())), dt) and force:
            self._faults["the IMU repeats one sample"] += 1
            return
        rate = rotate(self._rotation, imu.rate)
        self.gyroscope.take(rate)
        # Drivers without an accelerometer mark it, or leave zeros, or send NaN.
        if self._settings.estimator.inertial and force and 0.0 < norm(force) < _LARGEST_FORCE:
            self._integrate(Sample(self._clock.time_of(stamp), rate, rotate(self._rotation, force)))

    def on_clock_step(self) -> None:
        """Note that MoCap's clock has stepped. The IMU must prove itself again."""
        self._stop()
        self._clock.on_clock_step()

    def can_predict(self, time: int) -> bool:
        """Tell whether `predict` and `expected` may be used for this time."""
        is_fresh = -LONGEST_BREAK <= time - self.time <= _SAMPLE_LIFE * self._period
        return is_fresh and self._trust == Trust.TRUSTED and self.gyroscope.check.is_consistent

    def expected(self, time: int) -> Track:
        """Return where the vehicle should have been at a time."""
        assert self._filter is not None
        return self._filter.expected(time)

    def predict(self, time: int) -> tuple[State, State]:
        """Return the state to fly by, which never jumps, and the best estimate."""
        assert self._filter is not None
        best = self._filter.predict(time, 6 * self._period // 10)
        return self._fade.apply(time, best), best

    def correct(self, stamp: int, pose: Mocap, filtered: State, is_new_start: bool) -> None:
        """Use an accepted pose. `filtered` is the pose filter's state, from which to start."""
        time = stamp - self._latency
        dt, self._pose_time = (time - self._pose_time) / SECOND, time
        self.gyroscope.end_gap()
        inertial = self._filter
        if inertial is None or not self._is_in_step(stamp):
            self._stop()
        elif self._trust == Trust.STOPPED or is_new_start or dt <= 0.0:
            self._stop()
            inertial.reset(time, filtered)
            self._trust = Trust.SETTLING
        else:
            self._correct_filter(inertial, time, pose, dt)

    def _stop(self) -> None:
        self._trust, self._settling_poses = Trust.STOPPED, _SETTLING_POSES
        self._proof, self._fade = Timer(thresholds.IMU_PROOF_TIME), CorrectionFade()
        self._force_error = self._rate_error = ZERO

    def _integrate(self, sample: Sample) -> None:
        interval = sample.time - self.time
        if self._filter is None or abs(interval) > LONGEST_BREAK:
            self._filter = InertialFilter(self._settings.mocap, sample)
            self._stop()
        elif interval > 0:
            self._filter.add(sample)
        else:  # it is repeated, or out of order
            return
        self.time, self.interval = sample.time, min(interval, self._period)

    def _is_in_step(self, pose_stamp: int) -> bool:
        timing = self._clock.compare(self.time - pose_stamp)
        if timing == ImuTiming.SHIFTED:
            self._faults["the IMU's stamps are from another clock"] += 1
            self._filter = None  # its samples have the old times
        return timing == ImuTiming.IN_STEP

    def _correct_filter(self, inertial: InertialFilter, time: int, pose: Mocap, dt: float) -> None:
        expected, present = inertial.expected(time), inertial.present
        inertial.correct(time, pose)
        if self._trust == Trust.SETTLING:
            self._settling_poses -= 1
            self._trust = Trust.SETTLING if self._settling_poses else Trust.PROVING
        elif self._trust == Trust.TRUSTED and dt >= _GAP * self._period / SECOND:
            self._fade.add(present, inertial.present, dt)  # drift in a gap is no contradiction
        else:
            self._average_errors(inertial, dt, expected, inertial.expected(time))
            self._update_trust(inertial, dt)

    def _average_errors(self, inertial: InertialFilter, dt: float, old: Track, new: Track) -> None:
        """Average the IMU's error in m/s² and rad/s, as the corrections and the biases show it."""
        kept = exp(-dt / _ERROR_MEMORY)
        weight = (1.0 - kept) / dt
        velocity_change = unrotate(new.attitude, subtract(new.velocity, old.velocity))
        velocity_error = add(velocity_change, inertial.force_bias, -dt)
        turn_error = add(log(between(old.attitude, new.attitude)), inertial.rate_bias, -dt)
        self._force_error = add(scale(self._force_error, kept), velocity_error, weight)
        self._rate_error = add(scale(self._rate_error, kept), turn_error, weight)

    def _update_trust(self, inertial: InertialFilter, dt: float) -> None:
        """An IMU that is in other units, or turned, or without gravity, has a large error."""
        is_force_wrong = norm(self._force_error) > thresholds.MAX_IMU_FORCE_ERROR
        if is_force_wrong or norm(self._rate_error) > thresholds.MAX_IMU_RATE_ERROR:
            self._proof.elapsed = -_RECOVERY_TIME  # the proof begins once this has reached zero
        self._proof.advance(min(dt, _LONGEST_CREDIT))
        if self._proof.elapsed >= self._proof.limit:
            self._trust, self._was_trusted = Trust.TRUSTED, True
            self.gyroscope.bias = inertial.rate_bias
        else:
            self._trust = Trust.CONTRADICTED if self._proof.elapsed < 0.0 else Trust.PROVING
