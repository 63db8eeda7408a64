"""How much of a lateral force the rotors can give."""

from math import hypot

from tingh_control.model.lut import Lut
from tingh_control.model.matrices import Rows, Six, as_rows, as_six, transformed
from tingh_control.model.vectors import Vector, joined


class LateralReach:
    """Finds how much of a lateral force the best polytope of one branch holds.

    To scan the whole table is slow. But a force changes little from one sample to the next, so the
    polytope that was best at the last scan nearly always holds it still. That one is tried first.
    """

    def __init__(self, branch: Lut, radius: float) -> None:
        """`radius` is the margin to keep, in N."""
        self._branch, self._radius = branch, radius
        self._remember(0)

    def held(self, force: Vector, moment: Vector) -> float:
        """Return how many newtons of a force's lateral part fit, beside its lift and a moment."""
        lateral = hypot(force[0], force[1])
        if self._fits_last_best(force, moment):
            return lateral
        direction = force[0] / lateral, force[1] / lateral
        reaches = self._branch.lateral_reaches(force[2], moment, direction, self._radius)
        best = int(reaches.argmax())
        self._remember(best)
        return min(max(float(reaches[best]), 0.0), lateral)

    def _remember(self, index: int) -> None:
        branch = self._branch
        self._rows: Rows = as_rows([as_six(row) for row in branch.rows[index].tolist()])
        self._lower: Six = as_six((branch.slabs.lower[index] + self._radius).tolist())
        self._upper: Six = as_six((branch.slabs.upper[index] - self._radius).tolist())

    def _fits_last_best(self, force: Vector, moment: Vector) -> bool:
        a, b, c, d, e, f = transformed(self._rows, joined(force, moment))
        low, high = self._lower, self._upper
        first_fit = low[0] < a < high[0] and low[1] < b < high[1] and low[2] < c < high[2]
        return first_fit and low[3] < d < high[3] and low[4] < e < high[4] and low[5] < f < high[5]
