"""Softening the gains when the loop oscillates."""

from dataclasses import replace
from math import sqrt

from tingh_control.model.vectors import Vector, scale, subtract
from tingh_control.settings.schema import Gains
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Reference, State

_LEAST_SWING = 0.08  # m/s of velocity error, or of rate error at the arm's length: above any noise
_LONGEST_SWING = 0.7  # s for half a cycle: anything slower is a gust, and not the loop
_SMOOTHING = 0.03  # s: it stops an estimate's noise, which on top of a gust would pass for swings
_FREE_SWINGS = 2  # that do not count, since a shove has these too
_TOLERATED = 0.45  # m/s: the later peaks of one run, summed, so that large swings need fewer
_STEP = 0.8  # of the bandwidth is left after each run: a few runs calm a very slow vehicle
_LEAST_SCALE = 0.45  # of the bandwidth: softer gains would give way to any gust
_DERATED_SCALE = 0.7  # of the bandwidth: it restores the margin that a lost sensor costs
_RECOVERY = 0.005  # 1/s: so slow that it takes most of a minute to undo one step
# The power of 1/s in each gain's unit. Scaling by it moves every pole in by the same share.
_POWERS = {
    **{f"{loop}_{term}": n for loop in ("position", "attitude") for n, term in enumerate("dpi", 1)},
    **dict.fromkeys(("force_observer", "moment_observer"), 1),
}


class _Axis:
    """Follows one error from swing to swing. A run is a series of swings without a pause."""

    def __init__(self) -> None:
        self._swing, self._swings = Timer(_LONGEST_SWING), 0
        self._error = self._peak = self._peak_sum = 0.0

    def oscillates(self, dt: float, error: float) -> bool:
        """Take the error in m/s, and tell whether a swing has ended that shows an oscillation."""
        self._error = error = self._error + (error - self._error) * dt / (dt + _SMOOTHING)
        if self._swing.has_lasted(True, dt):  # the run is over
            self._swing.restart()
            self._peak, self._peak_sum, self._swings = 0.0, 0.0, 0
        if abs(error) < _LEAST_SWING:
            return False
        if error * self._peak > 0.0:  # it is still the same swing
            self._peak = max(self._peak, error, key=abs)
            return False
        if self._swings > _FREE_SWINGS:
            self._peak_sum += abs(self._peak)
        self._peak, self._swings = error, self._swings + 1
        self._swing.restart()
        if self._peak_sum < _TOLERATED:
            return False
        self._peak_sum = 0.0
        return True


def _any_oscillates(axes: tuple[_Axis, _Axis, _Axis], dt: float, errors: Vector) -> bool:
    """Give each of three axes its error, whatever the others say."""
    along_x, along_y = axes[0].oscillates(dt, errors[0]), axes[1].oscillates(dt, errors[1])
    return axes[2].oscillates(dt, errors[2]) or along_x or along_y


class OscillationGuard:
    """Slows the loops down on a vehicle that is much slower than its file says, and oscillates.

    Each run of large, quick swings takes a share off every loop's bandwidth. `gain_scale` is what
    is left of that bandwidth. It slowly recovers to 1.
    """

    def __init__(self, arm: float) -> None:
        self._arm = arm
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self.gain_scale, self._since_step = 1.0, Timer(_LONGEST_SWING, NEVER)
        self._linear, self._angular = (_Axis(), _Axis(), _Axis()), (_Axis(), _Axis(), _Axis())

    def step(self, dt: float, state: State, reference: Reference) -> bool:
        """Take a state, dt seconds after the last. Tell whether the gains have been softened."""
        self._since_step.advance(dt)
        turning = scale(subtract(state.rate, reference.rate), self._arm)
        is_swaying = _any_oscillates(self._linear, dt, subtract(state.velocity, reference.velocity))
        is_rocking = _any_oscillates(self._angular, dt, turning)
        self.gain_scale = min(self.gain_scale + _RECOVERY * dt, 1.0)
        if not ((is_swaying or is_rocking) and self._since_step.has_run_out):
            return False
        self.gain_scale = max(_STEP * self.gain_scale, _LEAST_SCALE)
        self._since_step.restart()
        return True

    def relax_on_five_rotors(self) -> None:
        """Undo half of the softening: the lateral loop, which oscillates first, is slow now."""
        self.gain_scale = sqrt(self.gain_scale)

    def derate(self, share: float = 1.0) -> None:
        """Lower the gains to 70% before they can oscillate, or by a share of the way there."""
        lowered = max(self.gain_scale - share * (1.0 - _DERATED_SCALE), _DERATED_SCALE)
        self.gain_scale = min(self.gain_scale, lowered)

    def apply(self, gains: Gains) -> Gains:
        """Return the gains at the present `gain_scale`."""
        if self.gain_scale == 1.0:
            return gains
        share = self.gain_scale
        slowed = {name: scale(getattr(gains, name), share**n) for name, n in _POWERS.items()}
        return replace(gains, **slowed)
