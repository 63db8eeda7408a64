"""Spreading out the correction that ends a gap in the poses."""

from math import exp as decay

from tingh_control.estimation.inertial_filter import Track
from tingh_control.model.rotations import between, exp, log, multiply
from tingh_control.model.vectors import ZERO, add, scale, subtract
from tingh_control.signals.values import SECOND, State

_FADE_TIME = 0.35  # of the gap: the error goes about as slowly as it came
_NEGLIGIBLE = 1e-3  # of the error: a tenth of a millimetre after a long gap


class CorrectionFade:
    """Keeps the state that is flown by from jumping when the first pose after a gap corrects it.

    The controller would answer a jump of a few centimetres with a jolt. So the correction is
    taken back out of the state, and what was taken out then decays.
    """

    def __init__(self) -> None:
        self._position = self._turn = self._velocity = ZERO
        self._start, self._time_constant = 0, 1e-9  # ns; s, so short that nothing is left

    def add(self, before: Track, after: Track, gap: float) -> None:
        """Take the present track before and after the correction that ended `gap` seconds."""
        left = self.share_left(after.time)
        self._position = add(subtract(before.position, after.position), self._position, left)
        self._turn = add(log(between(after.attitude, before.attitude)), self._turn, left)
        self._velocity = add(subtract(before.velocity, after.velocity), self._velocity, left)
        self._start = after.time
        self._time_constant = max(_FADE_TIME * gap, left * self._time_constant)

    def apply(self, time: int, best: State) -> State:
        """Return the state to fly by, given the best estimate for a time in nanoseconds."""
        left = self.share_left(time)
        if left < _NEGLIGIBLE:
            return best
        position = add(best.position, self._position, left)
        attitude = multiply(best.attitude, exp(scale(self._turn, left)))
        velocity = add(best.velocity, self._velocity, left)
        return State(position, attitude, velocity, best.rate, best.position_variance)

    def share_left(self, time: int) -> float:
        """Return how much of the last correction is still held back, from 1 down to 0."""
        return decay(min(self._start - time, 0) / SECOND / self._time_constant)
