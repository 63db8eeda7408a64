"""The paper's geometric full-pose control law."""

from tingh_control.control.envelope import LEAST_LIFT, bounded_feedback, lift_to_hold_height
from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import attitude_error, between, rotate, unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    UP,
    ZERO,
    Vector,
    Wrench,
    across,
    add,
    clamp,
    cross,
    force_of,
    joined,
    moment_of,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import Gains, Settings
from tingh_control.signals.values import Reference, State


class GeometricLaw:
    """Turns the errors of a pose into a body wrench. With (f_e, τ_e) the wrench to cancel:

    f = m Rᵀ (w_p + g e₃) − f_e,    w_p = p̈_r − K_pd e_v − K_pp e_p − ∫ K_pi e_p
    τ = J w_o + ω × J ω − τ_e,      w_o = ω̇_r − K_od e_ω − K_op e_R − ∫ K_oi e_R

    The integrals include their gains, so changing a gain does not change what they hold.
    """

    def __init__(self, settings: Settings) -> None:
        self._mass, self._inertia = settings.airframe.mass, settings.airframe.inertia
        self._anti_windup = settings.controller.anti_windup
        self._is_bounded = settings.controller.reject_disturbances
        self._limit = settings.controller.integral_limit if self._anti_windup else float("inf")
        self.reset()

    def reset(self) -> None:
        """Empty the integrators."""
        self.position_integral: Vector = ZERO
        self.attitude_integral: Vector = ZERO

    def step(
        self,
        dt: float,
        gains: Gains,
        state: State,
        reference: Reference,
        external: Wrench,
        shortfall: Wrench,
        free_axis: Vector | None = None,
    ) -> Wrench:
        """Return the body wrench. A dt of zero holds the integrators.

        Along `free_axis`, a unit vector in the world frame, only the velocity is controlled.
        """
        attitude, rate = state.attitude, state.rate
        e_p = subtract(state.position, reference.position)
        if free_axis is not None:
            e_p = across(e_p, free_axis)
        relative = between(reference.attitude, attitude)
        e_r = attitude_error(relative)
        e_v = subtract(state.velocity, reference.velocity)
        e_w = rate if reference.rate == ZERO else subtract(rate, unrotate(relative, reference.rate))

        short_force = short_moment = ZERO
        if self._anti_windup and shortfall != NO_WRENCH:
            short_force, short_moment = rotate(attitude, force_of(shortfall)), moment_of(shortfall)
        self.position_integral = self._integrate(
            self.position_integral, gains.position_i, e_p, dt, short_force
        )
        self.attitude_integral = self._integrate(
            self.attitude_integral, gains.attitude_i, e_r, dt, short_moment
        )
        p_term, d_term = times(gains.position_p, e_p), times(gains.position_d, e_v)
        feedback = (
            bounded_feedback(p_term, d_term, gains.position_d)
            if self._is_bounded
            else add(p_term, d_term)
        )
        w_p = subtract(reference.acceleration, add(feedback, self.position_integral))
        feedback = add(times(gains.attitude_p, e_r), times(gains.attitude_d, e_w))
        w_o = subtract(reference.angular_acceleration, add(feedback, self.attitude_integral))
        force = unrotate(attitude, scale(add(w_p, UP, GRAVITY), self._mass))
        moment = add(times(self._inertia, w_o), cross(rate, times(self._inertia, rate)))
        force, moment = subtract(force, force_of(external)), subtract(moment, moment_of(external))
        if self._is_bounded:
            lift = force[2] + lift_to_hold_height(attitude, shortfall)
            force = force[0], force[1], max(lift, self._mass * LEAST_LIFT)
        return joined(force, moment)

    def _integrate(
        self, held: Vector, gain: Vector, error: Vector, dt: float, short: Vector
    ) -> Vector:
        # An error asks for more of the opposite sign: stop where that is what already falls short.
        x, y, z = add(held, times(gain, error), dt)
        winding, limit = times(error, short), self._limit
        return (
            held[0] if winding[0] < -1e-9 else clamp(x, -limit, limit),
            held[1] if winding[1] < -1e-9 else clamp(y, -limit, limit),
            held[2] if winding[2] < -1e-9 else clamp(z, -limit, limit),
        )
