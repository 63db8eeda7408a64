"""Whether a measured rate adds up to the change of the poses."""

from math import exp

from tingh_control.model.vectors import ZERO, Vector, add, limit, norm, scale, subtract

_MEMORY = 0.3  # s
_LONGEST_STEP = 0.06  # s: across a gap one reading says little of the change
_SKEW = 0.06  # s by which the rate may lead or lag the poses
_ONE_POSE = 0.4  # of the tolerance: a marker that slips says nothing against the rate
_PENALTY = 3.0  # s of agreement before it is believed again


class Agreement:
    """e = ∫ rate dt − change, forgetting the past. A rate in another frame or unit, or one that
    is stuck, looks right at rest. So in flight it is never believed again."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self._error = tolerance, ZERO
        self._speed = self._doubted_for = 0.0
        self.holds = True

    def step(self, dt: float, rate: Vector, change: Vector, is_armed: bool) -> None:
        """Take the rate that was measured, and what the poses show, over dt."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        kept, speed = exp(-dt / _MEMORY), min(norm(rate), norm(change) / dt)
        # What both show, if in opposite ways, is no slip.
        most = _ONE_POSE * self._tolerance + 2.0 * speed * dt
        missed = limit(subtract(scale(rate, dt), change), most)
        self._error, self._speed = add(missed, self._error, kept), max(kept * self._speed, speed)
        if norm(self._error) > self._tolerance + _SKEW * self._speed:
            self._doubted_for = _PENALTY
        elif not is_armed:
            self._doubted_for -= dt
        self.holds = self._doubted_for <= 0.0
