"""Fitting a wrench into the rotors' limits, giving up the least important part first."""

from tingh_control.model.airframe import by_rotor
from tingh_control.model.vectors import Vector, add, clamp, subtract


def desaturate(sums: Vector, differences: Vector, top: float) -> tuple[float, ...]:
    """Return six inputs in [0, top], by priority: roll and pitch, lift, yaw, lateral force.

    The arguments are half of each pair's sum and difference. What the three have in common is lift
    and yaw, and the rest is lateral force and tilt. A part that does not fit keeps its direction.
    """
    lift, yaw = sum(sums) / 3.0, sum(differences) / 3.0
    lateral, tilt = subtract(sums, (lift, lift, lift)), subtract(differences, (yaw, yaw, yaw))
    largest = max(map(abs, tilt))
    share = min(1.0, 0.5 * top / largest) if largest else 1.0
    level = clamp(lift, share * largest, top - share * largest)
    levels = level, level, level
    inputs = by_rotor(add(levels, tilt, share), add(levels, tilt, -share))
    for change in (by_rotor((yaw, yaw, yaw), (-yaw, -yaw, -yaw)), by_rotor(lateral, lateral)):
        share = _largest_share(inputs, change, top)
        inputs = tuple([u + share * part for u, part in zip(inputs, change)])
    return inputs


def _largest_share(inputs: tuple[float, ...], change: tuple[float, ...], top: float) -> float:
    """A part that is only rounding moves nothing, and so limits nothing."""
    shares = [
        ((top if part > 0.0 else 0.0) - u) / part
        for u, part in zip(inputs, change)
        if abs(part) > 1e-12 * top
    ]
    return max(0.0, min([1.0, *shares]))
