"""Keeping what the position loop asks for within what a vehicle can give."""

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import Quaternion, unrotate
from tingh_control.model.vectors import UP, Vector, Wrench, add, clamp, limit

_RETURN_SPEED = 1.0  # m/s at which it comes back from afar: slow enough to stop indoors
_LARGEST = 0.6 * GRAVITY  # m/s² of feedback: with a lean, about all that the rotors can give
LEAST_LIFT = 0.25 * GRAVITY
"""In m/s². Rotors that give less have no lateral force left, and no moments."""


def bounded_feedback(of_position: Vector, of_velocity: Vector, damping: Vector) -> Vector:
    """Return the sum of the two terms, in m/s².

    Unbounded, half a metre of error asks for several times the weight. Any tilt then turns that
    into a lift which leaves no cant angle room for lateral force, and the error grows. Bounded, the
    vehicle comes back from any distance at a speed from which it can stop.
    """
    level, vertical = _RETURN_SPEED * max(damping[0], damping[1]), _RETURN_SPEED * damping[2]
    return _within(add(_within(of_position, level, vertical), of_velocity), _LARGEST, _LARGEST)


def lift_to_hold_height(attitude: Quaternion, shortfall: Wrench) -> float:
    """Return the lift that stands in for the upward part of a lateral force that is not given."""
    x, y, z = unrotate(attitude, UP)
    return (x * shortfall[0] + y * shortfall[1]) / max(z, 0.5)


def _within(v: Vector, level: float, vertical: float) -> Vector:
    x, y, _ = limit((v[0], v[1], 0.0), level)
    return x, y, clamp(v[2], -vertical, vertical)
