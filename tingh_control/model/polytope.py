"""The zero-moment force polytope: the body forces that the rotors can give without a moment."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.mixer import inverse_near

# Each corner has three rotors at a limit: which three, and which of them are at the upper one.
_TRIPLES = np.array(list(combinations(range(6), 3)))
_ENDS = np.array(list(product((0.0, 1.0), repeat=3)))
_TOUCHING = 1e-7  # of a rotor's full thrust: far above rounding, and far below any real gap
_WEAKEST_GAIN = 1e-12  # N/N: a rotor that no force depends on must not divide by zero


class Slabs(NamedTuple):
    """The forces f with `lower` ≤ `normals` · f ≤ `upper`: one slab for each rotor, in N.

    A table has one such set for each angle, along its first axis.
    """

    normals: Array
    lower: Array
    upper: Array

    def margins(self, force: tuple[float, ...]) -> Array:
        """Return the radius in N of the largest ball around `force` inside; negative outside."""
        heights = self.normals @ force[:3]
        margins: Array = np.minimum(heights - self.lower, self.upper - heights).min(axis=-1)
        return margins


def slabs_of(airframe: Airframe, gains: Array) -> Slabs:
    """Return the slabs of a mixer's gains: each rotor's thrust must lie between its limits."""
    sizes = np.maximum(np.linalg.norm(gains[..., :3], axis=-1), _WEAKEST_GAIN)
    normals = gains[..., :3] / sizes[..., None]
    return Slabs(normals, airframe.min_thrust / sizes, airframe.max_thrust / sizes)


def margin_at(airframe: Airframe, angle: float, force: tuple[float, ...]) -> float:
    """Return one polytope's margin around a force. This is quicker than making the polytope."""
    margin = float("inf")
    for x, y, z, _, _, _ in inverse_near(airframe, angle):
        thrust = x * force[0] + y * force[1] + z * force[2]
        room = min(thrust - airframe.min_thrust, airframe.max_thrust - thrust)
        margin = min(margin, room / max((x * x + y * y + z * z) ** 0.5, _WEAKEST_GAIN))
    return margin


class Polytope:
    """Its corners, faces and volume at one cant angle.

    On the paper's star it is a parallelepiped, and at zero cant a segment. Other airframes have up
    to twelve faces. The corners are found among the thrusts that give no moment, a space of three
    dimensions in which the shape stays solid even where the forces are flat.
    """

    def __init__(self, airframe: Airframe, angle: float) -> None:
        basis = np.linalg.qr(np.array(inverse_near(airframe, angle))[:, :3])[0]
        low = airframe.min_thrust / airframe.max_thrust
        corners = _corners(basis, low)
        shares = corners @ basis.T
        to_force = airframe.max_thrust * np.array(airframe.effectiveness(angle))[:3] @ basis
        self.vertices: Array = corners @ to_force.T
        """n × 3 in N, by the thrust of rotor 1, then of rotor 2, and so on."""
        at_limits = np.hstack([shares < low + _TOUCHING, shares > 1.0 - _TOUCHING])
        groups = {tuple(np.flatnonzero(at_limit).tolist()) for at_limit in at_limits.T}
        self.faces = [_in_order(corners, list(group)) for group in sorted(groups) if len(group) > 2]
        """Each is the indices of its vertices, in order around it."""
        self.volume = float(abs(np.linalg.det(to_force)) * _volume(corners, self.faces))
        """In N³."""

    def edges(self) -> list[tuple[int, int]]:
        """Return pairs of indices into `vertices`."""
        sides = [(face[i - 1], face[i]) for face in self.faces for i in range(len(face))]
        return sorted({(min(side), max(side)) for side in sides})

    def section(self, lift: float) -> Array:
        """Return the corners, n × 2 and in order, of the cut at f_z = lift. It may be empty."""
        ends = [(self.vertices[i], self.vertices[j]) for i, j in self.edges()]
        cuts = [
            a + (b - a) * (lift - a[2]) / (b[2] - a[2])
            for a, b in ends
            if (a[2] <= lift) != (b[2] <= lift)
        ]
        if not cuts:
            return np.empty((0, 2))
        points = np.array(cuts)[:, :2]
        x, y = (points - points.mean(axis=0)).T
        in_order: Array = points[np.argsort(np.arctan2(y, x))]
        return in_order


def _corners(basis: Array, low: float) -> Array:
    """Return the corners of the points c with low ≤ basis · c ≤ 1."""
    systems = basis[_TRIPLES]
    systems = systems[np.abs(np.linalg.det(systems)) > _TOUCHING]
    limits = low + (1.0 - low) * _ENDS
    points = (limits @ np.linalg.inv(systems).transpose(0, 2, 1)).reshape(-1, 3)
    shares = points @ basis.T
    points = points[((shares > low - _TOUCHING) & (shares < 1.0 + _TOUCHING)).all(axis=1)]
    gaps = np.abs(points[:, None] - points).max(axis=2, initial=0.0)
    points = points[~np.tril(gaps < 10.0 * _TOUCHING, -1).any(axis=1)]  # each corner once
    corners: Array = points[np.lexsort(np.round(points @ basis.T, 5).T[::-1])]
    return corners


def _in_order(corners: Array, face: list[int]) -> list[int]:
    spokes = corners[face] - corners[face].mean(axis=0)
    x, y = np.linalg.svd(spokes)[2][:2] @ spokes.T
    return [face[index] for index in np.argsort(np.arctan2(y, x)).tolist()]


def _volume(corners: Array, faces: list[list[int]]) -> float:
    """Sum the tetrahedra between the middle and each triangle of each face."""
    triangles = [(face[0], face[i], face[i + 1]) for face in faces for i in range(1, len(face) - 1)]
    if not triangles:
        return 0.0
    return float(np.abs(np.linalg.det(corners[triangles, :] - corners.mean(axis=0))).sum() / 6.0)
