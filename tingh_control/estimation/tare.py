"""The force sensor's zero."""

from tingh_control.model.vectors import NO_WRENCH, Wrench, blend, minus
from tingh_control.signals.timing import NEVER, Timer

_LEAST_READINGS = 10  # in a tare that was cut short: fewer may have been taken in the air


class Tare:
    """Averages the readings for `duration` seconds on the ground, and then subtracts that."""

    def __init__(self, duration: float, starts_at_once: bool) -> None:
        self._averaging = Timer(duration, 0.0 if starts_at_once else NEVER)
        self._bias, self._readings = NO_WRENCH, 0

    def start(self) -> None:
        """Take the next readings as zero."""
        self._averaging.restart()
        self._readings = 0

    def apply(self, wrench: Wrench, dt: float, is_airborne: bool) -> Wrench:
        """Take a reading, dt seconds after the last, and return it less the bias."""
        if self._averaging.has_run_out:
            return minus(wrench, self._bias)
        if is_airborne:  # as when the node is restarted in flight: what it reads may be a push
            self._averaging.restart(NEVER)
            self._bias = self._bias if self._readings > _LEAST_READINGS else NO_WRENCH
        else:
            self._averaging.advance(dt)
            self._readings += 1
            self._bias = blend(self._bias, wrench, 1.0 / self._readings)
        return minus(wrench, self._bias)
