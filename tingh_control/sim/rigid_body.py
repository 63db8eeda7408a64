"""The Newton–Euler equations, for an origin that need not be the centre of mass."""

from tingh_control.model.airframe import FALLING
from tingh_control.model.rotations import Quaternion, multiply, rotate
from tingh_control.model.vectors import (
    Vector,
    Wrench,
    add,
    cross,
    force_of,
    inverse,
    moment_of,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import AirframeSettings

Body = tuple[Vector, Quaternion, Vector, Vector]
"""The origin's position, the attitude, the world velocity and the body rate; or their change."""


class RigidBody:
    """With the centre of mass at c, and the body wrench (f, τ) about the origin:

    J ω̇ = τ − c × f − ω × J ω,    v̇ = R (f / m − ω̇ × c − ω × (ω × c)) − g e₃,    q̇ = ½ q ω
    """

    def __init__(self, frame: AirframeSettings, centre: Vector) -> None:
        self._mass, self._centre = frame.mass, centre
        self._inertia, self._mobility = frame.inertia, inverse(frame.inertia)

    def change(self, body: Body, wrench: Wrench) -> Body:
        """Return the time derivative."""
        attitude, velocity, rate = body[1], body[2], body[3]
        force, centre = force_of(wrench), self._centre
        moment = subtract(moment_of(wrench), cross(centre, force))
        spin = times(self._mobility, subtract(moment, cross(rate, times(self._inertia, rate))))
        swing = add(cross(spin, centre), cross(rate, cross(rate, centre)))
        acceleration = subtract(scale(force, 1.0 / self._mass), swing)
        turning = multiply(attitude, (0.5 * rate[0], 0.5 * rate[1], 0.5 * rate[2], 0.0))
        return velocity, turning, add(rotate(attitude, acceleration), FALLING), spin


def moved(body: Body, change: Body, time: float) -> Body:
    """Return body + time · change."""
    x, y, z, w = body[1]
    i, j, k, r = change[1]
    return (
        add(body[0], change[0], time),
        (x + time * i, y + time * j, z + time * k, w + time * r),
        add(body[2], change[2], time),
        add(body[3], change[3], time),
    )
