"""Margins of a whole wrench, force and moment together, over one branch of the LUT."""

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import Wrench

_SHORTEST_LEVER = 1e-9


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
        levers = np.array([airframe.levers(np.sin(a), np.cos(a)) for a in self.angles]).reshape(
            -1, 2
        )
        roll, yaw = np.where(np.abs(levers) < _SHORTEST_LEVER, _SHORTEST_LEVER, levers).T
        per_newton = branch.width / (2.0 * airframe.max_thrust)  # face travel per N of pair thrust
        roll_gain, yaw_gain = 2.0 * per_newton / (3.0 * roll), -per_newton / (3.0 * yaw)
        half = branch.width / 2.0
        needed = moment_radius * np.hypot(roll_gain, yaw_gain)
        self._room = half - np.maximum(needed - force_radius, 0.0)
        columns = (branch.vertical, branch.lateral, half, roll_gain, yaw_gain, self._room)
        self.rows: list[list[float]] = np.column_stack(columns).tolist()
        self._directions = (*airframe.tilt_directions[0], *airframe.tilt_directions[1])
        # Each of the twelve rotor limits is linear in (wrench, 1), so a scan is one product.
        forms = []
        for x, y in airframe.tilt_directions[:3]:
            force = [branch.lateral * x, branch.lateral * y, branch.vertical]
            moment = [roll_gain * x, roll_gain * y, yaw_gain]
            for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                terms = [*(a * f for f in force), *(b * m for m in moment), self._room - a * half]
                forms.append(np.column_stack(terms))
        self._forms = np.asfortranarray(np.concatenate(forms))

    def margins(self, wrench: Wrench) -> Array:
        """Return the margin of every entry."""
        margins: Array = np.minimum.reduce(self._forms.dot((*wrench, 1.0)).reshape(12, -1))
        return margins

    def margin(self, index: int, wrench: Wrench) -> float:
        """Return the margin of one entry."""
        fx, fy, fz, tx, ty, tz = wrench
        x1, y1, x2, y2 = self._directions  # the third is minus their sum
        vertical, lateral, half, roll, yaw, room = self.rows[index]
        height, spin = vertical * fz - half, yaw * tz
        f1, f2 = lateral * (x1 * fx + y1 * fy), lateral * (x2 * fx + y2 * fy)
        m1, m2 = roll * (x1 * tx + y1 * ty), roll * (x2 * tx + y2 * ty)
        used = abs(height + f1) + abs(spin + m1)
        second = abs(height + f2) + abs(spin + m2)
        third = abs(height - f1 - f2) + abs(spin - m1 - m2)
        if second > used:
            used = second
        return room - (third if third > used else used)
