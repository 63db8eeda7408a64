"""Margins of a whole wrench, force and moment together, over one branch of the LUT."""

from math import asin

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.lut import Lut
from tingh_control.model.matrices import Rows, Six, as_rows, as_six, transformed
from tingh_control.model.vectors import Wrench


class _Entry:
    """The wrench w leaves the margin room_i − |row_i · w − middle_i| in the slab of rotor i."""

    def __init__(self, rows: Rows, middles: Six, rooms: Six) -> None:
        self.rows, self.middles, self.rooms = rows, middles, rooms


class WrenchTable:
    """Margins in N that reach `force_radius` only where the ball around the moment fits too.

    Each rotor's thrust is linear in the wrench, so a moment shifts that rotor's slab of the force
    polytope. Where the moment's ball needs more room in a slab than the force's, the excess is
    taken off the margin. Near a singular angle that need has no bound, and the entry drops out,
    whatever the airframe.
    """

    def __init__(self, branch: Lut, force_radius: float, moment_radius: float) -> None:
        self.angles: list[float] = branch.angles.tolist()
        self.tilts: list[float] = [
            asin(min(branch.airframe.tilt_sine(a), 1.0)) for a in self.angles
        ]
        """The rotors' tilt about their arms at each angle, in radians. On a star it is |α|."""
        self.widths: Array = branch.widths
        rows, lower, upper = branch.rows, branch.slabs.lower, branch.slabs.upper
        needed = moment_radius * np.linalg.norm(rows[:, :, 3:], axis=2)
        middles = 0.5 * (lower + upper)
        rooms = 0.5 * (upper - lower) - np.maximum(needed - force_radius, 0.0)
        self._entries = [
            _Entry(as_rows([as_six(row) for row in matrix]), as_six(middle), as_six(room))
            for matrix, middle, room in zip(rows.tolist(), middles.tolist(), rooms.tolist())
        ]
        # Each of the twelve rotor limits is linear in (wrench, 1), so a scan is one product.
        forms = [
            np.column_stack((side * rows[:, i], rooms[:, i] - side * middles[:, i]))
            for i in range(6)
            for side in (1.0, -1.0)
        ]
        self._forms = np.asfortranarray(np.concatenate(forms))

    def margins(self, wrench: Wrench) -> Array:
        """Return the margin of every entry."""
        margins: Array = np.minimum.reduce(self._forms.dot((*wrench, 1.0)).reshape(12, -1))
        return margins

    def nearest(self, index: int, wrench: Wrench, least: float) -> int | None:
        """Return the entry nearest to `index` with at least so much margin; of two, the lower.

        It is seldom more than a few entries away, so this is much quicker than `margins`.
        """
        count = len(self._entries)
        for distance in range(max(index + 1, count - index)):
            below, above = index - distance, index + distance
            if below >= 0 and self.margin(below, wrench) >= least:
                return below
            if above < count and self.margin(above, wrench) >= least:
                return above
        return None

    def margin(self, index: int, wrench: Wrench) -> float:
        """Return the margin of one entry. A wrench with a NaN has a margin of NaN."""
        entry = self._entries[index]
        heights, middles, rooms = transformed(entry.rows, wrench), entry.middles, entry.rooms
        a = rooms[0] - abs(heights[0] - middles[0])
        b = rooms[1] - abs(heights[1] - middles[1])
        c = rooms[2] - abs(heights[2] - middles[2])
        d = rooms[3] - abs(heights[3] - middles[3])
        e = rooms[4] - abs(heights[4] - middles[4])
        f = rooms[5] - abs(heights[5] - middles[5])
        a, c, e = (a if a < b else b), (c if c < d else d), (e if e < f else f)
        return a if a <= c and a <= e else c if c <= e else e
