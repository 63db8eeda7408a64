"""The built-in plant: Newton–Euler equations under fourth-order Runge–Kutta."""

from collections.abc import Sequence
from math import ceil

from tingh_control.model.actuators import speeds_after
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.rotations import normalized, rotate
from tingh_control.model.vectors import ZERO
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.sim.plant import Plant
from tingh_control.sim.wall_contact import WallContact

Actuation = tuple[float, tuple[float, ...], tuple[float, ...]]
"""The true cant angle, the rotor speeds, and the wrench that they give."""

_LONGEST_STEP = 0.0101
_SHORT_STEP = 0.0025  # s: up to this, the midpoint rule is as accurate as RK4 over a whole period


class BuiltinPlant(Plant):
    """Steps are as long as a sample in free flight, and short only within reach of the wall."""

    def __init__(self, settings: Settings, scenario: Scenario) -> None:
        super().__init__(settings, scenario)
        self._airframe = Airframe(self._frame)
        self._aerodynamics = Aerodynamics(self._airframe, settings.aerodynamics)
        self._contact = (
            WallContact(self._wall, self.contact_spring(), settings.tool.tip, self._frame)
            if self._wall
            else None
        )
        self._touching: WallContact | None = None

    def advance(self, duration: float, speeds: tuple[float, ...], angle: float) -> None:
        self._touching = touching = self._contact if self.near_wall(duration) else None
        steps = ceil(
            duration / (touching.longest_step(self.state.attitude) if touching else _LONGEST_STEP)
        )
        for _ in range(steps):
            self._step(duration / steps, speeds, angle)
            if touching:
                wrench, normal = touching.wrench(*self.state[:4])
                touching.slip(self.tip, normal)
                self._add_contact(wrench, normal, duration / steps)

    def actuation(self, elapsed: float, speeds: tuple[float, ...], angle: float) -> Actuation:
        """Return what the actuators do `elapsed` seconds from now, under these commands."""
        cant = self._servo.after(self.servo_angle, angle, elapsed) + self._servo_offset
        speeds = speeds_after(self._settings.motor, self.rotor_speeds, speeds, elapsed)
        return cant, speeds, self._airframe.wrench(cant, speeds)

    def derivative(self, y: Sequence[float], actuation: Actuation) -> tuple[float, ...]:
        """Return the rate of (position, quaternion, world velocity, body rate)."""
        x, y_, z, qx, qy, qz, qw, vx, vy, vz, p, q, r = y
        attitude, velocity, rate = (qx, qy, qz, qw), (vx, vy, vz), (p, q, r)
        cant, speeds, (fx, fy, fz, tx, ty, tz) = actuation
        a, b, c, d, e, f = self._aerodynamics.wrench(
            rotate((qx, qy, qz, -qw), velocity), rate, cant, speeds
        )
        if self._touching:
            touch, _ = self._touching.wrench((x, y_, z), attitude, velocity, rate)
            a, b, c, d, e, f = (
                a + touch[0],
                b + touch[1],
                c + touch[2],
                d + touch[3],
                e + touch[4],
                f + touch[5],
            )
        push, mass, (jx, jy, jz) = self.push_body, self._frame.mass, self._frame.inertia
        fx, fy, fz = rotate(attitude, (fx + a + push[0], fy + b + push[1], fz + c + push[2]))
        return (
            vx,
            vy,
            vz,
            0.5 * (qw * p + qy * r - qz * q),
            0.5 * (qw * q + qz * p - qx * r),
            0.5 * (qw * r + qx * q - qy * p),
            -0.5 * (qx * p + qy * q + qz * r),
            fx / mass,
            fy / mass,
            fz / mass - GRAVITY,
            (tx + d + (jy - jz) * q * r) / jx,
            (ty + e + (jz - jx) * r * p) / jy,
            (tz + f + (jx - jy) * p * q) / jz,
        )

    def _step(self, h: float, speeds: tuple[float, ...], angle: float) -> None:
        before = self.state
        y = before.position + before.attitude + before.velocity + before.rate
        start = middle = end = self.actuation(0.0, speeds, angle)
        if self.servo_angle != angle or self._settings.motor.time_constant:
            middle, end = self.actuation(0.5 * h, speeds, angle), self.actuation(h, speeds, angle)
        self.servo_angle = self._servo.after(self.servo_angle, angle, h)
        self.rotor_speeds = end[1]
        if self.held:
            return
        half, sixth = 0.5 * h, h / 6.0
        k1 = self.derivative(y, start)
        k2 = self.derivative([a + half * b for a, b in zip(y, k1)], middle)
        if h <= _SHORT_STEP and not self._touching:
            z = [a + h * b for a, b in zip(y, k2)]
        else:
            k3 = self.derivative([a + half * b for a, b in zip(y, k2)], middle)
            k4 = self.derivative([a + h * b for a, b in zip(y, k3)], end)
            z = [a + sixth * (b + 2.0 * (c + d) + e) for a, b, c, d, e in zip(y, k1, k2, k3, k4)]
        if z[2] > self.ground:
            attitude = normalized((z[3], z[4], z[5], z[6]))
            self.state = State(
                (z[0], z[1], z[2]), attitude, (z[7], z[8], z[9]), (z[10], z[11], z[12])
            )
        else:  # the ground is inelastic, and grips
            self.impact_speed = max(self.impact_speed, -before.velocity[2])
            self.state = State((*before.position[:2], self.ground), before.attitude, ZERO, ZERO)
