"""Deciding when a state is due, and for how long states go on without MoCap."""

from tingh_control.estimation.imu_aid import ImuAid
from tingh_control.estimation.pose_clock import PoseClock
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND

IMU_TAKES_OVER = 1.5  # periods without a sample: by then a pose is missing, and not just late
MISSING_AFTER = 2.5  # periods: the timer waits longer, since times of arrival jitter more
_THINNING = 0.7  # periods between two states at least, which thins faster cameras to the rate
_LEAST_SPACING = 0.4  # periods: the same for cameras at the rate, whose jitter must lose nothing


class GapBridge:
    """Keeps the states coming at the control rate, through a gap in the poses too.

    Each `stamp_for_…` method returns the stamp of the state that is due, or None if none is.
    During a gap the IMU's samples trigger the states, or without a trusted IMU a timer does.

        Gap so far (default)                   With a trusted IMU              Without
        up to `estimator.coast_time` (0.25 s)  states go on                    states go on
        up to `….inertial_time` (1.2 s)        they go on, with `state/blind`  they stop
        beyond that                            they stop                       they stop

    On `state/blind` the supervisor holds position (`Event.MOCAP_LOST`). Once the states have
    stopped for `supervisor.timeout`, it hands over (`Event.STATE_SILENT`): by default after a gap
    of 0.37 s, or 1.32 s with the IMU. Stamps are MoCap's, and `now` is the time of arrival, in ns.
    """

    def __init__(self, settings: Settings, clock: PoseClock, imu: ImuAid) -> None:
        self._options, self._clock, self._imu = settings.estimator, clock, imu
        self._period = round(SECOND / settings.mocap.rate)
        self.last_stamp = self._last_sent = 0
        """The stamp of the last state, and the time at which that was sent."""
        self._imu_time_at_sample = 0

    @property
    def gap(self) -> int:
        """Nanoseconds from the last accepted sample to the last state."""
        return self.last_stamp - self._clock.stamp

    def longest_gap_so_far(self, stamp: int) -> float:
        """Return the seconds that states go on for, or went on for if the IMU has since failed."""
        return max(self._longest_gap(stamp), (self._last_sent - self._clock.arrival) / SECOND)

    def note_sample(self) -> None:
        """Note that MoCap has sent a sample, be it good or bad."""
        self._imu_time_at_sample = self._imu.time

    def note_state(self, stamp: int, now: int) -> float:
        """Note that a state is sent, and return the seconds since the last one."""
        dt = (stamp - self.last_stamp) / SECOND
        self.last_stamp, self._last_sent = stamp, now
        return dt

    def stamp_for_pose(self, stamp: int) -> int | None:
        """Answer an accepted sample. Where the IMU's stamps are the newer ones, use those."""
        if self._imu.can_predict(stamp) and self._imu.time - stamp > self._period // 2:
            stamp = self._imu.time
        spacing = _THINNING if self._clock.may_be_faster else _LEAST_SPACING
        return stamp if stamp - self.last_stamp > spacing * self._period else None

    def stamp_for_rejection(self, now: int) -> int | None:
        """Answer a rejected sample, unless a state was sent within half a period."""
        stamp = self._clock.time_at(now)
        stamp = self._imu.time if self._imu.can_predict(stamp) else stamp
        return self._if_allowed(stamp, now, self._period // 2)

    def stamp_for_imu(self, now: int) -> int | None:
        """Answer the IMU's sample that is nearest to each period, while MoCap is missing."""
        imu = self._imu
        # An IMU that is not in step with the cameras may send twice between two punctual poses.
        waited = min(imu.time - self._imu_time_at_sample, now - self._clock.arrival)
        is_missing = waited >= IMU_TAKES_OVER * self._period
        is_due = imu.time - self.last_stamp > self._period - imu.interval // 2
        if is_missing and is_due and imu.can_predict(imu.time):
            return self._if_allowed(imu.time, now, 0)
        return None

    def stamp_for_timer(self, now: int) -> int | None:
        """Answer the timer about once a period, while MoCap is missing and no IMU stands in."""
        stamp = self._clock.time_at(now)
        is_missing = now - self._clock.arrival >= MISSING_AFTER * self._period
        if is_missing and not self._imu.can_predict(stamp):
            return self._if_allowed(stamp, now, 9 * self._period // 10)
        return None

    def _longest_gap(self, stamp: int) -> float:
        on_imu = self._options.inertial_time if self._imu.can_predict(stamp) else 0.0
        return max(self._options.coast_time, on_imu)

    def _if_allowed(self, stamp: int, now: int, spacing: int) -> int | None:
        """Return the stamp of a prediction, unless the gap is too long or the last too recent."""
        is_bridged = 0 < stamp - self._clock.stamp <= self._longest_gap(stamp) * SECOND
        is_new = stamp > self.last_stamp and now - self._last_sent >= spacing
        return stamp if self._clock.has_started and is_bridged and is_new else None
