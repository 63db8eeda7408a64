"""When PX4 took a sample, on our clock."""

from tingh_control.signals.values import SECOND

_DRIFT = 1e-3  # by which the two clocks' rates may differ: ten times what poor crystals do
_STEP = SECOND // 10  # ns: a sample that seems older shows that one of the clocks has stepped


class SampleClock:
    """Stamps PX4's IMU samples on our clock, without the link's jitter.

    The link delays each sample by up to two periods, and delivers some together. PX4's own
    stamps are evenly spaced, so they are kept, and shifted by the least delay seen of late.
    """

    def __init__(self) -> None:
        self._offset = self._taken = 0

    def stamp(self, now: int, timestamp: int) -> int:
        """Return the stamp in ns of a sample that came `now`, given PX4's in µs, or 0 for none."""
        taken, before = 1000 * timestamp, self._taken
        crept = self._offset + round(_DRIFT * max(taken - before, 0))
        is_usual = before and timestamp and 0 <= now - taken - crept <= _STEP
        self._offset, self._taken = crept if is_usual else now - taken, taken
        return taken + self._offset
