"""The cant selector for real actuators."""

from bisect import bisect_right
from math import inf, radians

import numpy as np
from numpy.typing import NDArray

from tingh_control.allocation.selector import NOMINAL, Selector
from tingh_control.allocation.smoothing import Smoothing
from tingh_control.model.actuators import Servo
from tingh_control.model.airframe import Array
from tingh_control.model.branches import flight_branches
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import (
    Wrench,
    blend,
    force_of,
    is_sane_wrench,
    joined,
    moment_of,
    scaled,
)
from tingh_control.model.wrench_table import WrenchTable
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Selection

_OVERSHOOT = 0.2  # share of the hysteresis taken when tilting further, so that noise settles
_WORTH_MOVING = 0.05  # share of the margin that a move must gain when no angle is nominal
_WORTH_SWINGING = 0.03  # of a rotor's range, when no angle holds even lift and moments
_CALM_TILT = radians(10.0) + 1e-9  # below this, the way back to the safe branch is harmless


class FlightSelector(Selector):
    """Holds the angle while the whole wrench fits with margin, and stays on one branch.

    - Too little margin: go to the nearest angle that has it, for the wrench expected by the time
      the servo arrives. If none has, take the best.
    - Spare margin for a while: tilt back, keeping the hysteresis.
    - Never so little cant that the wrench's noise shakes the rotors.
    - A change of sign passes both singular angles. It is made only after a real shortfall has
      outlasted the servo's swing, with the other sign better throughout. In a failsafe it is not
      made at all: the vehicle has little control to spare, and whatever ails it may reverse too.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        self._servo = Servo(settings.servo)
        self._tables = [branch.table for branch in flight_branches(lut, settings.selector)]
        self._smoothing = Smoothing(settings, lut.airframe.weight)
        self._step = radians(settings.lut.step_deg) - 1e-6
        super().__init__(settings, lut)
        self.reset()

    def scale_margins(self, thrust_scale: float) -> None:
        super().scale_margins(thrust_scale)
        # The ball around the moment does not shrink, so the wrench is scaled up instead.
        self._radius = self._options.margin
        self._spare = self._radius + self._options.hysteresis
        self._hold_from = self._radius if thrust_scale == 1.0 else inf

    def reset(self, angle: float = 0.0) -> None:
        """Start from the entry nearest to `angle`; from zero, at hover on the safe branch."""
        flat = self._lut.airframe.flat_angle
        on_that_side = [t for t in self._tables if (t.angles[0] - flat) * (angle - flat) > 0.0]
        self._table = on_that_side[0] if angle and on_that_side else self._tables[0]
        self._index = int(np.abs(np.array(self._table.angles) - angle).argmin())
        self._spare_time = Timer(self._options.tilt_back_delay)
        self._other_is_better, self._since_trend = Timer(self._options.sign_change_delay), 0.0
        self._trend_from: Wrench | None = None
        self._smoothing.reset()
        if not angle:
            hover = (0.0, 0.0, self._lut.airframe.weight, 0.0, 0.0, 0.0)
            self._tilt_further(hover)
        self.angle = self._table.angles[self._index]

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        margin = self._table.margin(self._index, wrench)
        self._since_trend += dt
        smoothing = self._smoothing
        is_rough = smoothing.is_wanted and smoothing.add(wrench, dt) > self._tilt() + self._step
        if margin >= self._hold_from:  # the usual case, which needs no scan of the table
            self._other_is_better.restart()
            if not self._spare_time.has_lasted(margin >= self._spare or is_rough, dt):
                return Selection(self.angle, NOMINAL, margin, wrench)
        if not is_sane_wrench(wrench):
            return None
        if not self._scale:
            return Selection(self.angle, NOMINAL, 0.0, wrench)
        margin = self._reconsider(scaled(wrench, 1.0 / self._scale), dt)
        return Selection(self.angle, self._status(margin), margin, wrench)

    def _tilt(self) -> float:
        return self._table.tilts[self._index]

    def _reconsider(self, wrench: Wrench, dt: float) -> float:
        if self._table.margin(self._index, wrench) < self._radius:
            self._tilt_further(wrench)
            self._weigh_other_sign(wrench, self._table.margin(self._index, wrench), dt)
        elif self._spare_time.elapsed > 0.0:
            self._tilt_back(wrench)
            self._return_to_safe_branch(wrench)
        self._spare_time.restart()
        self.angle = self._table.angles[self._index]
        return self._table.margin(self._index, wrench)

    def _tilt_back(self, wrench: Wrench) -> None:
        """Take the least cant that has margin to spare, and is smooth if any such is."""
        table = self._table
        least = table.nearest(0, wrench, self._spare)
        if least is None:
            return
        self._index = min(self._index, least)
        smooth = bisect_right(table.tilts, self._smoothing.angle + 1e-9) - 1
        if smooth > self._index:
            self._index = min(
                smooth, table.nearest(len(table.angles) - 1, wrench, self._spare) or 0
            )

    def _tilt_further(self, wrench: Wrench) -> None:
        table, wanted = self._table, self._radius + _OVERSHOOT * self._options.hysteresis
        nearest = table.nearest(self._index, wrench, wanted)
        if nearest is None:
            margins = table.margins(wrench)
            wanted = float(margins.max())
            if wanted < self._radius:
                self._take_best(wrench, margins)
                return
            nearest = self._nearest(margins >= wanted)
        ahead = self._expected(wrench, table.angles[nearest])
        if table.margin(nearest, ahead) < self._radius:
            both = (table.margins(wrench) >= wanted) & (table.margins(ahead) >= self._radius)
            if both.any():
                nearest = self._nearest(both)
        self._index = nearest

    def _take_best(self, wrench: Wrench, margins: Array) -> None:
        """Take the largest margin, but never buy lateral force with lift or moments."""
        margins = _keeping_essentials(self._table, wrench, margins)
        best = int(margins.argmax())
        if margins[best] == -inf:
            # In newtons the narrowest polytope always misses least, and it has no lateral force.
            missed = self._table.margins(_essentials(wrench)) / -self._table.widths
            self._index = self._nearest(missed <= missed.min() + _WORTH_SWINGING)
        elif margins[best] > margins[self._index] + _WORTH_MOVING * self._radius:
            self._index = best

    def _nearest(self, allowed: NDArray[np.bool_]) -> int:
        candidates = allowed.nonzero()[0]
        return int(candidates[np.abs(candidates - self._index).argmin()])

    def _expected(self, wrench: Wrench, target: float) -> Wrench:
        """Follow the force's trend since the last move for as long as the servo will travel."""
        earlier, elapsed = self._trend_from, self._since_trend
        self._trend_from, self._since_trend = wrench, 0.0
        if earlier is None or not elapsed:
            return wrench
        k = min(self._servo.travel_time(target - self.angle) / elapsed, 1.0)
        return joined(force_of(blend(wrench, earlier, -k)), moment_of(wrench))

    def _weigh_other_sign(self, wrench: Wrench, margin: float, dt: float) -> None:
        if margin < 0.0 and len(self._tables) == 2 and self.may_change_sign:
            other = self._tables[1 if self._table is self._tables[0] else 0]
            margins = _keeping_essentials(other, wrench, other.margins(wrench))
            best = int(margins.argmax())
            if margins[best] > margin + self._radius:
                swing = self._servo.travel_time(other.angles[best] - self.angle)
                self._other_is_better.limit = self._options.sign_change_delay + swing
                if not self._other_is_better.has_lasted(True, dt):
                    return
                self._table, self._index = other, best
        self._other_is_better.restart()

    def _return_to_safe_branch(self, wrench: Wrench) -> None:
        safe = self._tables[0]
        if self._table is not safe:
            fits = safe.margins(wrench) >= self._spare
            if fits.any() and safe.tilts[fits.argmax()] <= _CALM_TILT:
                self._table, self._index = safe, int(fits.argmax())


def _essentials(wrench: Wrench) -> Wrench:
    return joined((0.0, 0.0, wrench[2]), moment_of(wrench))


def _keeping_essentials(table: WrenchTable, wrench: Wrench, margins: Array) -> Array:
    """Return the margins. If none holds the wrench: −∞ where not even lift and moments fit."""
    if margins.max() >= 0.0:
        return margins
    return np.where(table.margins(_essentials(wrench)) >= 0.0, margins, -inf)
