"""A user's own rule for the cant angle, with ours standing by."""

from collections.abc import Callable
from math import nan, radians
from numbers import Real
from typing import Any

import numpy as np

from tingh_control.allocation.selector import Selector
from tingh_control.model.airframe import Array
from tingh_control.model.lut import Lut
from tingh_control.model.polytope import margin_at
from tingh_control.model.vectors import Wrench, is_sane_wrench
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.own_code import OwnCode, described
from tingh_control.signals.values import Selection

Rule = Callable[[Array, float], object]
"""From the desired wrench and the last angle to an angle, or to something that has an `angle`."""


class OwnSelector(Selector):
    """Lets a user's rule choose the cant angle, and keeps our selector to fall back on.

    An answer that is not a number within the servo's range is overruled. Any other is flown,
    however poor: that is the experiment, and the allocator bounds the rotors. Ours takes over from
    the angle that the rule has left, and so makes no swing through the singular angles.
    """

    def __init__(self, settings: Settings, lut: Lut, rule: Rule, ours: Selector) -> None:
        def angle_of(wrench: Array, previous: float) -> object:
            answer = rule(wrench, previous)
            return getattr(answer, "angle", answer)

        self.code, self._ours = OwnCode("selector", topics.SELECTION, angle_of), ours
        self._range = radians(settings.servo.min_deg), radians(settings.servo.max_deg)
        super().__init__(settings, lut)
        self.angle, self._is_flying = ours.angle, False

    def scale_margins(self, thrust_scale: float) -> None:
        super().scale_margins(thrust_scale)
        self._ours.scale_margins(thrust_scale)
        if not thrust_scale:
            self.code.reset()

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        ours = self._ours
        ours.may_change_sign = self.may_change_sign
        if not (self._scale and is_sane_wrench(wrench)):
            idle = ours.step(wrench, dt)
            return idle and idle._replace(angle=self.angle)
        # In the thrust ramp it is asked for the wrench that the ramp leads to.
        answer = self.code.ask(np.divide(wrench, self._scale), self.angle)
        angle, (low, high) = _number(answer), self._range
        was_flying, self._is_flying = self._is_flying, low - 1e-9 <= angle <= high + 1e-9
        if self._is_flying:
            self.angle, margin = angle, margin_at(self._lut.airframe, angle, wrench)
            return Selection(angle, self._status(margin), margin, wrench)
        self.code.overrule(f"{described(answer)} is not an angle from {low:.3f} to {high:.3f} rad")
        if was_flying:
            ours.reset(self.angle)
        fallback = ours.step(wrench, dt)
        self.angle = ours.angle
        return fallback


def _number(answer: object) -> float:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, Real):
        return nan
    number: Any = answer  # an integer may be too large for a float
    return float(number) if -1e9 < number < 1e9 else nan
