"""Noticing a driver that has stopped measuring, but goes on publishing."""

from tingh_control.signals.timing import Timer


class FrozenDetector:
    """Tells when a sensor has repeated one sample exactly for longer than `patience`.

    A real sensor's noise changes every sample. A simulated one that is not `is_noisy` may repeat
    itself at rest, so it never counts as frozen.
    """

    def __init__(self, is_noisy: bool, patience: float) -> None:
        self._is_noisy, self._repeating = is_noisy, Timer(patience)
        self._last: tuple[float, ...] = ()

    @property
    def is_frozen(self) -> bool:
        """Whether the sensor counted as frozen at its last sample."""
        return self._repeating.has_run_out

    def step(self, values: tuple[float, ...], dt: float) -> bool:
        """Take a sample that came dt after the last, in the unit of `patience`."""
        self._repeating.has_lasted(self._is_noisy and values == self._last, dt)
        self._last = values
        return self.is_frozen
