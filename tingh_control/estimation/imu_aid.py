"""How far the IMU is believed, and what it then adds to the poses."""

from collections import Counter
from math import exp as decay
from math import radians

from tingh_control.estimation.agreement import Agreement
from tingh_control.estimation.alignment import Alignment
from tingh_control.estimation.inertial_filter import InertialFilter, Sample, Track
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import between, exp, log, multiply, rotate, unrotate
from tingh_control.model.vectors import ZERO, add, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Imu, Mocap, State

_GYRO_LIFE = 3  # estimates that one gyroscope reading may serve
_FRESH = 3.5  # periods for which one sample may be integrated
_FROZEN_AFTER = SECOND // 40  # of one sample: a driver may poll faster than its IMU measures
_BREAK = SECOND // 10  # between two samples, or between their stamps and MoCap's
_OTHER_CLOCK_BELIEVED = 10  # poses in a row
_SKEW_POSES = 50  # over which the IMU's usual lead is learnt
_SETTLING = 8  # poses in which a filter that starts in motion finds the velocity
_PROOF_TIME = 0.3  # s that the IMU must agree with MoCap; ten times that after a disagreement
_COMPARISON_TIME = 0.5  # s
_FORCE_AGREES, _RATE_AGREES = 2.5, 1.0  # m/s², rad/s
_REJOIN_SHARE = 0.35  # of a gap: the time constant with which its error is let go


class ImuAid:
    """With a rate alone it `steadies` the pose filter's state. With an acceleration too it
    `navigates`, once both have agreed with MoCap. Times are on MoCap's clock, in nanoseconds."""

    def __init__(self, settings: Settings, faults: Counter[str]) -> None:
        self._mocap, self._faults = settings.mocap, faults
        self._may_navigate = settings.estimator.inertial
        self._rotation = from_degrees(settings.imu.rpy_deg)
        self._period = round(SECOND / settings.mocap.rate)
        self._gyro = self._gyro_bias = self._turn = ZERO
        self._gyro_life = self._offset = self._off_for = self._corrected = 0
        self._agreement, self._rate_sum, self._rates = Agreement(radians(3.0)), ZERO, 0
        self._alignment, self._was_armed = Alignment(settings.mocap.latency), False
        self._unchecked, self._unchecked_for = ZERO, 0.0
        self._usual_skew = self._unsure_for = 0
        self._is_noisy = settings.imu.acceleration_variance > 0.0
        self._last, self._changed = Imu(ZERO), 0
        self._filter: InertialFilter | None = None
        self._is_running = self._is_heard = self._has_navigated = self._is_missed = False
        self.time = self.interval = 0
        """Of the newest sample with an acceleration, and since the one before."""
        self._start_again()

    def take(self, stamp: int, imu: Imu) -> None:
        """Take a reading."""
        if not norm(imu.rate) < 50.0:
            self._faults["bad IMU sample"] += 1
            return
        # A stuck IMU must be found without the poses, which may be missing just then.
        is_same = self._is_noisy and imu.rate == self._last.rate and imu == self._last
        self._last, self._changed = imu, self._changed if is_same else stamp
        if imu.acceleration and stamp - self._changed > _FROZEN_AFTER:
            self._faults["the IMU repeats one sample"] += 1
            return
        self._gyro, self._gyro_life = rotate(self._rotation, imu.rate), _GYRO_LIFE
        self._rate_sum, self._rates = add(self._rate_sum, self._gyro), self._rates + 1
        force = imu.acceleration
        # Drivers without an accelerometer mark it, or leave zeros, or send NaN.
        if not (self._may_navigate and force and 0.0 < norm(force) < 500.0):
            return
        sample = Sample(stamp - self._offset, self._gyro, rotate(self._rotation, force))
        interval, self._is_heard = sample.time - self.time, True
        if self._filter is None or abs(interval) > _BREAK:
            self._filter = InertialFilter(self._mocap, sample)
            self._start_again()
        elif interval <= 0:
            return
        else:
            self._filter.add(sample)
        self.time, self.interval = sample.time, min(interval, self._period)

    def check_rate(self, dt: float, before: Mocap, pose: Mocap, is_armed: bool) -> None:
        """Hold the gyroscope against two poses, dt apart. Faster cameras wait for its reading."""
        self._unchecked = add(self._unchecked, log(between(before.attitude, pose.attitude)))
        self._unchecked_for += dt
        if is_armed != self._was_armed:  # each flight is judged by its own motion
            self._alignment, self._was_armed = Alignment(self._mocap.latency), is_armed
        if self._rates:
            rate = scale(self._rate_sum, 1.0 / self._rates)
            self._agreement.step(self._unchecked_for, rate, self._unchecked, is_armed)
            if is_armed:
                self._alignment.step(self._unchecked_for, rate, self._unchecked)
            self._rate_sum, self._rates, self._unchecked, self._unchecked_for = ZERO, 0, ZERO, 0.0

    def on_clock_step(self) -> None:
        """MoCap's clock has stepped, and the IMU's may not have."""
        self._start_again()
        self._unsure_for = 2 * _OTHER_CLOCK_BELIEVED

    @property
    def doubt(self) -> str:
        """What of the IMU is left out, and why, or an empty string."""
        if not self._is_rate_sound:
            return "the IMU's rate contradicts MoCap, and it is left out: check imu.rpy_deg"
        if self._agreed_for < 0.0:
            return "the IMU's acceleration contradicts MoCap, and is left out: check axes and units"
        if self._has_navigated and self._is_missed:
            return "the IMU gives no new acceleration, and the poses alone are used"
        return ""

    def navigates(self, time: int) -> bool:
        """Tell whether `predict` and `expected` can serve this time."""
        is_believed = self._agreed_for >= _PROOF_TIME and self._is_rate_sound
        return is_believed and -_BREAK <= time - self.time <= _FRESH * self._period

    def expected(self, time: int) -> Track:
        """Return where a pose of that time should be."""
        assert self._filter is not None
        return self._filter.expected(time)

    def correct(self, time: int, pose: Mocap, filtered: State, is_new_start: bool) -> None:
        """Use a pose, given what the pose filter has made of it."""
        dt, self._corrected, self._turn = (time - self._corrected) / SECOND, time, ZERO
        inertial = self._filter
        if inertial is None or not self._keeps_time(time):
            self._start_again()
        elif is_new_start or not self._is_running or dt <= 0.0:
            self._start_again()
            inertial.reset(time, filtered)
            self._is_running = True
        else:
            expected, before = inertial.expected(time), inertial.present
            inertial.correct(time, pose)
            if self._settling:
                self._settling -= 1
            elif dt < 2.5 * self._period / SECOND or self._agreed_for < _PROOF_TIME:
                self._compare(dt, inertial, expected, inertial.expected(time))
            else:
                self._hide_correction(before, inertial.present, dt)

    def predict(self, time: int) -> tuple[State, State]:
        """Return the state to fly by, which never jumps, and the best estimate."""
        assert self._filter is not None
        best = self._filter.predict(time, 6 * self._period // 10)
        share = decay(min(self._hidden_at - time, 0) / SECOND / self._hidden_for)
        if share < 1e-3:
            return best, best
        shift, turn, gain = self._hidden
        attitude = multiply(best.attitude, exp(scale(turn, share)))
        position, velocity = add(best.position, shift, share), add(best.velocity, gain, share)
        return State(position, attitude, velocity, best.rate, best.position_variance), best

    def steadies(self, state: State, is_coasted: bool, dt: float) -> State:
        """Take the rate from the gyroscope, less a bias learnt from MoCap; turn by it in a gap."""
        if not (self._gyro_life and self._is_rate_sound):
            return state
        self._gyro_life -= 1
        rate = subtract(self._gyro, self._gyro_bias)
        surplus = subtract(rate, state.rate)
        if is_coasted:
            self._turn = add(self._turn, surplus, dt)
        else:
            self._gyro_bias = add(self._gyro_bias, surplus, 0.5 * min(dt, 0.1))
        attitude = multiply(state.attitude, exp(self._turn))
        return State(state.position, attitude, state.velocity, rate, state.position_variance)

    @property
    def _is_rate_sound(self) -> bool:
        return self._agreement.holds and self._alignment.holds

    def _start_again(self) -> None:
        self._is_running, self._agreed_for, self._settling = False, 0.0, _SETTLING
        self._force_error = self._rate_error = ZERO
        self._hidden, self._hidden_at, self._hidden_for = (ZERO, ZERO, ZERO), 0, 1e-9

    def _keeps_time(self, time: int) -> bool:
        """Tell whether the IMU's stamps go with this pose. Follow them on another clock."""
        skew = self.time - time - round(self._mocap.latency * SECOND)
        self._is_missed = not self._is_heard and (self._is_missed or skew < -_BREAK)
        excess = skew - self._usual_skew
        if self._is_heard:  # a burst of old poses says nothing about the clocks
            is_off = abs(excess) > (2 * self._period if self._unsure_for else _BREAK)
            self._off_for, self._is_heard = (self._off_for + 1) * is_off, False
            self._usual_skew += 0 if is_off else excess // _SKEW_POSES
            self._unsure_for = max(self._unsure_for - 1, 0)
        if self._off_for >= _OTHER_CLOCK_BELIEVED:
            self._faults["the IMU's stamps are from another clock"] += 1
            self._offset, self._off_for, self._filter = self._offset + excess, 0, None
        return self._filter is not None and skew >= -_BREAK

    def _compare(self, dt: float, inertial: InertialFilter, before: Track, after: Track) -> None:
        """An IMU in other units, or turned, or without gravity, needs large corrections."""
        kept = decay(-dt / _COMPARISON_TIME)
        k = (1.0 - kept) / dt
        gained = unrotate(after.attitude, subtract(after.velocity, before.velocity))
        turned = log(between(before.attitude, after.attitude))
        self._force_error = add(
            scale(self._force_error, kept), add(gained, inertial.force_bias, -dt), k
        )
        self._rate_error = add(
            scale(self._rate_error, kept), add(turned, inertial.rate_bias, -dt), k
        )
        if norm(self._force_error) > _FORCE_AGREES or norm(self._rate_error) > _RATE_AGREES:
            self._agreed_for = -9.0 * _PROOF_TIME
        self._agreed_for += min(dt, 0.05)
        if self._agreed_for >= _PROOF_TIME:
            self._gyro_bias, self._has_navigated = inertial.rate_bias, True

    def _hide_correction(self, before: Track, after: Track, gap: float) -> None:
        left = decay(min(self._hidden_at - after.time, 0) / SECOND / self._hidden_for)
        shift, turn, gain = self._hidden
        self._hidden = (
            add(subtract(before.position, after.position), shift, left),
            add(log(between(after.attitude, before.attitude)), turn, left),
            add(subtract(before.velocity, after.velocity), gain, left),
        )
        self._hidden_at, self._hidden_for = (
            after.time,
            max(_REJOIN_SHARE * gap, left * self._hidden_for),
        )
