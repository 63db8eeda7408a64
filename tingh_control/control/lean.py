"""Leaning the body when no cant angle gives the lateral force."""

from math import asin, hypot, radians

from tingh_control.control.lateral_reach import LateralReach
from tingh_control.model.branches import flight_branches
from tingh_control.model.lut import Lut
from tingh_control.model.rotations import Quaternion, exp, multiply, rotate, unrotate
from tingh_control.model.vectors import (
    UP,
    ZERO,
    Vector,
    add,
    clamp,
    cross,
    limit,
    norm,
    scale,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Reference

_BANDWIDTH = 6.0  # rad/s: slower than the attitude loop, which must follow it
_BANDWIDTH_ON_FIVE = 10.0  # rad/s: the position loop then acts through the lean, and lags with it
# Leaning about the tip raises or lowers the centre. That changes the lift, and so the reach and
# the lean. This loop's gain grows with the tool's length and with the square of the bandwidth.
_BANDWIDTH_ABOUT_THE_TIP = 2.0  # rad/s
_MORE_ON_FIVE = 1.5  # times `controller.max_lean_deg`, since the lean is then all that there is
_SHARE_OF_TILT = 2.0 / 3.0  # of `supervisor.max_tilt_deg` at most: the rest is for overshoot
_PIVOT_TIME = 2.0  # s in which the pivot moves between the centre and the tip: slow beside a goal


def lean_bound_on_five(settings: Settings) -> float:
    """Return the largest lean with a rotor stopped, in radians."""
    bound = radians(settings.controller.max_lean_deg)
    largest = _SHARE_OF_TILT * radians(settings.supervisor.max_tilt_deg)
    return max(bound, min(_MORE_ON_FIVE * bound, largest))


class Lean:
    """Rotates the attitude reference by a bounded angle, so that gravity gives the excess force.

    The excess is what the best polytope of the present branch cannot give. So a servo tilts
    first, and a fixed cant leans as soon as its one polytope runs out. Near a wall the vehicle
    leans about the tool's tip, which so stays where it was sent.

    `rotation` is its vector in the reference's body frame, in radians.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        self._weight, self._tip = lut.airframe.weight, settings.tool.tip
        self._bound = radians(settings.controller.max_lean_deg)
        self._bound_on_five = lean_bound_on_five(settings)
        # More than the selector asks for, so that it stays nominal and has room for feedback.
        radius = settings.selector.margin + settings.selector.hysteresis
        by_side = sorted(flight_branches(lut, settings.selector), key=lambda b: b.direction)
        branches = [branch.lut for branch in by_side]
        self._negative = LateralReach(branches[0], radius)
        self._positive = LateralReach(branches[-1], radius)
        self._flat_angle = lut.airframe.flat_angle
        # A cheap test that spares the table in nearly all steps.
        self._usual_lift = 0.5 * self._weight, 1.2 * self._weight
        self._usual_moment = 2.0 * settings.selector.moment_margin
        self._always_held = min(
            branch.lateral_radius(lift, self._usual_moment, radius)
            for branch in branches
            for lift in self._usual_lift
        )
        self._pivot_share = 0.0
        self.reset()

    def reset(self) -> None:
        """Stand upright."""
        self.rotation: Vector = ZERO
        self._rate: Vector = ZERO
        self._acceleration: Vector = ZERO

    def move_pivot(self, dt: float, is_near_wall: bool) -> None:
        """Move the point about which it leans: towards the tool's tip, or back to the centre."""
        change = dt / _PIVOT_TIME if is_near_wall else -dt / _PIVOT_TIME
        self._pivot_share = clamp(self._pivot_share + change, 0.0, 1.0)

    def apply(self, reference: Reference) -> Reference:
        """Return the reference with the lean, and its rates as feed-forward."""
        if self.rotation == ZERO:
            return reference
        turn, pivot = exp(self.rotation), scale(self._tip, self._pivot_share)
        attitude = multiply(reference.attitude, turn)
        shift = subtract(rotate(reference.attitude, pivot), rotate(attitude, pivot))
        return Reference(
            add(reference.position, shift),
            attitude,
            add(reference.velocity, rotate(attitude, cross(pivot, self._rate))),
            add(unrotate(turn, reference.rate), self._rate),
            add(reference.acceleration, rotate(attitude, cross(pivot, self._acceleration))),
            add(reference.angular_acceleration, self._acceleration),
        )

    def step(
        self,
        dt: float,
        force_body: Vector,
        steady_moment: Vector,
        attitude: Quaternion,
        unleaned: Quaternion,
        cant: float,
    ) -> None:
        """Move towards the least lean that brings the desired force within reach.

        A moment that the rotors must hold, as against friction at the tip, narrows that reach.
        """
        x, y = self._upright_force(force_body, attitude, unleaned)
        lift, lateral, reach = force_body[2], hypot(x, y), self._always_held
        is_usual = self._usual_lift[0] < lift < self._usual_lift[1]
        is_sure = is_usual and lateral < reach and norm(steady_moment) < self._usual_moment
        if lateral > 0.0 and not is_sure:
            branch = self._positive if cant > self._flat_angle else self._negative
            reach = branch.held((x, y, lift), steady_moment)
        bandwidth = _BANDWIDTH + self._pivot_share * (_BANDWIDTH_ABOUT_THE_TIP - _BANDWIDTH)
        self._follow(dt, self._target(x, y, reach), self._bound, self._bound, bandwidth)

    def step_on_five(
        self, dt: float, lacking: Vector, attitude: Quaternion, unleaned: Quaternion, share: float
    ) -> None:
        """Move towards the lean that gives a lacking body force, within a share of the bound."""
        x, y = self._upright_force(lacking, attitude, unleaned)
        bound, self._pivot_share = self._bound_on_five, 0.0  # the tip no longer matters
        self._follow(dt, self._target(x, y, 0.0), share * bound, bound, _BANDWIDTH_ON_FIVE)

    def _upright_force(
        self, force_body: Vector, attitude: Quaternion, unleaned: Quaternion
    ) -> tuple[float, float]:
        """Return the lateral force that would be asked for without the lean."""
        if self.rotation != ZERO:
            relief = subtract(unrotate(attitude, UP), unrotate(unleaned, UP))
            force_body = add(force_body, relief, -self._weight)
        return force_body[0], force_body[1]

    def _target(self, x: float, y: float, reach: float) -> Vector:
        lateral = hypot(x, y)
        if lateral < reach + 1e-9:
            return ZERO
        angle = asin(min((lateral - reach) / self._weight, 1.0))
        return -y / lateral * angle, x / lateral * angle, 0.0

    def _follow(
        self, dt: float, target: Vector, most: float, bound: float, bandwidth: float
    ) -> None:
        """Follow a target of at most `most` radians, critically damped, and never pass `bound`."""
        if target == ZERO and norm(self.rotation) + norm(self._rate) < 1e-5:
            self.reset()
            return
        error = subtract(limit(target, most), self.rotation)
        self._acceleration = scale(add(scale(error, bandwidth), self._rate, -2.0), bandwidth)
        self._rate = add(self._rate, self._acceleration, dt)
        self.rotation = limit(add(self.rotation, self._rate, dt), bound)
