"""Margins of a whole wrench, force and moment together, over one branch of the LUT."""

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import Matrix, Wrench, force_of, moment_of, most, product

_SHORTEST_LEVER = 1e-9  # m: so that a singular angle does not divide by zero


class _Entry:
    """The wrench leaves the margin room − |n_k · f − half| − |m_k · τ| in slab k."""

    def __init__(self, normals: Matrix, gains: Matrix, half: float, room: float) -> None:
        self.normals, self.gains, self.half, self.room = normals, gains, half, room


class WrenchTable:
    """Margins in N that reach `force_radius` only where the ball around the moment fits too.

    A pair can give the difference δ_k only if |δ_k| ≤ t_k ≤ 2 T_max − |δ_k| (see `Airframe`), so a
    moment moves both faces of slab k inwards. Where the moment's ball needs more room than the
    force's, the excess is taken off the margin. Near a singular angle a lever vanishes, that need
    has no bound, and the entry drops out, whatever the airframe.
    """

    def __init__(self, branch: Lut, force_radius: float, moment_radius: float) -> None:
        airframe, angles = branch.airframe, branch.angles
        self.angles: list[float] = angles.tolist()
        self.widths: Array = branch.width
        levers = np.array([airframe.levers(np.sin(a), np.cos(a)) for a in self.angles]).reshape(
            -1, 2
        )
        roll, yaw = np.where(np.abs(levers) < _SHORTEST_LEVER, _SHORTEST_LEVER, levers).T
        per_newton = branch.width / (2.0 * airframe.max_thrust)  # face travel per N of pair thrust
        roll_gain, yaw_gain = 2.0 * per_newton / (3.0 * roll), -per_newton / (3.0 * yaw)
        half = branch.width / 2.0
        needed = moment_radius * np.hypot(roll_gain, yaw_gain)
        room = half - np.maximum(needed - force_radius, 0.0)
        columns = np.column_stack(
            (branch.lateral, branch.vertical, roll_gain, yaw_gain, half, room)
        )
        self._entries = [
            _Entry(airframe.rows(row[0], row[1]), airframe.rows(row[2], row[3]), row[4], row[5])
            for row in columns.tolist()
        ]
        # Each of the twelve rotor limits is linear in (wrench, 1), so a scan is one product.
        normals = np.array([entry.normals for entry in self._entries]).reshape(-1, 3, 3)
        gains = np.array([entry.gains for entry in self._entries]).reshape(-1, 3, 3)
        forms = [
            np.column_stack((a * normals[:, k], b * gains[:, k], room - a * half))
            for k in range(3)
            for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1))
        ]
        self._forms = np.asfortranarray(np.concatenate(forms))

    def margins(self, wrench: Wrench) -> Array:
        """Return the margin of every entry."""
        margins: Array = np.minimum.reduce(self._forms.dot((*wrench, 1.0)).reshape(12, -1))
        return margins

    def margin(self, index: int, wrench: Wrench) -> float:
        """Return the margin of one entry."""
        entry = self._entries[index]
        heights = product(entry.normals, force_of(wrench))
        shifts = product(entry.gains, moment_of(wrench))
        first = abs(heights[0] - entry.half) + abs(shifts[0])
        second = abs(heights[1] - entry.half) + abs(shifts[1])
        third = abs(heights[2] - entry.half) + abs(shifts[2])
        return entry.room - most((first, second, third))
