"""A user's own control law, with ours standing by."""

from collections.abc import Callable
from math import degrees, dist

import numpy as np

from tingh_control.control.envelope import LEAST_LIFT
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import (
    NO_WRENCH,
    Vector,
    Wrench,
    force_of,
    minus,
    moment_of,
    norm,
    plus,
    scaled,
)
from tingh_control.settings import thresholds
from tingh_control.signals import topics
from tingh_control.signals.own_code import OwnCode, described
from tingh_control.signals.values import Reference, State

Law = Callable[[float, State, Reference, Wrench, Vector], object]
"""From dt, the state, the reference, the external body wrench, and the force in the world frame
that the tool is to press with, to a body wrench."""

_BLEND_TIME = 0.2  # s in which the difference between the two fades: a few times the motors' lag


class OwnController:
    """Flies the user's wrench while that makes sense and keeps the vehicle near its reference.

    Ours runs beside it all the time, so its observer knows the wind and the model's errors when it
    is needed. At a change either way, the wrench goes on from where it was, and blends over.
    """

    def __init__(self, airframe: Airframe, law: Law) -> None:
        self.code = OwnCode("controller", topics.DESIRED, law)
        self._least_lift, self._arm = airframe.mass * LEAST_LIFT, airframe.arm
        self._largest_force = 6.0 * airframe.max_thrust
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self.code.reset()
        self.is_flying = False
        self._last: Wrench | None = None
        self._offset = NO_WRENCH

    def ask(
        self, dt: float, state: State, reference: Reference, external: Wrench, push: Vector
    ) -> Wrench | None:
        """Return the user's wrench, or None if it is overruled."""
        code = self.code
        if self.is_flying and (cause := _why_astray(state, reference)):
            code.drop(cause)
            self._last, self._offset = None, NO_WRENCH  # that wrench is none to go on from
        answer = code.ask(dt, state, reference, external, push)
        if not code.is_dropped:
            wrench = _as_wrench(answer)
            if wrench and self._is_plausible(wrench):
                return wrench
            words = described(answer)
            code.drop(
                f"{words} is not a force and a moment that the rotors could give, with a lift of "
                f"{self._least_lift:.1f} N or more"
            )
        code.overrule()
        return None

    def blend(self, dt: float, ours: Wrench, theirs: Wrench | None) -> Wrench:
        """Return the wrench to fly: the user's if there is one."""
        was_flying, self.is_flying = self.is_flying, theirs is not None
        wrench = theirs or ours
        if was_flying != self.is_flying and self._last:
            self._offset = minus(self._last, wrench)
        self._offset = scaled(self._offset, _BLEND_TIME / (_BLEND_TIME + dt))
        self._last = blended = plus(wrench, self._offset)
        return blended

    def _is_plausible(self, wrench: Wrench) -> bool:
        """A wrench that the rotors fall short of is flown. One beyond all six together is not."""
        size = max(norm(force_of(wrench)), norm(moment_of(wrench)) / self._arm)
        return wrench[2] >= self._least_lift and size <= self._largest_force


def _as_wrench(answer: object) -> Wrench | None:
    """Take six numbers, or a force and a moment of three each."""
    try:
        numbers = np.asarray(answer)
    except Exception:  # a tensor that cannot be converted raises what it likes
        return None
    if numbers.dtype.kind not in "iuf" or numbers.shape not in ((6,), (2, 3), (6, 1)):
        return None
    a, b, c, d, e, f = numbers.astype(float).ravel().tolist()
    return (a, b, c, d, e, f) if np.isfinite(numbers).all() else None


def _why_astray(state: State, reference: Reference) -> str:
    turned = norm(log(between(reference.attitude, state.attitude)))
    if (distance := dist(state.position, reference.position)) > thresholds.MAX_OWN_POSITION_ERROR:
        return f"it let the vehicle stray {distance:.2f} m from the reference"
    if (speed := dist(state.velocity, reference.velocity)) > thresholds.MAX_OWN_SPEED_ERROR:
        return f"it let the vehicle move off the reference at {speed:.1f} m/s"
    if turned > thresholds.MAX_OWN_ATTITUDE_ERROR:
        return f"it let the vehicle turn {degrees(turned):.0f}° from the reference"
    if (rate := dist(state.rate, reference.rate)) > thresholds.MAX_OWN_RATE_ERROR:
        return f"it let the vehicle turn off the reference at {rate:.1f} rad/s"
    return ""
