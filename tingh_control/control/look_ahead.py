"""Controlling the vehicle as it will be when the motors have answered."""

from math import radians, sin

from tingh_control.model.airframe import FALLING
from tingh_control.model.rotations import Quaternion, exp, multiply, rotate, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    add,
    force_of,
    inverse,
    joined,
    limit,
    moment_of,
    scale,
    subtract,
    times,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Reference, State

# Of the lag, for the position: the acceleration that is predicted with does not last through all of
# it. The attitude is carried through the whole lag, which widens its margin against more delay.
POSITION_SHARE = 0.6
_LARGEST_JERK = 10.0  # m/s³: more than this is a step of the reference, which cannot be led


class LookAhead:
    """Carries the state and the reference forward, and smooths the force that the law then gives.

    The state's acceleration is the model's, which has no noise.
    """

    def __init__(self, settings: Settings) -> None:
        self._lag = settings.motor.delay + settings.motor.time_constant
        self._mass, self._mobility = settings.airframe.mass, inverse(settings.airframe.inertia)
        self._calm_tilt = sin(radians(settings.selector.smoothing_tilt_deg))
        self._last, self._jerk = (0, ZERO), ZERO
        self.reset()

    def reset(self) -> None:
        """Forget the last force."""
        self._force_world: Vector | None = None

    def on_reference(self, stamp: int, reference: Reference) -> None:
        """Follow the reference's acceleration."""
        then, before = self._last
        self._last = stamp, reference.acceleration
        if stamp > then:
            change = subtract(reference.acceleration, before)
            self._jerk = limit(scale(change, SECOND / (stamp - then)), _LARGEST_JERK)

    def smoothing(self, in_hover: Vector, cant: float) -> Vector:
        """Return the filter's lags. More cant calms the rotors by itself, and so needs less."""
        tilt = abs(sin(cant))
        return (
            scale(in_hover, self._calm_tilt * self._calm_tilt / (tilt * tilt))
            if tilt > self._calm_tilt > 0.0
            else in_hover
        )

    def predict(
        self, state: State, reference: Reference, acting: Wrench, smoothing: Vector
    ) -> tuple[State, Reference]:
        """Return both a moment ahead. `acting` is the whole body wrench of now, but the weight."""
        if not self._lag and smoothing == ZERO:
            return state, reference
        t, ones = self._lag, (1.0, 1.0, 1.0)
        ahead, lead = add(smoothing, ones, POSITION_SHARE * t), add(smoothing, ones, t)
        acceleration = add(FALLING, rotate(state.attitude, force_of(acting)), 1.0 / self._mass)
        return State(
            add(state.position, times(ahead, state.velocity)),
            multiply(state.attitude, exp(scale(state.rate, t))),
            add(state.velocity, times(ahead, acceleration)),
            add(state.rate, times(self._mobility, moment_of(acting)), t),
        ), Reference(
            add(reference.position, times(ahead, reference.velocity)),
            multiply(reference.attitude, exp(scale(reference.rate, t))),
            add(reference.velocity, times(ahead, reference.acceleration)),
            add(reference.rate, reference.angular_acceleration, t),
            add(reference.acceleration, times(lead, self._jerk)),
            reference.angular_acceleration,
        )

    def smooth(self, dt: float, attitude: Quaternion, wrench: Wrench, smoothing: Vector) -> Wrench:
        """Return the wrench with its force filtered."""
        if smoothing == ZERO:
            self._force_world = None
            return wrench
        force = rotate(attitude, force_of(wrench))
        x, y, z = smoothing
        kept = x / (x + dt), y / (y + dt), z / (z + dt)
        self._force_world = add(force, times(kept, subtract(self._force_world or force, force)))
        return joined(unrotate(attitude, self._force_world), moment_of(wrench))
