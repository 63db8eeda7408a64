"""Noticing that a yielding vehicle bounces on something stiff."""

from math import dist

from tingh_control.model.vectors import ZERO, Vector, add, dot, norm, subtract, unit
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import State

_SLOW_TIME = 0.1  # s: the velocity less its mean over so long shows a bounce, and not a motion
_LEAST_SPEED = 0.07  # m/s of that difference: under vibration, the estimate's noise is 0.02
_HALF_PERIOD = 0.25  # s: a quicker swing is faster than any spring that is accepted
_SWINGS = 3  # in a row make a bounce: noise and a single impact give fewer
_LEAST_SHARE = 1.0 / 16.0  # the rotors then hardly answer a quick motion at all
_CLEAR = 0.03  # m from where it bounced, at which the vehicle has left what it bounced on
_RECOVERY_TIME = 0.2  # s in which the damping then returns


class BounceGuard:
    """Says how much of its quick feedback a vehicle may use, if it is to come to rest on a wall.

    The rotors answer with a lag. On a stiff spring the vehicle swings so fast that this lag turns
    their damping into a push. The wall and the tool damp by themselves, if they are left to it.
    """

    def __init__(self) -> None:
        self.share = 1.0
        self._slow: Vector | None = None
        self._way = self._place = ZERO
        self._since_reversal, self._swings = Timer(_HALF_PERIOD, NEVER), 0

    def step(self, dt: float, state: State) -> None:
        """Take the state, dt seconds after the last. Each swing of a bounce halves the share."""
        quick = subtract(state.velocity, self._slow or state.velocity)
        self._slow = add(self._slow or state.velocity, quick, dt / (dt + _SLOW_TIME))
        self._since_reversal.advance(dt)
        if norm(quick) > _LEAST_SPEED and dot(quick, self._way) <= 0.0:
            self._swings = 1 if self._since_reversal.has_run_out else self._swings + 1
            self._way = unit(quick)
            self._since_reversal.restart()
            if self._swings >= _SWINGS:
                self.share, self._place = max(0.5 * self.share, _LEAST_SHARE), state.position
        elif dist(state.position, self._place) > _CLEAR:
            self.share += (1.0 - self.share) * dt / (dt + _RECOVERY_TIME)
