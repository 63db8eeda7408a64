"""The rotors as PX4's control allocator is told of them."""

from typing import NamedTuple

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.vectors import UP, Vector

_ALIKE = 0.01  # between two mixers whose columns have unit length: no pilot or gain would notice


class Px4Rotor(NamedTuple):
    """In our body frame. The moment is thrust · (position × axis − moment_ratio · axis)."""

    position: Vector
    axis: Vector
    thrust: float
    """In N at full speed."""
    moment_ratio: float
    """In m, positive for a rotor that turns counter-clockwise."""


def true_rotors(airframe: Airframe, angle: float) -> list[Px4Rotor]:
    """Return the rotors as they are, at a cant angle in radians."""
    return [
        Px4Rotor(r.position, r.axis(angle), airframe.max_thrust, r.spin * airframe.drag_arm)
        for r in airframe.rotors
    ]


def rotors_taken_as_upright(airframe: Airframe, angle: float) -> list[Px4Rotor]:
    """Return the rotors for an airframe type of PX4 that ignores their axes.

    On the safe branch of a flat star, the cant only scales each axis of the mixer, which PX4
    normalises anyway. There the true rotors will do. Elsewhere ignoring the axes would skew the
    mixer, and beyond the yaw singularity it would reverse the yaw. PX4 then gets upright rotors
    that have the true ones' lift and moments.
    """
    rotors, true = true_rotors(airframe, angle), np.array(airframe.effectiveness(angle))[2:]
    ignoring = np.array([(1.0, r.position[1], -r.position[0], -r.moment_ratio) for r in rotors]).T
    if np.abs(_mixer(ignoring) - _mixer(true)).max() < _ALIKE:
        return rotors
    return [
        Px4Rotor((-pitch / lift, roll / lift, 0.0), UP, lift * airframe.max_thrust, -yaw / lift)
        for lift, roll, pitch, yaw in true.T.tolist()
    ]


def _mixer(effectiveness: Array) -> Array:
    columns = np.linalg.pinv(effectiveness)
    normalised: Array = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-12)
    return normalised
