"""The paper's cant selector: least cost among the angles whose polytope holds a ball."""

from bisect import bisect_left
from math import asin, atan2, inf, sqrt
from typing import Final

import numpy as np

from tingh_control.allocation.selector import NOMINAL, Selector
from tingh_control.model.lut import Lut
from tingh_control.model.polytope import margin_at
from tingh_control.model.vectors import (
    Wrench,
    force_of,
    is_sane_wrench,
    least,
    most,
    product,
    scale,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection, Status

TIE: Final = 1e-9
"""Costs this close are equal. Then the least tilt wins, and then the negative angle."""


class ScanSelector(Selector):
    """Scans the table as the paper does, and minimises J = c₁ |α| + c₂ |α − α_previous|."""

    def __init__(self, settings: Settings, lut: Lut) -> None:
        super().__init__(settings, lut)
        self._angles = lut.angles

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        if not is_sane_wrench(wrench):
            return None
        if not self._scale:
            return Selection(self.angle, NOMINAL, 0.0, wrench)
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
        margin = margin_at(self._lut.airframe, self.angle, wrench)
        return Selection(self.angle, Status.INFEASIBLE, margin, wrench)


class _Branch:
    """The entries of one sign, by rising tilt, and so by rising φ."""

    def __init__(self, lut: Lut, sign: int) -> None:
        branch = lut.part(np.flatnonzero(lut.angles * sign > 0.0)[::sign].tolist())
        x, y, vertical = branch.slabs.normals[:, 0].T
        lateral = np.hypot(x, y)
        first, second, third = (scale(rotor.sideways, sign) for rotor in lut.airframe.rotors[:3])
        self.pairs = first, second, third
        self.slopes: list[float] = np.arctan2(vertical, lateral).tolist()
        columns = np.column_stack((branch.angles, vertical, lateral, branch.widths))
        self.entries: list[tuple[float, float, float, float]] = list(map(tuple, columns.tolist()))


class PaperSelector(ScanSelector):
    """Gives the answers of `ScanSelector` on a flat star, ten times as fast in the usual case.

    There, opposite rotors are canted in one direction d_k, and the polytope is the parallelepiped
    0 ≤ (vertical · e₃ + lateral · d_k) · f ≤ width, for k = 1..3.

    With (vertical, |lateral|) = (sin φ, cos φ), the lower faces hold the ball from
    φ = atan(pull / f_z) + asin(r / |(pull, f_z)|) on, where `pull` is the lateral force against
    the worst pair. One bisection finds that entry. With c₁ ≥ c₂ no larger tilt of the same sign
    costs less, so it is the answer unless an upper face cuts the ball or the other sign could
    compete. Those cases go to the scan.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        super().__init__(settings, lut)
        self._negative, self._positive = _Branch(lut, -1), _Branch(lut, 1)
        self._c1, self._c2 = settings.selector.c1, settings.selector.c2

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        has_shortcut = (
            self._c1 >= self._c2 and wrench[2] > self._radius > 0.0 and is_sane_wrench(wrench)
        )
        return (self._least_tilt(wrench) if has_shortcut else None) or super().step(wrench, dt)

    def _least_tilt(self, wrench: Wrench) -> Selection | None:
        branch = self._positive if self.angle > 0.0 else self._negative
        along, lift = product(branch.pairs, force_of(wrench)), wrench[2]
        pull, push = -least(along), most(along)
        slope = atan2(pull, lift) + asin(self._radius / sqrt(pull * pull + lift * lift))
        index = bisect_left(branch.slopes, slope)
        if index == len(branch.entries):
            return None
        angle, vertical, lateral, width = branch.entries[index]
        below, above = vertical * lift - lateral * pull, width - vertical * lift - lateral * push
        margin = below if below < above else above
        if margin < self._radius or not self._beats_other_sign(angle, slope):
            return None
        self.angle = angle
        return Selection(angle, NOMINAL, margin, wrench)

    def _beats_other_sign(self, angle: float, slope: float) -> bool:
        # The other sign's pull is at least half of this one's, so its tangent of tilt, which is
        # twice that of its φ, is at least 2 tan(slope / 2). Up to 45° that tilt is ≥ 0.88 slope.
        previous, c1, c2 = self.angle, self._c1, self._c2
        rival = (c1 + c2) * 0.88 * slope + c2 * abs(previous)
        return c1 * abs(angle) + c2 * abs(angle - previous) + TIE < rival and slope < 0.785
