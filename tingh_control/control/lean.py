"""Leaning the body when no cant angle gives the lateral force."""

from math import asin, hypot, radians

from tingh_control.model.lut import Lut
from tingh_control.model.rotations import Quaternion, exp, multiply, unrotate
from tingh_control.model.vectors import UP, ZERO, Vector, add, limit, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Reference

_BANDWIDTH = 6.0  # rad/s: slower than the attitude loop, which must follow it
_BANDWIDTH_ON_FIVE = 10.0  # rad/s: the position loop then acts through the lean, and lags with it
_MORE_ON_FIVE = 1.5  # times `controller.max_lean_deg`, since the lean is then all that there is
_SHARE_OF_TILT = 2.0 / 3.0  # of `supervisor.max_tilt_deg` at most: the rest is for overshoot


class Lean:
    """Rotates the attitude reference by a bounded angle, so that gravity gives the excess force.

    `rotation` is its vector in the reference's body frame, in radians.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        self._weight = lut.airframe.weight
        self._bound = radians(settings.controller.max_lean_deg)
        largest = _SHARE_OF_TILT * radians(settings.supervisor.max_tilt_deg)
        self._bound_on_five = max(self._bound, min(_MORE_ON_FIVE * self._bound, largest))
        # More than the selector asks for, so that it stays nominal and has room for moments.
        self._radius = settings.selector.margin + settings.selector.hysteresis
        branches = [b for b in (lut.branch(-1), lut.branch(1)) if b.angles_deg.size]
        self._negative, self._positive = branches[0], branches[-1]
        # A cheap test that spares the table in nearly all steps.
        self._usual_lift = 0.5 * self._weight, 1.2 * self._weight
        self._always_held = min(
            branch.lateral_radius(lift, self._radius)
            for branch in branches
            for lift in self._usual_lift
        )
        self.reset()

    def reset(self) -> None:
        """Stand upright."""
        self.rotation: Vector = ZERO
        self._rate: Vector = ZERO
        self._acceleration: Vector = ZERO

    def apply(self, reference: Reference) -> Reference:
        """Return the reference with the lean, and its rates as feed-forward."""
        if self.rotation == ZERO:
            return reference
        return Reference(
            reference.position,
            multiply(reference.attitude, exp(self.rotation)),
            reference.velocity,
            add(reference.rate, self._rate),
            reference.acceleration,
            add(reference.angular_acceleration, self._acceleration),
        )

    def step(
        self,
        dt: float,
        force_body: Vector,
        attitude: Quaternion,
        unleaned: Quaternion,
        cant: float | None,
    ) -> None:
        """Move towards the least lean that brings the desired force within reach.

        Without a cant angle, as on five rotors, no lateral force is within reach.
        """
        if self.rotation != ZERO:
            relief = subtract(unrotate(attitude, UP), unrotate(unleaned, UP))
            x, y, _ = add(force_body, relief, -self._weight)
        else:
            x, y, _ = force_body
        bound = self._bound_on_five if cant is None else self._bound
        target = limit(self._target(x, y, force_body[2], cant), bound)
        if target == ZERO and norm(self.rotation) + norm(self._rate) < 1e-5:
            self.reset()
            return
        bandwidth = _BANDWIDTH_ON_FIVE if cant is None else _BANDWIDTH
        pull = add(scale(subtract(target, self.rotation), bandwidth), self._rate, -2.0)
        self._acceleration = scale(pull, bandwidth)
        self._rate = add(self._rate, self._acceleration, dt)
        self.rotation = limit(add(self.rotation, self._rate, dt), bound)

    def _target(self, x: float, y: float, lift: float, cant: float | None) -> Vector:
        lateral = hypot(x, y)
        is_usual = cant is not None and self._usual_lift[0] < lift < self._usual_lift[1]
        if lateral < (self._always_held if is_usual else 0.0) + 1e-9:
            return ZERO
        x, y, excess = x / lateral, y / lateral, lateral
        if cant is not None:
            branch = self._positive if cant > 0.0 else self._negative
            excess -= branch.lateral_reach(lift, (x, y), self._radius)
        if excess <= 0.0:
            return ZERO
        angle = asin(min(excess / self._weight, 1.0))
        return -y * angle, x * angle, 0.0
