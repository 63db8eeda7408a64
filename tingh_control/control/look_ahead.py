"""Controlling the vehicle as it will be when the motors have answered."""

from math import radians, sin

from tingh_control.model.airframe import FALLING, Airframe
from tingh_control.model.rotations import Quaternion, exp, multiply, rotate, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    add,
    dot,
    force_of,
    inverse,
    joined,
    moment_of,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Reference, State

# Of the lag, for the position: the acceleration that is predicted with does not last through all of
# it. The attitude is carried through the whole lag, which widens its margin against more delay.
POSITION_SHARE = 0.6


class LookAhead:
    """Carries the state and the reference forward, and smooths the force that the law then gives.

    The motors answer a command late, which costs the loop its phase margin. Controlling the state
    of that later moment wins most of it back. The acceleration is the model's, which has no noise.
    """

    def __init__(self, settings: Settings) -> None:
        self._lag = settings.motor.delay + settings.motor.time_constant
        self._mass, self._mobility = settings.airframe.mass, inverse(settings.airframe.inertia)
        self._airframe = Airframe(settings.airframe)
        self._calm_tilt = sin(radians(settings.selector.smoothing_tilt_deg))
        self._smoothing = ZERO  # s: the lag of the force's filter, on each axis
        self.reset()

    def reset(self) -> None:
        """Forget the last force."""
        self._force_world: Vector | None = None

    def choose_smoothing(self, in_hover: Vector, cant: float) -> None:
        """Set the filter's lags for this step. More cant calms the rotors, and so needs less."""
        self._smoothing = scale(in_hover, self.smoothing_share(cant))

    def smoothing_share(self, cant: float) -> float:
        """Return the share of `gains.force_smoothing` that is used at a cant angle in radians."""
        tilt, calm = self._airframe.tilt_sine(cant), self._calm_tilt
        return calm * calm / (tilt * tilt) if tilt > calm > 0.0 else 1.0

    def lag_along(self, direction: Vector) -> float:
        """Return the seconds by which a quick change of force along a unit vector is still late."""
        smoothing = dot(self._smoothing, times(direction, direction))
        return (1.0 - POSITION_SHARE) * self._lag + smoothing

    def predict(
        self, state: State, reference: Reference, acting: Wrench, jerk: Vector
    ) -> tuple[State, Reference]:
        """Return both a moment ahead. `acting` is the whole body wrench of now, but the weight."""
        smoothing = self._smoothing
        if not self._lag and smoothing == ZERO:
            return state, reference
        lag, ones = self._lag, (1.0, 1.0, 1.0)
        ahead, lead = add(smoothing, ones, POSITION_SHARE * lag), add(smoothing, ones, lag)
        acceleration = add(FALLING, rotate(state.attitude, force_of(acting)), 1.0 / self._mass)
        return State(
            add(state.position, times(ahead, state.velocity)),
            multiply(state.attitude, exp(scale(state.rate, lag))),
            add(state.velocity, times(ahead, acceleration)),
            add(state.rate, times(self._mobility, moment_of(acting)), lag),
        ), Reference(
            add(reference.position, times(ahead, reference.velocity)),
            multiply(reference.attitude, exp(scale(reference.rate, lag))),
            add(reference.velocity, times(ahead, reference.acceleration)),
            add(reference.rate, reference.angular_acceleration, lag),
            add(reference.acceleration, times(lead, jerk)),
            reference.angular_acceleration,
        )

    def smooth(self, dt: float, attitude: Quaternion, wrench: Wrench) -> Wrench:
        """Return the wrench with its force filtered."""
        if self._smoothing == ZERO:
            self._force_world = None
            return wrench
        force = rotate(attitude, force_of(wrench))
        x, y, z = self._smoothing
        kept = x / (x + dt), y / (y + dt), z / (z + dt)
        last = self._force_world or force
        self._force_world = add(force, times(kept, subtract(last, force)))
        return joined(unrotate(attitude, self._force_world), moment_of(wrench))
