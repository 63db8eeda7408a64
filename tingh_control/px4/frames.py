"""Between our frames and PX4's.

Ours are east-north-up and forward-left-up; PX4's are north-east-down and forward-right-down.
A MoCap room has no north: our y is taken for it.
"""

from math import sqrt

from tingh_control.model.rotations import Quaternion, multiply, normalized
from tingh_control.model.vectors import Vector

_SWAP_WORLD = (sqrt(0.5), sqrt(0.5), 0.0, 0.0)  # a half turn that exchanges x and y, and flips z
_SWAP_BODY = (1.0, 0.0, 0.0, 0.0)  # a half turn about x


def swap_body(v: Vector) -> Vector:
    """Convert a vector in the body frame, either way."""
    return v[0], -v[1], -v[2]


def swap_world(v: Vector) -> Vector:
    """Convert a vector in the world frame, either way."""
    return v[1], v[0], -v[2]


def px4_attitude(attitude: Quaternion) -> Quaternion:
    """Return our attitude as PX4 has it, with w first."""
    x, y, z, w = normalized(multiply(multiply(_SWAP_WORLD, attitude), _SWAP_BODY))
    return w, x, y, z


def our_attitude(attitude: Quaternion) -> Quaternion:
    """Return PX4's attitude, which has w first, as we have it."""
    w, x, y, z = attitude
    return multiply(multiply(_SWAP_WORLD, (x, y, z, w)), _SWAP_BODY)
