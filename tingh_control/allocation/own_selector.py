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
from tingh_control.model.vectors import Wrench
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection

Rule = Callable[[Array, float], object]
"""From the desired wrench and the last angle to an angle, or to something that has an `angle`."""


class OwnSelector(Selector):
    """Lets a user's rule choose the cant angle, and runs our selector beside it to fall back on.

    An answer that is not a number within the servo's range is overruled. Any other is flown,
    however poor: that is the experiment, and the allocator bounds the rotors.
    """

    def __init__(self, settings: Settings, lut: Lut, rule: Rule, ours: Selector) -> None:
        self._rule, self._ours = rule, ours
        self._range = radians(settings.servo.min_deg), radians(settings.servo.max_deg)
        self.overruled, self.first_fault = 0, ""
        super().__init__(settings, lut)
        self.angle = ours.angle

    def scale_margins(self, thrust_scale: float) -> None:
        super().scale_margins(thrust_scale)
        self._ours.scale_margins(thrust_scale)

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        self._ours.may_change_sign = self.may_change_sign
        fallback = self._ours.step(wrench, dt)
        if fallback is None or not self._scale:
            return fallback and fallback._replace(angle=self.angle)
        try:  # in the thrust ramp it is asked for the wrench that the ramp leads to
            answer = self._rule(np.divide(wrench, self._scale), self.angle)
        except Exception as error:
            raise TinghError(f"the selector raised {type(error).__name__}: {error}") from error
        angle, (low, high) = _number(getattr(answer, "angle", answer)), self._range
        if not low - 1e-9 <= angle <= high + 1e-9:
            self.overruled, self.angle = self.overruled + 1, fallback.angle
            self.first_fault = self.first_fault or (
                f"{repr(answer)[:60]} is not an angle from {low:.3f} to {high:.3f} rad"
            )
            return fallback
        self.angle, margin = angle, margin_at(self._lut.airframe, angle, wrench)
        return Selection(angle, self._status(margin), margin, wrench)


def _number(answer: object) -> float:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, Real):
        return nan
    number: Any = answer  # an integer may be too large for a float
    return float(number) if -1e9 < number < 1e9 else nan
