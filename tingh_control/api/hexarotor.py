"""The airframe's matrix, polytopes, selector and allocator, for a notebook."""

from dataclasses import dataclass
from math import pi, radians
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tingh_control.allocation.allocator import Allocator
from tingh_control.allocation.cant_selector import make_selector, select_once
from tingh_control.api.arguments import Name, Parameters, array, number, run_options, vector
from tingh_control.model import polytope
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.lut_file import lut_for
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.vectors import Wrench
from tingh_control.settings.schema import AirframeSettings, Settings
from tingh_control.signals.values import Selection, Status


class Polytope:
    """The body forces that the rotors can give at one cant angle, without a moment."""

    def __init__(self, airframe: AirframeSettings, angle: float) -> None:
        self._made_of = airframe, angle
        self._airframe, self._angle = Airframe(airframe), angle

    def __reduce__(self) -> tuple[Any, ...]:  # compiled objects cannot be pickled
        return Polytope, self._made_of

    @property
    def vertices(self) -> Array:
        """The corners, n × 3, in N. On the paper's kind of airframe there are eight."""
        return polytope.Polytope(self._airframe, self._angle).vertices

    @property
    def volume(self) -> float:
        """In N³."""
        return polytope.Polytope(self._airframe, self._angle).volume

    def margin(self, force: ArrayLike) -> float:
        """Return the radius in N of the largest ball around a force inside; negative outside."""
        return polytope.margin_at(self._airframe, self._angle, vector("force", force))

    def __repr__(self) -> str:
        return f"Polytope(volume={self.volume:.6g})"


@dataclass(frozen=True)
class Choice:
    """A cant angle in radians; "nominal", "relaxed" or "infeasible"; and the margin in N."""

    angle: float
    status: str
    margin: float


@dataclass(frozen=True, eq=False)
class Allocation:
    """Six speeds in Hz, the part of the wrench that they miss, and which are at a limit."""

    rotor_speeds: Array
    unallocated: Array
    saturated: NDArray[np.bool_]


class Hexarotor:
    """A vehicle under a profile. Angles are in radians, speeds in Hz, and the rest in SI units.

    No call depends on an earlier one.
    """

    def __init__(
        self, vehicle: Name = "paper", profile: Name = "flight", *, parameters: Parameters = None
    ) -> None:
        options = run_options("Hexarotor", parameters, vehicle=vehicle, profile=profile)
        self.__setstate__(((options.vehicle, options.profile), options.settings()))

    def __getstate__(self) -> tuple[tuple[str, str], Settings]:
        return self._names, self._settings

    def __setstate__(self, state: tuple[tuple[str, str], Settings]) -> None:
        self._names, self._settings = state
        self._lut, servo = lut_for(self._settings), self._settings.servo
        self._range = radians(servo.min_deg) - 1e-9, radians(servo.max_deg) + 1e-9
        self._selector = make_selector(self._settings, self._lut)
        self._allocator = Allocator(self._settings)

    @property
    def weight(self) -> float:
        """In N."""
        return self._lut.airframe.weight

    @property
    def angles(self) -> Array:
        """The cant angles of the table, rising."""
        return self._lut.angles.copy()

    @property
    def yaw_singularity(self) -> float:
        """The cant angle at which no yaw moment can be made."""
        return singular_angles(self._lut.airframe).yaw

    def allocation_matrix(self, angle: float) -> Array:
        """Return C(α), 6 × 6, from squared rotor speeds to the body wrench."""
        return self._lut.airframe.allocation_matrix(_any_angle(angle))

    def polytope(self, angle: float) -> Polytope:
        """Return the zero-moment force polytope."""
        return Polytope(self._settings.airframe, _any_angle(angle))

    def margins(self, force: ArrayLike) -> Array:
        """Return the polytope's margin around a force, at each of `angles`."""
        return self._lut.margins(vector("force", force))

    def select(self, wrench: ArrayLike, previous: float = 0.0) -> Choice:
        """Choose the cant angle for a body force or wrench that is held, coming from an angle."""
        start = number("previous", previous, -pi, pi, "rad")
        if start:  # zero stands for the start of a flight, whatever the servo's range
            number("previous", previous, *self._range, "rad")
        found = select_once(self._selector, _wrench(wrench), start)
        return Choice(found.angle, found.status.name.lower(), found.margin)

    def allocate(self, wrench: ArrayLike, angle: float) -> Allocation:
        """Return the rotor speeds for a body force or wrench, with the servo at an angle."""
        angle = number("angle", angle, *self._range, "rad")
        self._allocator.reset(angle)
        command = self._allocator.step(Selection(angle, Status.NOMINAL, 0.0, _wrench(wrench)), 0.01)
        assert command is not None
        return Allocation(
            *map(np.array, (command.rotor_speeds, command.unallocated, command.saturated))
        )

    def __repr__(self) -> str:
        return "Hexarotor({!r}, profile={!r})".format(*self._names)


def _any_angle(angle: float) -> float:
    return number("angle", angle, -0.5 * pi, 0.5 * pi, "rad")


def _wrench(given: ArrayLike) -> Wrench:
    fx, fy, fz, tx, ty, tz = [*array("wrench", given, (3,), (6,)).tolist(), 0.0, 0.0, 0.0][:6]
    return fx, fy, fz, tx, ty, tz
