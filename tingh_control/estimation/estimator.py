"""The state estimator, which turns MoCap's poses and an optional IMU into stamped states."""

from collections.abc import Mapping
from typing import ClassVar

from tingh_control.estimation.gap_bridge import GapBridge
from tingh_control.estimation.imu_aid import ImuAid
from tingh_control.estimation.pose_clock import PoseClock, StampOrder
from tingh_control.estimation.pose_gate import GateState, PoseGate, Verdict
from tingh_control.estimation.sample_checks import SampleChecks
from tingh_control.estimation.tracker import Tracker
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import (
    SECOND,
    Command,
    Flight,
    Imu,
    Mocap,
    Mode,
    SensorFault,
    Severity,
    State,
)

Estimate = tuple[int, State]

_REPORT_AFTER = 0.6  # of the coast time: the supervisor hears the cause before the states stop
_BURST = 64  # samples: a wireless link may deliver this many at once after a stall
_TIMER_PERIODS = 1.2  # periods: a little more than one, so that a punctual pose comes first
_WRONG_TWIST = "MoCap's twist contradicts its poses, and is left out: it must be in the child frame"


class StateEstimator(Stage):
    """Answers each MoCap sample with a state, and goes on for a while when they are missing.

    It only leads a sample through four parts, each with one job:

    1. `PoseClock` puts the sample on one clock, and refuses a stamp that is out of order.
    2. `SampleChecks` rejects values that are no pose, and `PoseGate` a pose that has jumped.
    3. `Tracker` filters the accepted poses, together with the IMU once `ImuAid` trusts that.
    4. `GapBridge` says when a state is due, also without a pose, and when the states must stop.

    `faults` counts what was wrong, by cause. Stamps and times of arrival are in nanoseconds.
    """

    NAME: ClassVar = "state_estimator"

    def wiring(self) -> Wiring:
        expected, other = topics.mocap_topics(self._settings.mocap.velocities)
        return Wiring(
            triggers=[
                Input(topics.IMU, self._on_imu, depth=_BURST, used=self._settings.imu.enabled),
                Input(expected, self._on_expected, depth=_BURST),
                Input(other, self._on_other, depth=_BURST, backup_for=expected),
            ],
            side_inputs=[
                Input(topics.FLIGHT, self._on_flight, required=False, depth=1),
                Input(topics.COMMAND, self._on_command, False, depth=1, used=self._is_inertial),
            ],
            outputs=[
                topics.STATE,
                topics.MEASURED,
                topics.ACCEPTED_POSE,
                topics.BLIND,
                topics.SENSOR_FAULT,
            ],
            timer=(self._on_timer, _TIMER_PERIODS),
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self._lag = settings, state_lag(settings)
        self._coast_time = settings.estimator.coast_time
        self._clock, self._checks = PoseClock(settings), SampleChecks(settings)
        self._imu = ImuAid(settings, self.faults)
        self._tracker = Tracker(settings, self._imu)
        self._gate = PoseGate(settings, self._tracker)
        self._bridge = GapBridge(settings, self._clock, self._imu)
        self._is_inertial = settings.imu.enabled and settings.estimator.inertial
        self._hears_expected, self._flight = False, Flight()
        self._rejection = ""  # why the newest sample was rejected, if it was
        self._measured: State | None = None  # the newest state, if a pose has just corrected it

    def step(self, stamp: int, sample: Mocap, now: int) -> Estimate | None:
        """Take a sample that arrived at `now`. A rejected one is answered with a prediction."""
        self._bridge.note_sample()
        if stamp <= 0:
            self.faults["zero stamp"] += 1
            stamp = self._clock.time_at(now)
        flaw = self._checks.flaw_of(sample)
        rejection = self._check_stamp(stamp, now) or flaw
        if self._is_inertial and not rejection:
            self._imu.on_pose_arrival(stamp, now)
        frames = [] if rejection else self._clock.frames(stamp, sample)
        for time, frame in frames:
            rejection = self._filter_if_plausible(time, frame)
        if self._gate.state == GateState.REJECTING:
            if rejection:
                self._clock.rewind_to(self._tracker.time)
            elif not frames:  # it waits for its time, and is probably like those before it
                rejection = Verdict.POSITION_JUMP.value
        self._rejection = rejection
        if rejection:
            self.faults[rejection] += 1
            return self._estimate(self._bridge.stamp_for_rejection(now), now, False)
        self._clock.accept(stamp, now)
        return self._estimate(self._bridge.stamp_for_pose(stamp), now, bool(frames))

    def on_imu(self, stamp: int, sample: Imu, now: int) -> Estimate | None:
        """Take an IMU's sample. It is answered with a state only while MoCap is missing."""
        self._imu.take(stamp if stamp > 0 else now, sample, now)
        return self._stand_in(self._bridge.stamp_for_imu(now), now)

    def tick(self, now: int) -> Estimate | None:
        """Call this at least once a period. It coasts while MoCap and the IMU are both missing."""
        return self._stand_in(self._bridge.stamp_for_timer(now), now)

    def status(self) -> tuple[Mapping[str, object], str]:
        values: dict[str, object] = {"inertial": self._imu.can_predict(self._bridge.last_stamp)}
        return values | (self._imu.status() if self._settings.imu.enabled else {}), ""

    def _on_imu(self, stamp: int, sample: Imu) -> None:
        self._send(self.on_imu(stamp, sample, self.now))

    def _on_expected(self, stamp: int, sample: Mocap) -> None:
        self._hears_expected = True
        self._send(self.step(stamp, sample, self.now))

    def _on_other(self, stamp: int, sample: Mocap) -> None:
        if not self._hears_expected:
            self._send(self.step(stamp, sample, self.now))

    def _on_flight(self, _: int, flight: Flight) -> None:
        self._flight = flight
        if flight.mode == Mode.DISARMED:
            self._gate.has_jumped = False

    def _on_command(self, _: int, command: Command) -> None:
        self._imu.commanded.on_command(command)

    def _on_timer(self) -> None:
        self._send(self.tick(self.now))

    def _check_stamp(self, stamp: int, now: int) -> str:
        """Return why a stamp is refused, or an empty string. Follow a clock that has stepped."""
        order = self._clock.check(stamp, now)
        if order == StampOrder.IN_ORDER:
            return ""
        if order in (StampOrder.REPEATED, StampOrder.OUT_OF_ORDER):
            return order.value
        self.faults[order.value] += 1
        self._tracker.time = self._bridge.last_stamp = self._clock.stamp
        self._gate.on_clock_step(went_back=order == StampOrder.WENT_BACK)
        self._imu.on_clock_step()
        return ""

    def _filter_if_plausible(self, time: int, frame: Mocap) -> str:
        """Give a frame to the tracker, or return why the gate rejects it."""
        pose = self._tracker.in_body_frame(frame)
        verdict = self._gate.judge(time, pose, self._bridge.longest_gap_so_far(time))
        if verdict == Verdict.ACCEPTED:
            is_armed = self._flight.mode != Mode.DISARMED
            self._tracker.correct(time, pose, self._gate.max_angle, is_armed)
        elif verdict in (Verdict.POSITION_JUMP, Verdict.ATTITUDE_JUMP):
            return verdict.value
        else:
            self._tracker.restart(time, pose)
            if verdict == Verdict.REACQUIRED:
                self.faults[verdict.value] += 1
        self._checks.note_accepted(frame)
        return ""

    def _stand_in(self, stamp: int | None, now: int) -> Estimate | None:
        """Return the prediction that stands in for a missing sample, if one is due."""
        if stamp is not None:
            self.faults["missing sample"] += 1
        return self._estimate(stamp, now, False)

    def _estimate(self, stamp: int | None, now: int, is_measured: bool) -> Estimate | None:
        if stamp is None:
            return None
        dt = self._bridge.note_state(stamp, now)
        state, best = self._tracker.predict(stamp, dt, is_measured)
        if self._is_inertial:
            is_airborne = self._flight.is_airborne
            self._imu.commanded.follow(stamp - self._lag, dt, best, is_measured, is_airborne)
        self._measured = best if is_measured else None
        return max(stamp - self._lag, 0), state

    def _send(self, estimate: Estimate | None) -> None:
        if estimate or self._rejection:
            self._report_faults()
        if not estimate:
            return
        stamp, state = estimate
        self.publish(topics.STATE, stamp, state)
        if self._measured and not self._gate.has_jumped:
            self.publish(topics.MEASURED, stamp, self._measured)
            self.publish(topics.ACCEPTED_POSE, stamp, self._tracker.pose)
        elif self._bridge.gap / SECOND > self._coast_time:
            self.publish(topics.BLIND, 0, self._bridge.gap / SECOND)

    def _report_faults(self) -> None:
        if self._bridge.gap > _REPORT_AFTER * self._coast_time * SECOND:
            rejected = f"MoCap's poses are rejected ({self._rejection})"
            message = rejected if self._rejection else "no pose comes from MoCap"
            # Not through `report_fault`, since `faults` has counted each sample already.
            self.publish(topics.SENSOR_FAULT, 0, SensorFault(topics.POSE, message, Severity.ERROR))
        elif message := self._checks.fault:
            self.report_fault(topics.POSE, message, Severity.ERROR)
        if not self._tracker.twist.is_consistent:
            self.report_fault(topics.ODOMETRY, _WRONG_TWIST)
        if message := self._imu.fault:
            self.report_fault(topics.IMU, message)
