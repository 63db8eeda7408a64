"""Deciding when the IMU can be trusted, and predicting from it once it can."""

from collections import Counter

from tingh_control.estimation.commanded_motion import CommandedMotion
from tingh_control.estimation.correction_fade import CorrectionFade
from tingh_control.estimation.frozen import FrozenDetector
from tingh_control.estimation.gyroscope import Gyroscope
from tingh_control.estimation.imu_clock import LONGEST_BREAK, ImuClock
from tingh_control.estimation.imu_trust import ImuTrust, Trust
from tingh_control.estimation.imu_weights import ImuWeights
from tingh_control.estimation.inertial_filter import InertialFilter, Sample, Track
from tingh_control.estimation.time_alignment import TimeAlignment
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import IDENTITY, between, log, rotate
from tingh_control.model.vectors import ZERO, norm, subtract
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import SECOND, Imu, Mocap, State

_LARGEST_RATE = 50.0  # rad/s: beyond the range of any flight controller's gyroscope
_LARGEST_FORCE = 500.0  # m/s²: beyond the range of its accelerometer
_SAMPLE_LIFE = 3.5  # periods for which the newest sample is held, if no other comes
_SLOWEST_IMU = SECOND // 100  # ns: its period counts for that, if the control's is shorter
_SILENCE = 1.0  # s of poses without any sample: a driver that is only starting has begun by then
_GAP = 2.5  # periods between two poses, beyond which a correction is faded in
_LONGEST_STEP = 0.05  # s of silence that one pose can show: in a gap, the IMU may not be at fault


class ImuAid:
    """Takes the IMU's samples, if `imu.enabled`, and uses as much of them as has proved right.

    The rate is used from the first sample, until the poses contradict it: see `Gyroscope`. With
    `estimator.inertial` and an acceleration, an `InertialFilter` runs too. States come from that
    filter while `can_predict`: it is `Trust.TRUSTED`, the gyroscope is consistent, and the newest
    sample is fresh. With that option, `ImuWeights` mixes in the pose filter's state, and the more
    so the noisier the IMU is. Times are on MoCap's clock, in nanoseconds.
    """

    def __init__(self, settings: Settings, faults: Counter[str]) -> None:
        self._settings, self._faults = settings, faults
        self._rotation = from_degrees(settings.imu.rpy_deg)
        self._period = round(SECOND / settings.mocap.rate)
        self._latency = round(SECOND * settings.mocap.latency)
        is_noisy = settings.imu.acceleration_variance > 0.0
        self._frozen = FrozenDetector(is_noisy, round(thresholds.IMU_FROZEN_TIME * SECOND))
        self._clock, self._alignment = ImuClock(), TimeAlignment()
        self.gyroscope, self.weights = Gyroscope(settings.mocap.latency), ImuWeights(settings)
        self.commanded = CommandedMotion(settings)
        self._life = round(_SAMPLE_LIFE * max(self._period, _SLOWEST_IMU))
        self._silence = Timer(_SILENCE)
        self._filter: InertialFilter | None = None
        self._last_stamp = self._time_at_pose = 0
        self._last_pose = Track(0, ZERO, IDENTITY, ZERO)
        self._trust = ImuTrust()
        self.time = self.interval = 0
        """The time of the newest sample with an acceleration, and since the one before it."""
        self._stop()

    @property
    def fault(self) -> str:
        """What of the IMU is left out and why, or an empty string."""
        if not self.gyroscope.check.is_consistent:
            return "the IMU's rate contradicts MoCap, and it is left out: check imu.rpy_deg"
        if self._trust.state == Trust.CONTRADICTED:
            return "the IMU's acceleration contradicts MoCap, and is left out: check axes and units"
        if self._trust.was_trusted and self._is_behind:
            return "the IMU gives no new acceleration, and the poses alone are used"
        if self._silence.has_run_out:
            return "the IMU is silent, and the poses alone are used: start it, or unset imu.enabled"
        return ""

    def status(self) -> dict[str, object]:
        """Return what has been found of the IMU, for the diagnostics."""
        weights, age = self.weights, self._settings.mocap.latency
        shares = weights.pose_shares(age, weights.force_noise, weights.rate_noise)
        linear, angular = (" ".join(f"{1.0 - share:.2f}" for share in each) for each in shares)
        return {
            "IMU's share of the velocity": linear,
            "IMU's share of the rate": angular,
            "added to the IMU's stamps (s)": f"{self._clock.shift / SECOND:.4f}",
        }

    def take(self, stamp: int, imu: Imu, now: int) -> None:
        """Take a sample as the driver gives it, which arrived at `now`."""
        self._silence.restart()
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
        is_usable = force is not None and 0.0 < norm(force) < _LARGEST_FORCE
        force = rotate(self._rotation, force) if force and is_usable else None
        self.weights.measure(dt / SECOND, rate, force)
        if force and self._settings.estimator.inertial:
            self._integrate(Sample(self._clock.time_of(stamp, now), rate, force))

    def on_pose_arrival(self, stamp: int, now: int) -> None:
        """Note when a pose has arrived, which relates MoCap's clock to the IMU's."""
        if self._clock.on_pose(stamp, now):
            self._faults["the IMU's stamps are from another clock"] += 1
            self._filter = None  # its samples have the old times
            self._stop()

    def on_clock_step(self) -> None:
        """Note that MoCap's clock has stepped. The IMU must prove itself again."""
        self._stop()
        self._clock.on_clock_step()

    def can_predict(self, time: int) -> bool:
        """Tell whether `predict` and `expected` may be used for this time."""
        is_fresh = -LONGEST_BREAK <= time - self.time <= self._life
        is_trusted = self._trust.state == Trust.TRUSTED
        return is_fresh and is_trusted and self.gyroscope.check.is_consistent

    def expected(self, time: int) -> Track:
        """Return where the vehicle should have been at a time."""
        assert self._filter is not None
        return self._filter.expected(time)

    def predict(self, time: int, by_poses: State, age: float) -> tuple[State, State]:
        """Return the state to fly by, which never jumps, and the best estimate.

        `by_poses` is the pose filter's state, and `age` the seconds since its last pose was taken.
        """
        assert self._filter is not None
        by_imu = self._filter.predict(time, 6 * self._period // 10)
        # The pose filter loses track in a gap, and is let back in as the correction fades.
        left = max(1.0 - (age / self._settings.estimator.coast_time) ** 2, 0.0)
        best = self.weights.mixed(by_imu, by_poses, age, left * (1.0 - self._fade.share_left(time)))
        return self._fade.apply(time, best), best

    def correct(self, stamp: int, pose: Mocap, filtered: State, is_new_start: bool) -> None:
        """Use an accepted pose. `filtered` is the pose filter's state, from which to start."""
        time = stamp - self._latency
        before, self._last_pose = self._last_pose, Track(time, pose.position, pose.attitude, ZERO)
        dt = (time - before.time) / SECOND
        self._silence.advance(min(dt, _LONGEST_STEP))
        self.gyroscope.end_gap()
        self.commanded.end_gap()
        inertial, self._time_at_pose = self._filter, self.time
        force_error, rate_error = inertial.errors if inertial else (0.0, 0.0)
        self.weights.update(pose.attitude, force_error, rate_error)
        if inertial is None or self._is_behind or not self._clock.is_known:
            self._stop()
        elif self._trust.state == Trust.STOPPED or is_new_start or dt <= 0.0:
            self._stop()
            inertial.reset(time, filtered)
            self._trust.start()
        else:
            self._correct_filter(inertial, time, pose, dt)
            if self.gyroscope.check.is_consistent:
                shown_turn = log(between(before.attitude, pose.attitude))
                self._alignment.step(dt, inertial.turn, shown_turn)
                self._clock.trim = round(self._alignment.trim * SECOND)

    @property
    def _is_behind(self) -> bool:
        """Whether the newest sample is too old to go with the last pose."""
        return self._last_pose.time + self._latency - self.time > LONGEST_BREAK

    def _stop(self) -> None:
        self._trust.stop()
        self._fade = CorrectionFade()

    def _integrate(self, sample: Sample) -> None:
        interval = sample.time - self.time
        if self._filter is None or abs(interval) > LONGEST_BREAK:
            self._filter = InertialFilter(self._settings.mocap, sample)
            self._stop()
        elif interval > 0:
            is_in_gap = sample.time - self._time_at_pose > _GAP * self._period
            self._filter.add(self._less_noise(self._filter, sample) if is_in_gap else sample)
        else:  # it is repeated, or out of order
            return
        self.time, self.interval = sample.time, min(interval, self._period)

    def _less_noise(self, inertial: InertialFilter, sample: Sample) -> Sample:
        """Return a sample of a gap, without what the commands show to be noise."""
        dt, force = (sample.time - self.time) / SECOND, subtract(sample.force, inertial.force_bias)
        noise = self.commanded.noise_in(dt, force, inertial.present, self.weights.force_noise)
        return Sample(sample.time, sample.rate, subtract(sample.force, noise))

    def _correct_filter(self, inertial: InertialFilter, time: int, pose: Mocap, dt: float) -> None:
        expected, present = inertial.expected(time), inertial.present
        inertial.correct(time, pose, self.weights.force_noise, self.weights.rate_noise)
        if self._trust.state == Trust.TRUSTED and dt >= _GAP * self._period / SECOND:
            self._fade.add(present, inertial.present, dt)  # drift in a gap is no contradiction
            return
        self._trust.judge(dt, inertial, expected, inertial.expected(time))
        if self._trust.state == Trust.TRUSTED:
            self.gyroscope.bias = inertial.rate_bias
