"""The paper's geometric full-pose control law."""

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import attitude_error, between, rotate, unrotate
from tingh_control.model.vectors import ZERO, Vector, Wrench, across, clamp, cross, subtract, times
from tingh_control.settings.schema import Gains, Settings
from tingh_control.signals.values import Reference, State


class GeometricLaw:
    """With (f_e, τ_e) the external wrench to cancel:

    f = m Rᵀ (w_p + g e₃) − f_e,    w_p = p̈_r − K_pd e_v − K_pp e_p − ∫ K_pi e_p
    τ = J w_o + ω × J ω − τ_e,      w_o = ω̇_r − K_od e_ω − K_op e_R − ∫ K_oi e_R

    The integrals include their gains, so changing a gain does not change what they hold.
    """

    def __init__(self, settings: Settings) -> None:
        self._mass, self._inertia = settings.airframe.mass, settings.airframe.inertia
        self._anti_windup = settings.controller.anti_windup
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
        if self._anti_windup and any(shortfall):
            short_force, short_moment = rotate(attitude, shortfall[:3]), shortfall[3:]
        self.position_integral = self._integrate(
            self.position_integral, gains.position_i, e_p, dt, short_force
        )
        self.attitude_integral = self._integrate(
            self.attitude_integral, gains.attitude_i, e_r, dt, short_moment
        )
        ax, ay, az = _pid(
            reference.acceleration,
            gains.position_p,
            e_p,
            gains.position_d,
            e_v,
            self.position_integral,
        )
        w_o = _pid(
            reference.angular_acceleration,
            gains.attitude_p,
            e_r,
            gains.attitude_d,
            e_w,
            self.attitude_integral,
        )

        mass = self._mass
        fx, fy, fz = unrotate(attitude, (mass * ax, mass * ay, mass * (az + GRAVITY)))
        tx, ty, tz = times(self._inertia, w_o)
        gx, gy, gz = cross(rate, times(self._inertia, rate))
        a, b, c, d, e, f = external
        return fx - a, fy - b, fz - c, tx + gx - d, ty + gy - e, tz + gz - f

    def _integrate(
        self, held: Vector, gain: Vector, error: Vector, dt: float, short: Vector
    ) -> Vector:
        # An error asks for more of the opposite sign: stop where that is what already falls short.
        x, y, z = [
            h if e * s < -1e-9 else clamp(h + k * e * dt, -self._limit, self._limit)
            for h, k, e, s in zip(held, gain, error, short)
        ]
        return x, y, z


def _pid(ahead: Vector, kp: Vector, e: Vector, kd: Vector, rate: Vector, held: Vector) -> Vector:
    return (
        ahead[0] - kp[0] * e[0] - kd[0] * rate[0] - held[0],
        ahead[1] - kp[1] * e[1] - kd[1] * rate[1] - held[1],
        ahead[2] - kp[2] * e[2] - kd[2] * rate[2] - held[2],
    )
