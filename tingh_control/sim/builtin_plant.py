"""The built-in plant: Newton–Euler equations under fourth-order Runge–Kutta."""

from collections.abc import Sequence
from math import ceil

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.rotations import normalized, rotate, unrotate
from tingh_control.model.vectors import ZERO, Wrench, add, cross, plus, subtract
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.sim.plant import Plant
from tingh_control.sim.point_contact import PointContact

Actuation = tuple[float, tuple[float, ...], Wrench]
"""The true cant angle, the rotor speeds, and the wrench that they give."""

_LONGEST_STEP = 0.0101
_SHORT_STEP = 0.0025  # s: up to this, the midpoint rule is as accurate as RK4 over a whole period
_TIP_STICK, _FOOT_STICK = 300.0, 50.0  # rad/s


class BuiltinPlant(Plant):
    """Steps are as long as a sample in free flight, and short only within reach of a contact."""

    def __init__(self, settings: Settings, scenario: Scenario, seed: int = 0) -> None:
        super().__init__(settings, scenario, seed)
        self._aerodynamics = Aerodynamics(Airframe(self._frame), self._air)
        self._centre = settings.flaws.centre_of_mass
        tip, frame = settings.tool.tip, self._frame
        self._tool = [PointContact(self._wall, tip, frame, _TIP_STICK)] if self._wall else []
        self._legs = [PointContact(self._floor, foot, frame, _FOOT_STICK) for foot in self._feet]
        self._touching: list[PointContact] = []

    def _integrate(self, duration: float) -> None:
        self._touching = touching = []
        if (friction := self.wall_friction(duration)) is not None:
            self._tool[0].friction = friction
            self._touching = touching = self._tool
        if self._legs and self.clearance < self._reach(duration):
            self._touching = touching = touching + self._legs
        longest = [each.longest_step(self.state.attitude) for each in touching] or [_LONGEST_STEP]
        steps = ceil(duration / min(longest))
        for _ in range(steps):
            self._step(duration / steps)
            for each in touching:
                wrench, normal = each.settle(self.state)
                if each in self._tool:
                    self._add_contact(wrench, normal, duration / steps)

    def actuation(self, elapsed: float) -> Actuation:
        """Return what the actuators do `elapsed` seconds from now."""
        cant, speeds = self.drive.after(elapsed)
        return cant, speeds, self.rotors.wrench(cant, speeds, self.state.position[2] - self.ground)

    def derivative(self, y: Sequence[float], actuation: Actuation) -> tuple[float, ...]:
        """Return the rate of the origin's (position, quaternion, world velocity, body rate)."""
        x, y_, z, qx, qy, qz, qw, vx, vy, vz, p, q, r = y
        attitude, velocity, rate = (qx, qy, qz, qw), (vx, vy, vz), (p, q, r)
        cant, speeds, thrust = actuation
        airspeed = unrotate(attitude, subtract(velocity, self.wind))
        outside = self._aerodynamics.wrench(airspeed, rate, cant, speeds)
        for each in self._touching:
            outside = plus(outside, each.wrench((x, y_, z), attitude, velocity, rate)[0])
        fx, fy, fz, tx, ty, tz = plus(plus(thrust, outside), self.push)
        force, mass, (jx, jy, jz), centre = (
            (fx, fy, fz),
            self._frame.mass,
            self._frame.inertia,
            self._centre,
        )
        if centre != ZERO:
            tx, ty, tz = subtract((tx, ty, tz), cross(centre, force))
        spin = (
            (tx + (jy - jz) * q * r) / jx,
            (ty + (jz - jx) * r * p) / jy,
            (tz + (jx - jy) * p * q) / jz,
        )
        if centre != ZERO:  # the origin swings about the centre of mass
            force = add(force, add(cross(spin, centre), cross(rate, cross(rate, centre))), -mass)
        fx, fy, fz = rotate(attitude, force)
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
            *spin,
        )

    def _step(self, h: float) -> None:
        before = self.state
        y = before.position + before.attitude + before.velocity + before.rate
        start = middle = end = self.actuation(0.0)
        if not self.drive.is_steady:
            middle, end = self.actuation(0.5 * h), self.actuation(h)
        self.drive.move(h)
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
        if z[2] > self.ground or self._legs:
            attitude = normalized((z[3], z[4], z[5], z[6]))
            self.state = State(
                (z[0], z[1], z[2]), attitude, (z[7], z[8], z[9]), (z[10], z[11], z[12])
            )
        else:  # without legs the ground is inelastic, and grips
            self.impact_speed = max(self.impact_speed, -before.velocity[2])
            self.state = State((*before.position[:2], self.ground), before.attitude, ZERO, ZERO)
