"""Fitting a wrench into the rotors' limits, giving up the least important part first."""

from math import inf

from tingh_control.model.matrices import Six, inner, shifted
from tingh_control.model.mixer import Axis, Mixer
from tingh_control.model.vectors import NO_WRENCH, Wrench, clamp

_ROUNDING = 1e-12  # of a rotor's full thrust: a change that small moves nothing, and limits nothing


def desaturate(mixer: Mixer, wrench: Wrench, low: float, high: float) -> Six:
    """Return six thrusts in N, by priority: roll and pitch, lift, yaw, lateral force.

    They are within [low, high], unless a rotor adds nothing to the lift. A part that does not fit
    keeps its direction, and what is left of it is whatever the more important parts bring along.
    """
    x, y, lift, roll, pitch, yaw = wrench
    tilting = _change(NO_WRENCH, [(mixer.roll, roll), (mixer.pitch, pitch)])
    thrusts = _with_lift(tilting, mixer.lift, lift, low, high)
    for part in ([(mixer.yaw, yaw)], [(mixer.x, x), (mixer.y, y)]):
        change = _change(thrusts, part)
        thrusts = shifted(thrusts, change, _largest_share(thrusts, change, low, high))
    return thrusts


def _change(thrusts: Six, part: list[tuple[Axis, float]]) -> Six:
    """Return the least change that gives these axes their values, and alters none before them."""
    change = NO_WRENCH
    for axis, value in part:
        change = shifted(change, axis.step, value - inner(axis.row, shifted(thrusts, change, 1.0)))
    return change


def _with_lift(tilting: Six, axis: Axis, lift: float, low: float, high: float) -> Six:
    """Return as much of the tilting thrusts as fits at any lift, at the nearest lift that it does.

    Each rotor allows a range of added lift, which the tilting shifts. The ranges must overlap.
    """
    rotors = [(low / s, high / s, t / s) for s, t in zip(axis.step, tilting) if s > _ROUNDING]
    share = 1.0
    for least, _, shift in rotors:
        for _, most, other_shift in rotors:
            if share * (other_shift - shift) > most - least > 0.0:
                share = (most - least) / (other_shift - shift)
    lowest = max([least - share * shift for least, _, shift in rotors], default=-inf)
    highest = min([most - share * shift for _, most, shift in rotors], default=inf)
    added = clamp(lift - share * inner(axis.row, tilting), lowest, highest)
    return shifted(shifted(NO_WRENCH, tilting, share), axis.step, added)


def _largest_share(thrusts: Six, change: Six, low: float, high: float) -> float:
    shares = [
        ((high if part > 0.0 else low) - thrust) / part
        for thrust, part in zip(thrusts, change)
        if abs(part) > _ROUNDING * high
    ]
    return max(0.0, min([1.0, *shares]))
