"""Fitting a wrench into the rotors' limits, giving up the least important part first."""

from collections.abc import Iterable

from tingh_control.model.vectors import Vector, clamp


def desaturate(lift: float, lateral: Vector, tilt: Vector, yaw: float, top: float) -> list[float]:
    """Return six inputs in [0, top], by priority: roll and pitch, lift, yaw, lateral force.

    The arguments are each part's share of the inputs, by pair of opposite rotors. A part that
    does not fit is scaled, so it keeps its direction.
    """
    largest = max(map(abs, tilt))
    share = min(1.0, 0.5 * top / largest) if largest else 1.0
    level = clamp(lift, share * largest, top - share * largest)
    inputs = [level + share * part for part in _differences(tilt)]
    for change in (_differences((yaw, yaw, yaw)), (*lateral, *lateral)):
        share = _largest_share(inputs, change, top)
        inputs = [u + share * part for u, part in zip(inputs, change)]
    return inputs


def _differences(by_pair: Vector) -> tuple[float, ...]:
    first, second, third = by_pair
    return -first, second, -third, first, -second, third


def _largest_share(inputs: list[float], change: Iterable[float], top: float) -> float:
    shares = [((top if part > 0.0 else 0.0) - u) / part for u, part in zip(inputs, change) if part]
    return max(0.0, min([1.0, *shares]))
