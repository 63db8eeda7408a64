"""A momentum observer of the external wrench, for vehicles without a force sensor."""

from tingh_control.model.actuators import speeds_after
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import ZERO, Vector, Wrench, add, cross, subtract, times
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Command, State


class MomentumObserver:
    """ŵ' = L (w − ŵ), where w is the change of momentum that the model does not explain.

    The force is filtered in the world frame and the moment in the body frame. Errors of the
    model, such as a wrong mass, appear in the estimate too.
    """

    def __init__(self, settings: Settings) -> None:
        self._airframe = Airframe(settings.airframe)
        self._aerodynamics = Aerodynamics(self._airframe, settings.aerodynamics)
        self._motor = settings.motor
        # A velocity that is filtered from poses lags, and a fast observer would oscillate on it.
        suited = 8.0 if settings.mocap.velocities else 3.0
        self._bandwidth = settings.wrench_filter.observer_bandwidth or suited
        self.reset()

    def reset(self) -> None:
        """Start again from no wrench."""
        self._force_world: Vector = ZERO
        self._moment: Vector = ZERO
        self._last: tuple[State, Command, tuple[float, ...]] | None = None

    def step(self, dt: float, state: State, command: Command, learn: bool = True) -> Wrench:
        """Take a state and the command that answered it; return the wrench in the body frame.

        Without `learn` the estimate is held, as near the ground, whose reaction is no push.
        """
        speeds = command.rotor_speeds
        if self._last is not None:
            before, acting, speeds = self._last
            if learn:
                mean = speeds_after(self._motor, speeds, acting.rotor_speeds, 0.5 * dt)
                self._update(dt, before, state, acting.allocation_angle, mean)
            speeds = speeds_after(self._motor, speeds, acting.rotor_speeds, dt)
        self._last = state, command, speeds
        return unrotate(state.attitude, self._force_world) + self._moment

    def _update(
        self, dt: float, before: State, state: State, angle: float, speeds: tuple[float, ...]
    ) -> None:
        airframe, rate = self._airframe, state.rate
        rotors = airframe.wrench(angle, speeds)
        air = self._aerodynamics.wrench(
            unrotate(state.attitude, state.velocity), rate, angle, speeds
        )
        force = add(rotate(state.attitude, add(rotors[:3], air[:3])), self._force_world)
        force = force[0], force[1], force[2] - airframe.weight
        moment = add(add(rotors[3:], air[3:]), self._moment)
        moment = subtract(moment, cross(rate, times(airframe.inertia, rate)))
        gain = self._bandwidth / (1.0 + self._bandwidth * dt)
        gained = subtract(state.velocity, before.velocity)
        spun = times(airframe.inertia, subtract(rate, before.rate))
        self._force_world = add(
            add(self._force_world, gained, gain * airframe.mass), force, -gain * dt
        )
        self._moment = add(add(self._moment, spun, gain), moment, -gain * dt)
