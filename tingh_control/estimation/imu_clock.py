"""Putting the IMU's samples on MoCap's clock."""

from enum import Enum, auto
from typing import Final

from tingh_control.signals.values import SECOND

LONGEST_BREAK: Final = SECOND // 10  # ns: no IMU is so slow, and no link so late, as this
_POSES_TO_FOLLOW = 10  # in a row that disagree show another clock: a stall spoils fewer
_POSES_TO_LEARN = 50  # over which the IMU's usual lead is averaged, so that jitter does not move it


class ImuTiming(Enum):
    """How the IMU's newest sample stands to a pose."""

    IN_STEP = auto()
    BEHIND = auto()  # it is too old to go with this pose
    SHIFTED = auto()  # it was on another clock, and later ones will be shifted onto MoCap's


class ImuClock:
    """Finds the offset of an IMU that stamps on another clock than MoCap. Times are in ns.

    With each pose, the IMU's newest sample should lead by about as much as it usually does. If
    the lead is far off for several poses in a row, the difference is added to the offset.
    """

    def __init__(self, period: int) -> None:
        self._period = period
        self._offset = self._usual_lead = self._poses_off = self._strict_poses = 0
        self._has_new_sample = False
        self.is_silent = False
        """Whether poses go on coming, and the IMU's samples have stopped."""

    def time_of(self, stamp: int) -> int:
        """Note a sample, and return its stamp on MoCap's clock."""
        self._has_new_sample = True
        return stamp - self._offset

    def on_clock_step(self) -> None:
        """MoCap's clock has stepped and the IMU's may not have, so look closely for a while."""
        self._strict_poses = 2 * _POSES_TO_FOLLOW

    def compare(self, lead: int) -> ImuTiming:
        """Take by how much the IMU's newest sample is later than a new pose."""
        timing = ImuTiming.BEHIND if lead < -LONGEST_BREAK else ImuTiming.IN_STEP
        if not self._has_new_sample:  # a burst of old poses says nothing about the clocks
            self.is_silent = self.is_silent or timing == ImuTiming.BEHIND
            return timing
        self._has_new_sample = self.is_silent = False
        tolerance = 2 * self._period if self._strict_poses else LONGEST_BREAK
        self._strict_poses = max(self._strict_poses - 1, 0)
        excess = lead - self._usual_lead
        if abs(excess) <= tolerance:
            self._poses_off = 0
            self._usual_lead += excess // _POSES_TO_LEARN
            return timing
        self._poses_off += 1
        if self._poses_off < _POSES_TO_FOLLOW:
            return timing
        self._offset, self._poses_off = self._offset + excess, 0
        return ImuTiming.SHIFTED
