"""The built-in plant: a rigid body under fourth-order Runge–Kutta."""

from math import ceil
from typing import Final

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import normalized, unrotate
from tingh_control.model.vectors import ZERO, Wrench, plus, subtract
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.sim.plant import Plant
from tingh_control.sim.point_contact import PointContact
from tingh_control.sim.rigid_body import Body, RigidBody, moved

_LONGEST_STEP: Final = 0.0101
_SHORT_STEP: Final = 0.0025  # s: up to this, the midpoint rule is as accurate as RK4 over a period
_TIP_STICK, _FOOT_STICK = 300.0, 50.0  # rad/s


class BuiltinPlant(Plant):
    """Steps are as long as a sample in free flight, and short only within reach of a contact."""

    def __init__(self, settings: Settings, scenario: Scenario, seed: int = 0) -> None:
        super().__init__(settings, scenario, seed)
        tip, frame = settings.tool.tip, self._frame
        self._aerodynamics = Aerodynamics(Airframe(frame), self._air)
        self._body = RigidBody(frame, settings.flaws.centre_of_mass)
        self._tool = PointContact(self._wall, tip, frame, _TIP_STICK) if self._wall else None
        self._legs = [PointContact(self._floor, foot, frame, _FOOT_STICK) for foot in self._feet]
        self._touching: list[PointContact] = []

    def flight_wrench(self, body: Body, elapsed: float) -> Wrench:
        """Return that of the rotors, the air and the push, `elapsed` seconds from now."""
        position, attitude, velocity, rate = body
        cant, speeds = self.drive.after(elapsed)
        airspeed = unrotate(attitude, subtract(velocity, self.wind))
        thrust = self.rotors.wrench(cant, speeds, position[2] - self.ground)
        air = self._aerodynamics.wrench(airspeed, rate, cant, speeds)
        return plus(plus(plus(thrust, air), self.push), self._reaction)

    def derivative(self, body: Body, wrench: Wrench) -> Body:
        """Return how the body changes under a wrench, and under what it touches."""
        for contact in self._touching:
            wrench = plus(wrench, contact.wrench(body)[0])
        return self._body.change(body, wrench)

    def _integrate(self, duration: float) -> None:
        state, longest = self.state, _LONGEST_STEP
        body = state.position, state.attitude, state.velocity, state.rate
        self._touching = self._within_reach(duration)
        for contact in self._touching:
            longest = min(longest, contact.longest_step(state.attitude))
        steps = ceil(duration / longest)
        for _ in range(steps):
            body = self._step(body, duration / steps)
            for contact in self._touching:
                wrench, normal = contact.settle(body)
                if contact is self._tool:
                    self.contact.add(wrench, normal, duration / steps)
        self.state = State(body[0], body[1], body[2], body[3])

    def _within_reach(self, duration: float) -> list[PointContact]:
        contacts = self._legs if self._legs and self.clearance < self._reach(duration) else []
        friction = self.wall_friction(duration)
        if self._tool is None or friction is None:
            return contacts
        self._tool.friction = friction
        return [self._tool, *contacts]

    def _step(self, body: Body, h: float) -> Body:
        position, attitude, velocity = body[0], body[1], body[2]
        after = body if self.held else self._runge_kutta(body, h)
        self.drive.move(h)
        if self.held or self._legs or after[0][2] > self.ground:
            return after[0], normalized(after[1]), after[2], after[3]
        # Without legs the ground is inelastic, and grips.
        self.impact_speed = max(self.impact_speed, -velocity[2])
        return (position[0], position[1], self.ground), attitude, ZERO, ZERO

    def _runge_kutta(self, y: Body, h: float) -> Body:
        """The wrench of flight is dear and changes slowly: the two stages in the middle share it,
        and so do all four in the short steps of a contact."""
        is_free = not self._touching
        start = self.flight_wrench(y, 0.0 if is_free else 0.5 * h)
        k1 = self.derivative(y, start)
        y2 = moved(y, k1, 0.5 * h)
        middle = self.flight_wrench(y2, 0.5 * h) if is_free else start
        k2 = self.derivative(y2, middle)
        if is_free and h <= _SHORT_STEP:
            return moved(y, k2, h)
        k3 = self.derivative(moved(y, k2, 0.5 * h), middle)
        y4 = moved(y, k3, h)
        k4 = self.derivative(y4, self.flight_wrench(y4, h) if is_free else start)
        return moved(y, moved(moved(k1, k4, 1.0), moved(k2, k3, 1.0), 2.0), h / 6.0)
