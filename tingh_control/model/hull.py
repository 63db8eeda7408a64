"""The parts of the vehicle that must not touch a wall."""

from collections.abc import Sequence
from math import sqrt

from tingh_control.model.geometry import feet_of, rotors_of
from tingh_control.model.vectors import ZERO, Vector, dot
from tingh_control.settings.schema import AirframeSettings


class Part:
    """A disc in the body frame, which may be turned to any of some `axes`; or else a point."""

    def __init__(
        self, name: str, centre: Vector, radius: float = 0.0, axes: Sequence[Vector] = ()
    ) -> None:
        self.name, self.centre, self._radius, self._axes = name, centre, radius, axes

    def extent(self, direction: Vector) -> float:
        """Return how far it reaches from its centre along a unit vector of the body frame, in m."""
        least = 1.0
        for axis in self._axes:
            least = min(least, dot(axis, direction) ** 2)
        return self._radius * sqrt(1.0 - least)


def hull_of(frame: AirframeSettings, leg_height: float, cants: Sequence[float]) -> list[Part]:
    """Return the rotors at any of some cant angles, the centre, and the feet if there are legs.

    The arms and the legs lie between these, so a flat wall meets one of these first.
    """
    rotors = [
        Part(f"rotor {n}", rotor.position, frame.rotor_radius, [rotor.axis(a) for a in cants])
        for n, rotor in enumerate(rotors_of(frame), 1)
    ]
    feet = feet_of(frame.arm_length, leg_height) if leg_height else []
    return [*rotors, Part("the frame", ZERO), *[Part("a leg", foot) for foot in feet]]
