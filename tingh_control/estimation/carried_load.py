"""What the force sensor reads of the mass that it carries."""

from tingh_control.model.airframe import GRAVITY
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

_LONGEST_STEP = 0.1  # s
_LARGEST_ACCELERATION = 50.0  # m/s²: more than this is a jump of the estimate


class CarriedLoad:
    """f = −m Rᵀ (a + g e₃) at the mass's centre, whose acceleration a comes from two states."""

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
        before, felt = self._velocity, (0.0, 0.0, GRAVITY)
        dt = 0.0 if self._stamp is None else (stamp - self._stamp) / SECOND
        self._stamp, self._velocity = stamp, velocity
        if 0.0 < dt <= _LONGEST_STEP:
            felt = add(
                felt, limit(scale(subtract(velocity, before), 1.0 / dt), _LARGEST_ACCELERATION)
            )
        self.wrench = applied(scale(unrotate(state.attitude, felt), -self._mass), self._point)
