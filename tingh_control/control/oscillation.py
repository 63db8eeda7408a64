"""Softening the gains when the loop oscillates."""

from dataclasses import replace
from math import sqrt

from tingh_control.model.vectors import joined, scale, subtract
from tingh_control.settings.schema import Gains
from tingh_control.signals.values import Reference, State

_SWING = 0.08  # m/s of velocity error, or of rate error at the arm's length
_LONGEST_SWING = 0.7  # s, half a cycle
_FREE_SWINGS = 2  # a shove has these too
_TOLERATED = 0.45  # m/s: the peaks of the later swings of one run, summed
_CUT, _SOFTEST, _WARY = 0.8, 0.45, 0.7
_RECOVERY = 0.005  # 1/s
_POWERS = {  # of 1/s, in each gain's unit
    **{f"{loop}_{term}": n for loop in ("position", "attitude") for n, term in enumerate("dpi", 1)},
    **dict.fromkeys(("force_observer", "moment_observer"), 1),
}


class _Axis:
    """Follows one error from swing to swing."""

    __slots__ = ("age", "count", "peak", "total")

    def __init__(self) -> None:
        self.peak = self.age = self.total = 0.0
        self.count = 0

    def rings(self, dt: float, error: float) -> bool:
        """Tell whether a swing has ended that shows an oscillation."""
        self.age += dt
        if self.age > _LONGEST_SWING:
            self.peak = self.age = self.total = 0.0
            self.count = 0
        if abs(error) < _SWING:
            return False
        if error * self.peak > 0.0:
            self.peak = max(self.peak, error, key=abs)
            return False
        self.total += abs(self.peak) if self.count > _FREE_SWINGS else 0.0
        self.peak, self.age, self.count = error, 0.0, self.count + 1
        if self.total < _TOLERATED:
            return False
        self.total = 0.0
        return True


class OscillationGuard:
    """Gains that suit the vehicle's file ring on a vehicle that is much slower than the file says.

    Each run of large, quick swings slows every loop down by a share. `pace` is what is left of
    their bandwidth; it creeps back to 1.
    """

    def __init__(self, arm: float) -> None:
        self._arm = arm
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self.pace, self._since_cut = 1.0, _LONGEST_SWING
        self._axes = [_Axis() for _ in range(6)]

    def watch(self, dt: float, state: State, reference: Reference) -> bool:
        """Tell whether the gains have just been softened."""
        self._since_cut += dt
        turning = scale(subtract(state.rate, reference.rate), self._arm)
        errors = joined(subtract(state.velocity, reference.velocity), turning)
        rings = sum(axis.rings(dt, error) for axis, error in zip(self._axes, errors))
        self.pace = min(self.pace + _RECOVERY * dt, 1.0)
        if not rings or self._since_cut < _LONGEST_SWING:
            return False
        self.pace, self._since_cut = max(_CUT * self.pace, _SOFTEST), 0.0
        return True

    def go_on_five(self) -> None:
        """Give half of it back: the lateral loop, which rings first, is now far slower anyway."""
        self.pace = sqrt(self.pace)

    def be_wary(self, share: float) -> None:
        """Soften the gains before anything rings, by this share of the way: an input now lags."""
        self.pace = min(self.pace, max(self.pace - share * (1.0 - _WARY), _WARY))

    def apply(self, gains: Gains) -> Gains:
        """Return the gains at the present pace."""
        if self.pace == 1.0:
            return gains
        slowed = {name: scale(getattr(gains, name), self.pace**n) for name, n in _POWERS.items()}
        return replace(gains, **slowed)
