"""When the cameras took each frame, from stamps that a driver put on them on receipt."""

from collections import deque
from typing import Generic, TypeVar

import numpy as np

_WINDOW = 512  # stamps that the period is fitted to: about five seconds, so that jitter cancels
_FIRST_FIT = 24  # stamps: few enough that the period is known before the vehicle can arm
_REFIT_EVERY = 64  # stamps: the fit uses NumPy, and is too slow for every frame
_BACK_TO_BACK = 700_000  # ns: no camera is so fast, so such frames were delivered together
_TOGETHER = 0.25  # of the usual time between deliveries: likewise, once that time is known
_LATE = 0.65  # camera periods: more than a link's jitter, and less than a lost frame
_LATE_IF_BUNCHED = 1.15  # camera periods: a driver that polls holds a frame for up to one
_EARLY = 0.5  # camera periods: a frame cannot come so soon, so the grid was wrong
_GAIN_IF_EARLY = 0.1  # of a frame's error: an early frame is the least delayed, and so the best
_GAIN_IF_LATE = 0.01  # of a frame's error: just enough to follow a clock that drifts
_LONGEST_BURST = 600  # frames that may wait for their times, which bounds the memory
_T = TypeVar("_T")


class CameraClock(Generic[_T]):
    """Recovers when each frame was taken, so that a link's jitter does not pass for motion.

    Frames are taken on a regular grid, and only ever delayed, so the grid follows the early ones.
    A frame that comes much too late was either held up, and a burst follows, or the frames before
    it were lost. It waits until the next ones tell which. Stamps that are right stay as they are.
    Times are in nanoseconds.
    """

    def __init__(self) -> None:
        self._stamps: deque[int] = deque(maxlen=_WINDOW)
        self._period = self._late = 0
        self.spacing = 0
        """The usual time between two deliveries, or 0 while it is unknown."""
        self.restart()

    def restart(self) -> None:
        """Forget where the grid lies, as when the stamps' clock has stepped. Its period stays."""
        self._stamps.clear()
        self._waiting: list[_T] = []
        self._last = self._count = 0

    def put(self, stamp: int, frame: _T) -> list[tuple[int, _T]]:
        """Take a frame. Return those whose time is known now, each with it, the oldest first."""
        before = self._stamps[-1] if self._stamps else stamp
        self._stamps.append(stamp)
        self._count += 1
        if self._count % _REFIT_EVERY == _FIRST_FIT:
            self._fit()
        if not (self._period and self._last):
            self._last = max(stamp, self._last + 1)
            return [(self._last, frame)]
        period, waiting, known = self._period, self._waiting, []
        lateness = stamp - self._last - (len(waiting) + 1) * period
        is_burst = stamp - before < _TOGETHER * self.spacing and len(waiting) < _LONGEST_BURST
        if lateness >= self._late and waiting and not is_burst:  # so frames were lost
            lateness_before = lateness - (stamp - before) + period
            lost = 1 + (min(lateness, lateness_before) - self._late) // period
            self._last += (len(waiting) + max(lost, 0)) * period
            known, lateness = [(self._last, waiting[-1])], stamp - self._last - period
            waiting.clear()  # nothing tells which of the others came before the loss
        waiting.append(frame)
        return known + self._place_waiting(lateness) if lateness < self._late else known

    def _place_waiting(self, lateness: int) -> list[tuple[int, _T]]:
        """Spread the waiting frames over the grid, and move that by the newest one's lateness."""
        gain = _GAIN_IF_LATE if lateness > 0 else _GAIN_IF_EARLY
        shift = lateness if lateness <= -_EARLY * self._period else round(gain * lateness)
        frames, start, self._waiting = self._waiting, self._last, []
        span = max(len(frames) * self._period + shift, len(frames))
        self._last += span
        return [(start + span * n // len(frames), frame) for n, frame in enumerate(frames, 1)]

    def _fit(self) -> None:
        """Find the period from the deliveries that followed neither a stall nor a loss."""
        gaps = np.diff(np.fromiter(self._stamps, np.int64, len(self._stamps))).astype(float)
        apart = np.sort(gaps[gaps > _BACK_TO_BACK])
        if not apart.size:
            return
        self.spacing = int(apart[apart.size // 2])
        delivery = np.cumsum(gaps > _TOGETHER * self.spacing)
        spans, frames = np.bincount(delivery, gaps)[1:], np.bincount(delivery)[1:]
        usual = spans < 1.5 * self.spacing
        if usual.any():
            self._period = round(spans[usual].sum() / frames[usual].sum())
            is_bunched = frames[usual].mean() > 1.02
            self._late = round(self._period * (_LATE_IF_BUNCHED if is_bunched else _LATE))
