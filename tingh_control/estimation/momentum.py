"""The wrench that it takes to explain how the vehicle moved."""

from tingh_control.model.actuators import STOPPED, Delay, speeds_after
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    Wrench,
    add,
    cross,
    joined,
    minus,
    plus,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Command, State


class MomentumBalance:
    """Finds the wrench that neither the rotors nor the air explain.

        w = (m Rᵀ (v̇ + g e₃), J ω̇ + ω × J ω) − C(α) u − w_air

    u and α are the commands, through the motors' delay and lag. Errors of the model, such as a
    wrong mass, appear in w beside the forces from outside. It is as noisy as a derivative.
    """

    def __init__(self, settings: Settings) -> None:
        self._airframe = Airframe(settings.airframe)
        self._aerodynamics = Aerodynamics(self._airframe, settings.aerodynamics)
        motor, self._motor_lag = settings.motor, settings.motor.time_constant
        self._commands = Delay(motor.delay, STOPPED)
        # The allocator works for the angle that the servo will have when the motors have answered.
        self._angles = Delay(motor.delay + motor.time_constant, 0.0)
        self._before: State | None = None
        self.speeds, self.angle = STOPPED, 0.0
        self.rotors = self.air = NO_WRENCH

    def step(self, dt: float, state: State, command: Command) -> Wrench:
        """Return w in the body frame, for the dt that ends in a state and began with a command."""
        before, self._before, airframe = self._before, state, self._airframe
        if before is None:
            self.speeds = command.rotor_speeds
        speeds = self._follow(dt, command)
        attitude, rate = state.attitude, state.rate
        self.rotors = airframe.wrench(self.angle, speeds)
        airspeed = unrotate(attitude, state.velocity)
        self.air = self._aerodynamics.wrench(airspeed, rate, self.angle, speeds)
        if before is None:
            return NO_WRENCH
        velocity_change = subtract(state.velocity, before.velocity)
        force = add((0.0, 0.0, airframe.weight), velocity_change, airframe.mass / dt)
        spun = times(airframe.inertia, scale(subtract(rate, before.rate), 1.0 / dt))
        moment = add(spun, cross(rate, times(airframe.inertia, rate)))
        return minus(joined(unrotate(attitude, force), moment), plus(self.rotors, self.air))

    def forget_rotor(self, number: int) -> None:
        """Take a rotor to be at rest."""
        self.speeds = (*self.speeds[: number - 1], 0.0, *self.speeds[number:])

    def _follow(self, dt: float, command: Command) -> tuple[float, ...]:
        """Move the model's actuators on by dt. Return the speeds half way."""
        commands, angles, start, left = self._commands, self._angles, self.speeds, dt
        commands.put(command.rotor_speeds)
        angles.put(command.allocation_angle)
        angles.advance(0.5 * dt)
        self.angle = angles.value
        angles.advance(0.5 * dt)
        while left > 0.0:
            piece = commands.steady_for(left)
            self.speeds = speeds_after(self._motor_lag, self.speeds, commands.value, piece)
            commands.advance(piece)
            left -= piece
        if not self._motor_lag:
            return self.speeds
        return tuple([0.5 * (a + b) for a, b in zip(start, self.speeds)])
