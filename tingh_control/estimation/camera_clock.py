"""When the cameras took each frame, from stamps that a driver put on them on receipt."""

from collections import deque
from typing import Generic, TypeVar

import numpy as np

_WINDOW, _LEAST, _REFIT_EVERY = 512, 24, 64  # stamps
_TOGETHER = 0.25  # of the usual time between deliveries
_LATE, _LATE_IF_BUNCHED = 0.65, 1.15  # camera periods
_EARLY = 0.5  # camera periods: a frame cannot come so soon, so the grid was wrong
_GAIN_IF_EARLY, _GAIN_IF_LATE = 0.1, 0.01
_BACK_TO_BACK = 700_000  # ns
_LONGEST_BURST = 600  # frames
_T = TypeVar("_T")


class CameraClock(Generic[_T]):
    """Frames are taken on a regular grid, and only ever delayed: the grid follows the early ones.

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
        if self._count % _REFIT_EVERY == _LEAST:
            self._fit()
        if not (self._period and self._last):
            self._last = max(stamp, self._last + 1)
            return [(self._last, frame)]
        period, waiting, known = self._period, self._waiting, []
        late = stamp - self._last - (len(waiting) + 1) * period
        is_burst = stamp - before < _TOGETHER * self.spacing and len(waiting) < _LONGEST_BURST
        if late >= self._late and waiting and not is_burst:
            lost = 1 + (min(late, late - stamp + before + period) - self._late) // period
            self._last += (len(waiting) + max(lost, 0)) * period
            known, late = [(self._last, waiting[-1])], stamp - self._last - period
            waiting.clear()  # nothing tells which of the others came before the loss
        waiting.append(frame)
        if late < self._late:
            gain = _GAIN_IF_LATE if late > 0 else _GAIN_IF_EARLY if late > -_EARLY * period else 1.0
            span = max(len(waiting) * period + round(gain * late), len(waiting))
            known += [(self._last + span * n // len(waiting), f) for n, f in enumerate(waiting, 1)]
            self._last += span
            waiting.clear()
        return known

    def _fit(self) -> None:
        """Find the period from the deliveries that followed neither a stall nor a loss."""
        gaps = np.diff(self._stamps)
        apart = np.sort(gaps[gaps > _BACK_TO_BACK])
        if not apart.size:
            return
        self.spacing = int(apart[apart.size // 2])
        delivery = np.cumsum(gaps > _TOGETHER * self.spacing)
        spans, frames = np.bincount(delivery, gaps)[1:], np.bincount(delivery)[1:]
        usual = spans < 1.5 * self.spacing
        if usual.any():
            self._period = round(spans[usual].sum() / frames[usual].sum())
            self._late = round(
                self._period * (_LATE_IF_BUNCHED if frames[usual].mean() > 1.02 else _LATE)
            )
