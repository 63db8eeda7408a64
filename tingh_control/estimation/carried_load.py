"""What the force sensor reads of the mass that it carries."""

from tingh_control.model.airframe import AT_REST
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    add,
    applied,
    cross,
    limit,
    scale,
    subtract,
)
from tingh_control.settings.schema import ForceSensorSettings
from tingh_control.signals.values import SECOND, State

_LONGEST_STEP = 0.1  # s: two states that are further apart give no acceleration
_LARGEST_ACCELERATION = 50.0  # m/s²: more than this is a jump of the estimate


class CarriedLoad:
    """Predicts the weight and inertia of the tool, which the sensor reads but which are no push.

    The force is f = −m Rᵀ (a + g e₃), at the mass's centre. Its acceleration a is from two states.
    """

    def __init__(self, settings: ForceSensorSettings) -> None:
        self._mass, self._point = settings.carried_mass, settings.carried_position
        self._stamp: int | None = None
        self._velocity = ZERO
        self.wrench = None if self._mass else NO_WRENCH
        """In the body frame. It is None until a state has told which way is down."""

    def on_state(self, stamp: int, state: State) -> None:
        """Follow the vehicle."""
        if not (self._mass and state.is_sane()):
            return
        velocity = add(state.velocity, rotate(state.attitude, cross(state.rate, self._point)))
        before, specific_force = self._velocity, AT_REST
        dt = 0.0 if self._stamp is None else (stamp - self._stamp) / SECOND
        self._stamp, self._velocity = stamp, velocity
        if 0.0 < dt <= _LONGEST_STEP:
            acceleration = scale(subtract(velocity, before), 1.0 / dt)
            specific_force = add(specific_force, limit(acceleration, _LARGEST_ACCELERATION))
        force = scale(unrotate(state.attitude, specific_force), -self._mass)
        self.wrench = applied(force, self._point)
