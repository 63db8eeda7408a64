"""The paper's cant selector: least cost among the angles whose polytope holds a ball."""

from bisect import bisect_left
from math import asin, atan2, hypot, inf

import numpy as np

from tingh_control.allocation.selector import Selector
from tingh_control.model.lut import Lut
from tingh_control.model.polytope import Polytope
from tingh_control.model.vectors import Wrench, is_sane
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection, Status

TIE = 1e-9
"""Costs this close are equal. Then the least tilt wins, and then the negative angle."""

_NOMINAL = Status.NOMINAL
_new = tuple.__new__  # a third of the cost of calling a NamedTuple


class ScanSelector(Selector):
    """The rule as printed: scan the table, then minimise J = c₁ |α| + c₂ |α − α_previous|."""

    def __init__(self, settings: Settings, lut: Lut) -> None:
        super().__init__(settings, lut)
        self._angles = lut.angles

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        if not is_sane(wrench):
            return None
        if not self._scale:
            return Selection(self.angle, _NOMINAL, 0.0, wrench)
        options, margins = self._options, self._lut.margins(wrench)
        for radius in (self._radius, self._radius * options.relaxation):
            candidates = np.flatnonzero(margins >= radius)
            if candidates.size:
                angles = self._angles[candidates]
                costs = options.c1 * np.abs(angles) + options.c2 * np.abs(angles - self.angle)
                tilts = np.where(costs <= costs.min() + TIE, np.abs(angles), inf)
                best = candidates[tilts.argmin()]
                self.angle, margin = float(self._angles[best]), float(margins[best])
                return Selection(self.angle, self._status(margin), margin, wrench)
        margin = Polytope(self._lut.airframe, self.angle).margin(wrench)
        return Selection(self.angle, Status.INFEASIBLE, margin, wrench)


class PaperSelector(ScanSelector):
    """The same answers, without the scan in the usual case.

    With (vertical, |lateral|) = (sin φ, cos φ), the lower faces hold the ball from
    φ = atan(pull / f_z) + asin(r / |(pull, f_z)|) on, where `pull` is the lateral force against
    the worst pair. One bisection finds that entry. With c₁ ≥ c₂ no larger tilt of the same sign
    costs less, so it is the answer unless an upper face cuts the ball or the other sign could
    compete. Those cases go to the scan.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        super().__init__(settings, lut)
        self._directions = (*lut.airframe.tilt_directions[0], *lut.airframe.tilt_directions[1])
        self._negative, self._positive = (self._index(lut.branch(sign)) for sign in (-1, 1))
        self._c1, self._c2 = settings.selector.c1, settings.selector.c2
        self._shortcut_holds = self._c1 >= self._c2

    @staticmethod
    def _index(branch: Lut) -> tuple[list[float], list[list[float]]]:
        lateral = np.abs(branch.lateral)
        rows = np.column_stack((branch.angles, branch.vertical, lateral, branch.width)).tolist()
        beyond_the_last = [0.0, 0.0, 0.0, -inf]
        return np.arctan2(branch.vertical, lateral).tolist(), [*rows, beyond_the_last]

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        fx, fy, fz, tx, ty, tz = wrench
        radius, previous = self._radius, self.angle
        if fz > radius > 0.0 and self._shortcut_holds and tx * tx + ty * ty + tz * tz < 1e16:
            x1, y1, x2, y2 = self._directions
            low, high = x1 * fx + y1 * fy, x2 * fx + y2 * fy
            third = -low - high
            if low > high:
                low, high = high, low
            if third < low:
                low = third
            elif third > high:
                high = third
            if previous > 0.0:
                pull, push, (slopes, rows) = -low, high, self._positive
            else:
                pull, push, (slopes, rows) = high, -low, self._negative
            slope = atan2(pull, fz) + asin(radius / hypot(pull, fz))
            angle, vertical, lateral, width = rows[bisect_left(slopes, slope)]
            below, above = vertical * fz - lateral * pull, width - vertical * fz - lateral * push
            if above >= radius and below >= radius and self._beats_other_sign(angle, slope):
                self.angle = angle
                margin = below if below < above else above
                return _new(Selection, (angle, _NOMINAL, margin, wrench, (), 0.0))
        return super().step(wrench, dt)

    def _beats_other_sign(self, angle: float, slope: float) -> bool:
        # The other sign's pull is at least half of this one's, so its tangent of tilt, which is
        # twice that of its φ, is at least 2 tan(slope / 2). Up to 45° that tilt is ≥ 0.88 slope.
        previous, c1, c2 = self.angle, self._c1, self._c2
        rival = (c1 + c2) * 0.88 * slope + c2 * abs(previous)
        return c1 * abs(angle) + c2 * abs(angle - previous) + TIE < rival and slope < 0.785
