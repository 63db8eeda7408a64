"""Putting MoCap's samples on one clock."""

from enum import Enum

from tingh_control.estimation.camera_clock import CameraClock
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Mocap

_OLD_STAMPS = 5  # in a row show that the clock went back: a network reorders fewer
_LARGEST_REORDERING = SECOND  # ns: a stamp that is older than this shows it at once
_LARGEST_LEAD = SECOND // 10  # ns by which a stamp may outrun the time of arrival, as in a burst


class StampOrder(Enum):
    """How a stamp stands to the last. The values are the names under which faults are counted."""

    IN_ORDER = ""
    REPEATED = "repeated stamp"
    OUT_OF_ORDER = "stamp out of order"
    JUMPED_FORWARD = "time jumped forward"
    WENT_BACK = "time went back"


class PoseClock:
    """Relates MoCap's stamps to our own times of arrival. Both are in nanoseconds.

    The two clocks are never compared. It only remembers the last accepted sample on both, so that
    `time_at` can tell MoCap's time during a gap. If MoCap's clock steps, it follows.
    """

    def __init__(self, settings: Settings) -> None:
        self._period = round(SECOND / settings.mocap.rate)
        self._cameras = CameraClock[Mocap]() if settings.estimator.recover_timing else None
        self._old_stamps = 0
        self.has_started = False
        self.stamp = self.arrival = 0
        """The stamp of the last accepted sample, and when that arrived."""

    @property
    def may_be_faster(self) -> bool:
        """Whether samples may be coming clearly faster than the control rate."""
        return self._cameras is None or self._cameras.spacing < 0.8 * self._period

    def time_at(self, now: int) -> int:
        """Return MoCap's time at a time of arrival."""
        return self.stamp + now - self.arrival

    def check(self, stamp: int, now: int) -> StampOrder:
        """Judge the stamp of a sample that arrived at `now`."""
        if not self.has_started:
            return StampOrder.IN_ORDER
        waited = max(now - self.arrival, self._period)
        if stamp < self.stamp:
            self._old_stamps += 1
            if self._old_stamps < _OLD_STAMPS and self.stamp - stamp < _LARGEST_REORDERING:
                return StampOrder.OUT_OF_ORDER
            return self._follow_step(stamp - waited, StampOrder.WENT_BACK)
        self._old_stamps = 0
        if stamp - self.stamp > waited + _LARGEST_LEAD:
            return self._follow_step(stamp - waited, StampOrder.JUMPED_FORWARD)
        # A driver that stamps on receipt gives one stamp to frames that it receives together.
        is_bunched = self._cameras is not None and now - self.arrival < self._period // 4
        return StampOrder.IN_ORDER if stamp > self.stamp or is_bunched else StampOrder.REPEATED

    def frames(self, stamp: int, sample: Mocap) -> list[tuple[int, Mocap]]:
        """Return the samples whose true time is known now, each with it. See `CameraClock`."""
        return self._cameras.put(stamp, sample) if self._cameras else [(stamp, sample)]

    def accept(self, stamp: int, now: int) -> None:
        """Note a sample that was not rejected. A gap counts from here."""
        self.stamp, self.arrival, self.has_started = stamp, now, True

    def rewind_to(self, time: int) -> None:
        """Count the gap from the last filtered frame: those that waited since have proved wrong."""
        waited = max(self.stamp - time - self._period, 0)
        self.stamp, self.arrival = self.stamp - waited, self.arrival - waited

    def _follow_step(self, last_stamp: int, order: StampOrder) -> StampOrder:
        """Give the last accepted sample the stamp that it would have had on the new clock."""
        self.stamp, self._old_stamps = last_stamp, 0
        if self._cameras:
            self._cameras.restart()
        return order
