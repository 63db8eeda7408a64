"""The state estimator: which MoCap samples to believe, and what to say between them."""

from collections.abc import Mapping
from math import radians
from typing import ClassVar

from tingh_control.estimation.camera_clock import CameraClock
from tingh_control.estimation.imu_aid import ImuAid
from tingh_control.estimation.mounting import MocapMounting
from tingh_control.estimation.pose_filter import PoseFilter
from tingh_control.estimation.sample_checks import SampleChecks, TwistCheck
from tingh_control.model.rotations import IDENTITY, Quaternion, between, log, normalized, unrotate
from tingh_control.model.vectors import ZERO, Vector, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND, Doubt, Flight, Imu, Mocap, Mode, State

Estimate = tuple[int, State]

_MAX_ACCELERATION = 20.0  # m/s² and rad/s²: how fast the gates widen during a gap
MISSING_AFTER = 2.5  # periods without a sample before coasting starts
IMU_TAKES_OVER = 1.5  # the same, before the IMU's samples are answered
_OLD_STAMPS_BELIEVED = 5  # this many in a row mean that time went back
_CLOCK_STEP = SECOND // 10  # by which a stamp may outrun the time of arrival
_NAMED_AFTER = 0.6  # of the coast time without a pose: the cause of a hand-over that may follow
_NO_POSE = "no pose comes from MoCap"
_WRONG_TWIST = "MoCap's twist contradicts its poses, and is left out: it must be in the child frame"
_BURST = 64  # samples that a wireless link may deliver at once


class StateEstimator(Stage):
    """Turns driver samples into stamped states. `faults` counts what was wrong, by cause.

    Each MoCap sample is answered. While they are missing, the IMU's are, or else a timer.
    """

    NAME: ClassVar = "state_estimator"

    def wiring(self) -> Wiring:
        expected, other = topics.mocap_topics(self._has_velocities)
        return Wiring(
            triggers=[
                Input(topics.IMU, self._on_imu, depth=_BURST, used=self._has_imu),
                Input(expected, self._on_expected, depth=_BURST),
                Input(other, self._on_other, depth=_BURST, backup_for=expected),
            ],
            side_inputs=[Input(topics.FLIGHT, self._on_flight, required=False, depth=1)],
            outputs=[topics.STATE, topics.MEASURED, topics.BLIND, topics.DOUBT],
            timer=(self._on_timer, 1.2),
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._options = options = settings.estimator
        self._checks, self._mounting = SampleChecks(settings), MocapMounting(settings.mocap)
        self._clock = CameraClock[Mocap]() if options.recover_timing else None
        self._filter, self._imu = PoseFilter(settings), ImuAid(settings, self.faults)
        self._period = round(SECOND / settings.mocap.rate)
        self._latency, self._lag = round(SECOND * settings.mocap.latency), state_lag(settings)
        self._gate_angle = radians(options.gate_angle_deg)
        self._has_velocities = settings.mocap.velocities
        self._has_imu, self._heard_expected = settings.imu.enabled, False
        self._used: int | None = None  # the time of the last frame in the filter
        self._stamp = self._arrived = 0  # of the last sample that was not refused
        self._published = self._answered = self._old_stamps = self._imu_at_sample = 0
        self._may_restart = self._has_jumped = False
        self._measured: State | None = None
        self._twist, self._is_armed, self._refusal = TwistCheck(), False, ""
        self._last = Mocap(ZERO, IDENTITY)  # in the filter
        self._candidate: tuple[int, Mocap] | None = None

    def step(self, stamp: int, sample: Mocap, now: int) -> Estimate | None:
        """Take a sample that arrived at `now`. A rejected one is answered with a prediction."""
        self._imu_at_sample = self._imu.time
        if stamp <= 0:
            self.faults["zero stamp"] += 1
            stamp = now if self._used is None else self._stamp + now - self._arrived
        flaw = self._checks.fault(sample)
        cause = self._check_stamp(stamp, now) or flaw
        timed = self._clock.put(stamp, sample) if self._clock and not cause else [(stamp, sample)]
        for time, frame in [] if cause else timed:
            cause = self._use(time, frame)
        if cause and self._candidate and self._used is not None:
            # Frames that were waiting for their times have turned out wrong, and bought no time.
            waited = max(self._stamp - self._used - self._period, 0)
            self._stamp, self._arrived = self._stamp - waited, self._arrived - waited
        if cause or (self._candidate and not timed):
            self._refusal = cause or "position jump"
            self.faults[self._refusal] += 1
            return self._coast(now, self._period // 2)
        self._stamp, self._arrived, self._refusal = stamp, now, ""
        if self._imu.navigates(stamp) and self._imu.time - stamp > self._period // 2:
            stamp = self._imu.time  # the cameras' own stamps are older than the IMU's
        is_thinned = not self._clock or self._clock.spacing < 0.8 * self._period
        if stamp - self._published <= (0.7 if is_thinned else 0.4) * self._period:
            return None
        return self._estimate(stamp, now, bool(timed))

    def on_imu(self, stamp: int, sample: Imu, now: int) -> Estimate | None:
        """Take an IMU's reading. It is answered only while MoCap is missing."""
        imu = self._imu
        imu.take(stamp if stamp > 0 else now, sample)
        is_due = imu.time - self._published > self._period - imu.interval // 2
        if not is_due or imu.time - self._imu_at_sample < IMU_TAKES_OVER * self._period:
            return None
        return self._missed(self._coast(now, 0)) if imu.navigates(imu.time) else None

    def tick(self, now: int) -> Estimate | None:
        """Call this at least once a period: it coasts while samples are missing."""
        elapsed = now - self._arrived
        if elapsed < MISSING_AFTER * self._period or self._imu.navigates(self._stamp + elapsed):
            return None
        return self._missed(self._coast(now, 9 * self._period // 10))

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"inertial": self._imu.navigates(self._published)}, ""

    def _on_imu(self, stamp: int, sample: Imu) -> None:
        self._send(self.on_imu(stamp, sample, self.now))

    def _on_expected(self, stamp: int, sample: Mocap) -> None:
        self._heard_expected = True
        self._send(self.step(stamp, sample, self.now))

    def _on_other(self, stamp: int, sample: Mocap) -> None:
        if not self._heard_expected:
            self._send(self.step(stamp, sample, self.now))

    def _on_flight(self, _: int, flight: Flight) -> None:
        """A jump that was believed in flight may be a flipped or foreign pose, until we disarm."""
        self._has_jumped = self._has_jumped and flight.mode != Mode.DISARMED
        self._is_armed = flight.mode != Mode.DISARMED

    def _on_timer(self) -> None:
        self._send(self.tick(self.now))

    def _send(self, estimate: Estimate | None) -> None:
        if estimate or self._refusal:
            self._voice_doubts()
        if estimate:
            self.publish(topics.STATE, estimate[0], estimate[1])
            if self._measured and not self._has_jumped:
                self.publish(topics.MEASURED, estimate[0], self._measured)
            elif (unseen := (self._published - self._stamp) / SECOND) > self._options.coast_time:
                self.publish(topics.BLIND, 0, unseen)

    def _voice_doubts(self) -> None:
        if self._published - self._stamp > _NAMED_AFTER * self._options.coast_time * SECOND:
            words = f"MoCap's poses are rejected ({self._refusal})" if self._refusal else _NO_POSE
            self.publish(topics.DOUBT, 0, Doubt(topics.POSE, words, True))  # counted already
        elif words := self._checks.doubt:
            self.doubt(topics.POSE, words, True)
        if not self._twist.holds:
            self.doubt(topics.ODOMETRY, _WRONG_TWIST)
        if words := self._imu.doubt:
            self.doubt(topics.IMU, words)

    def _missed(self, estimate: Estimate | None) -> Estimate | None:
        if estimate:
            self.faults["missing sample"] += 1
        return estimate

    def _check_stamp(self, stamp: int, now: int) -> str:
        if self._used is None:
            return ""
        waited = max(now - self._arrived, self._period)
        is_bunched = self._clock and now - self._arrived < self._period // 4
        if stamp > self._stamp or (is_bunched and stamp == self._stamp):
            self._old_stamps = 0
            if stamp - self._stamp > waited + _CLOCK_STEP:
                self._follow_clock("time jumped forward", stamp - waited)
            return ""
        if stamp == self._stamp:
            self._old_stamps = 0  # a clock that had gone back would not give this stamp again
            return "repeated stamp"
        self._old_stamps += 1
        if self._old_stamps < _OLD_STAMPS_BELIEVED and self._stamp - stamp < SECOND:
            return "stamp out of order"
        self._may_restart = self._candidate is None  # not for a jump that came before
        self._follow_clock("time went back", stamp - waited)
        return ""

    def _follow_clock(self, cause: str, used: int) -> None:
        """Move the filter to a clock that has stepped. It keeps its velocity and its gates."""
        self.faults[cause] += 1
        self._used = self._stamp = self._published = used
        self._old_stamps, self._candidate = 0, None
        self._imu.on_clock_step()
        if self._clock:
            self._clock.restart()

    def _use(self, time: int, raw: Mocap) -> str:
        # Some drivers send Odometry and leave its twist at zero.
        has_twist = self._has_velocities and (raw.velocity_body, raw.rate) != (ZERO, ZERO)
        velocity, rate = (raw.velocity_body, raw.rate) if has_twist else (None, None)
        given = self._mounting.to_body(
            Mocap(raw.position, normalized(raw.attitude), velocity, rate)
        )
        sample = given if self._twist.holds else Mocap(given.position, given.attitude)
        may_restart, self._may_restart = self._may_restart, False
        options, is_new_start = self._options, True
        if self._used is not None:
            gap, since = (time - self._used) / SECOND, self._rejected_since(sample)
            # An IMU that fails meanwhile must not bring the belief forward, before the hand-over.
            bridged = max(self._bridged(time), (self._answered - self._arrived) / SECOND)
            patience = options.relocation_time + bridged - options.coast_time
            if gap < patience:
                cause = self._gate_and_filter(time, gap, sample, bool(since))
                self._candidate = (since or time, sample) if cause else None
                if cause and not may_restart:  # a bag that loops starts somewhere else
                    return cause
                is_new_start = bool(cause)
            elif self._candidate and time - (since or time) < patience * SECOND:
                self._candidate = since or time, sample
                return "position jump"
            if is_new_start:
                self.faults["reacquired"] += 1
                self._has_jumped |= self._candidate is not None
        if is_new_start:
            self._filter.reset(sample)
        elif self._used is not None:
            dt = (time - self._used) / SECOND
            self._twist.step(dt, self._last, given, self._is_armed)
            if sample.rate and not self._twist.holds:  # the filter has believed it for a while
                sample = Mocap(given.position, given.attitude)
                self._filter.reset(sample)
            if self._has_imu:
                self._imu.check_rate(dt, self._last, given, self._is_armed)
        self._used, self._last, self._candidate = time, given, None
        self._checks.on_used(raw)
        if self._has_imu:
            self._imu.correct(time - self._latency, sample, self._filter.predict(0.0), is_new_start)
        return ""

    def _gate_and_filter(self, time: int, gap: float, sample: Mocap, is_refused: bool) -> str:
        # The gates widen with the gap, but never for a pose that they have refused.
        coast = self._options.coast_time
        slack = 0.0 if is_refused else 0.5 * _MAX_ACCELERATION * min(gap, coast) ** 2
        if gap <= coast or not self._imu.navigates(time):
            distance = self._options.gate_distance + slack
            return self._filter.step(gap, sample, distance, self._gate_angle + slack)
        track = self._imu.expected(time - self._latency)
        cause = self._jump(sample, track.position, track.attitude, slack)
        if not cause:
            self._filter.reset(
                sample._replace(velocity_body=unrotate(track.attitude, track.velocity))
            )
        return cause

    def _jump(self, sample: Mocap, position: Vector, attitude: Quaternion, slack: float) -> str:
        if norm(subtract(sample.position, position)) > self._options.gate_distance + slack:
            return "position jump"
        turned = norm(log(between(attitude, sample.attitude)))
        return "attitude jump" if turned > self._gate_angle + slack else ""

    def _rejected_since(self, sample: Mocap) -> int:
        """Return since when poses like this one have been rejected, or zero."""
        if self._candidate is None:
            return 0
        since, pose = self._candidate
        return 0 if self._jump(sample, pose.position, pose.attitude, 0.0) else since

    def _bridged(self, stamp: int) -> float:
        """Return the longest gap in seconds that states go on through."""
        options = self._options
        return max(options.coast_time, options.inertial_time * self._imu.navigates(stamp))

    def _coast(self, now: int, spacing: int) -> Estimate | None:
        stamp = self._stamp + now - self._arrived
        stamp = self._imu.time if self._imu.navigates(stamp) or not spacing else stamp
        if self._used is None or not 0 < stamp - self._stamp <= self._bridged(stamp) * SECOND:
            return None
        if now - self._answered < spacing or stamp <= self._published:
            return None
        return self._estimate(stamp, now, False)

    def _estimate(self, stamp: int, now: int, is_measured: bool) -> Estimate:
        assert self._used is not None
        if self._imu.navigates(stamp):
            state, best = self._imu.predict(stamp - self._lag)
        else:
            state = self._filter.predict((stamp - self._used + self._latency - self._lag) / SECOND)
            dt = (stamp - self._published) / SECOND
            state = best = self._imu.steadies(state, not is_measured, dt)
        self._published, self._answered, self._measured = stamp, now, best if is_measured else None
        return max(stamp - self._lag, 0), state
