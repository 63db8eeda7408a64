"""Which of our states PX4 gets as external vision."""

from math import inf, radians

from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import is_sane, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State

_PERIOD = 0.015  # s between two: PX4's filter needs no more, and a serial link is narrow
_SPEED_CHANGE = 1.5  # m/s by which a vehicle may plausibly speed up unseen
_TURN_RATE = radians(90.0)  # rad/s: likewise for a turn


class Vision:
    """Chooses which of the states that MoCap has just corrected are passed on to PX4.

    After a silence our estimator accepts whatever comes. PX4 must not steer by a flipped or
    foreign pose, so after one that the vehicle cannot have reached it gets none until it disarms.
    """

    def __init__(self, settings: Settings) -> None:
        self._distance = settings.estimator.gate_distance
        self._angle = radians(settings.estimator.gate_angle_deg)
        self._last, self._sent_at = State(), -inf
        self.has_jumped = False

    def accepts(self, now: float, state: State, armed: bool) -> bool:
        """Tell whether to pass a state on."""
        gap, last = now - self._sent_at, self._last
        if gap < _PERIOD or not is_sane(state.position + state.attitude + state.velocity):
            return False
        moved = norm(subtract(state.position, last.position))
        turned = norm(log(between(last.attitude, state.attitude)))
        reach = self._distance + gap * (norm(last.velocity) + _SPEED_CHANGE)
        turn = self._angle + gap * (norm(last.rate) + _TURN_RATE)
        self.has_jumped = armed and (self.has_jumped or moved > reach or turned > turn)
        if not self.has_jumped:
            self._last, self._sent_at = state, now
        return not self.has_jumped
