"""The zero-moment force polytope: a parallelepiped with edges 2 c_f ω̄² z_k, k = 1..3."""

import itertools
from math import cos, hypot, sin, sqrt

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.vectors import product

_CORNERS = np.array(list(itertools.product((0.0, 1.0), repeat=3)))
EDGES = [(i, i | bit) for i in range(8) for bit in (1, 2, 4) if not i & bit]
"""Pairs of indices into `vertices`."""
FACES = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]


class Polytope:
    """The forces f with 0 ≤ n_k · f ≤ width, for three unit normals n_k.

    n_k = vertical · e₃ + lateral · d_k. At α = 0 the width is zero: a segment holds no ball.
    """

    def __init__(self, airframe: Airframe, angle: float) -> None:
        self._airframe = airframe
        self._sine, self._cosine = sin(angle), cos(angle)
        size = hypot(self._sine, 2.0 * self._cosine)
        self.vertical = abs(self._sine) / size
        self.lateral = (2.0 if angle >= 0.0 else -2.0) * self._cosine / size
        self.width = 6.0 * airframe.max_thrust * self._cosine * self.vertical

    def margin(self, force: tuple[float, ...]) -> float:
        """Return the radius in N of the largest ball around `force` inside; negative outside."""
        normals = self._airframe.rows(self.lateral, self.vertical)
        heights = product(normals, (force[0], force[1], force[2]))
        return min(min(heights), self.width - max(heights))

    def volume(self) -> float:
        """Return the volume in N³."""
        return 12.0 * sqrt(3.0) * self._airframe.max_thrust**3 * self._cosine * self._sine**2

    def vertices(self) -> Array:
        """Return the eight corners, 8 × 3, in N."""
        axes = self._airframe.rows(self._sine, self._cosine)
        return 2.0 * self._airframe.max_thrust * _CORNERS @ np.array(axes)

    def section(self, lift: float) -> Array:
        """Return the corners, n × 2 and in order, of the cut at f_z = lift. It may be empty."""
        corners = self.vertices()
        points = [
            (a + (b - a) * (lift - a[2]) / (b[2] - a[2]))[:2]
            for a, b in corners[np.array(EDGES)]
            if a[2] <= lift <= b[2]
        ]
        return np.array(sorted(points, key=lambda p: np.arctan2(p[1], p[0]))).reshape(-1, 2)
