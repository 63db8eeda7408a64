"""What a user's own selector or controller must offer, and what it is given."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from tingh_control.allocation.own_selector import Rule
from tingh_control.control.own_controller import Law
from tingh_control.model.airframe import Array
from tingh_control.model.rotations import axes_of, rotate
from tingh_control.model.vectors import Vector, Wrench, force_of, moment_of
from tingh_control.settings.errors import TinghError
from tingh_control.signals.values import Reference, State
from tingh_control.sim.direct import Experiment


@dataclass(frozen=True)
class Estimate:
    """The vehicle's state, as our own controller gets it."""

    dt: float
    """Seconds since the last state."""
    position: Array
    velocity: Array
    """In the world frame, like the position."""
    attitude: Array
    """A quaternion as x, y, z, w."""
    rotation: Array
    """The same as a 3 × 3 matrix, from the body frame to the world frame."""
    angular_velocity: Array
    """In the body frame."""
    external_force: Array
    """In N and in the world frame, from the force sensor or the observer."""
    external_moment: Array
    """In N m and in the body frame."""


@dataclass(frozen=True)
class Setpoint:
    """Where the vehicle should be now. The frames are as in `Estimate`, with the reference's own
    body frame in place of the vehicle's."""

    position: Array
    velocity: Array
    acceleration: Array
    attitude: Array
    rotation: Array
    angular_velocity: Array
    angular_acceleration: Array
    contact_force: Array
    """What the tool is to press on a wall with, in N and in the world frame; else zero."""


class Selector(Protocol):
    """Your own rule for the cant angle. Any object with this method will do, a `Hexarotor` too."""

    def select(self, wrench: Array, previous: float, /) -> Any:
        """Return an angle in radians, or something with an `angle`, for the desired body wrench.

        It is asked in every period while the rotors turn. `previous` is the last angle commanded.
        """


class Controller(Protocol):
    """Your own control law. Any object with this method will do."""

    def control(self, state: Estimate, reference: Setpoint, /) -> ArrayLike:
        """Return the force in N and the moment in N m that the rotors are to give, in the body
        frame: as six numbers, or as a pair of three. The force must carry the weight too.

        It is asked in every period between the take-off and the landing.
        """


def rule_of(selector: Selector) -> Rule:
    """Return its method, or say what it lacks."""
    _check("selector", selector, "select", "wrench, previous")
    return selector.select


def law_of(controller: Controller) -> Law:
    """Return a function that asks it in its own terms, or say what it lacks."""
    _check("controller", controller, "control", "state, reference")

    def law(dt: float, state: State, reference: Reference, external: Wrench, push: Vector) -> Any:
        estimate = Estimate(
            dt,
            np.array(state.position),
            np.array(state.velocity),
            np.array(state.attitude),
            np.transpose(axes_of(state.attitude)),
            np.array(state.rate),
            np.array(rotate(state.attitude, force_of(external))),
            np.array(moment_of(external)),
        )
        setpoint = Setpoint(
            np.array(reference.position),
            np.array(reference.velocity),
            np.array(reference.acceleration),
            np.array(reference.attitude),
            np.transpose(axes_of(reference.attitude)),
            np.array(reference.rate),
            np.array(reference.angular_acceleration),
            np.array(push) + 0.0,
        )
        return controller.control(estimate, setpoint)

    return law


def with_own_code(
    experiment: Experiment, selector: Selector | None, controller: Controller | None
) -> Experiment:
    """Return the experiment, flown by whichever of the two is given."""
    return replace(
        experiment,
        rule=None if selector is None else rule_of(selector),
        law=None if controller is None else law_of(controller),
    )


def _check(kind: str, given: object, method: str, arguments: str) -> None:
    if isinstance(given, type):
        raise TinghError(f"{kind}: give an object, such as {given.__name__}(), not the class")
    if not callable(getattr(given, method, None)):
        raise TinghError(f"{kind}: {type(given).__name__} has no method {method}({arguments})")
