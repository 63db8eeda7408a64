"""The look-up table: one force polytope for each cant angle of a grid."""

from math import ceil, radians, sin
from pathlib import Path

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.mixer import Mixer, inverse_near
from tingh_control.model.polytope import slabs_of
from tingh_control.model.vectors import Vector
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Settings

# The authority that each axis must have at some angle, as the sine of the cant that gives it. A
# dihedral without any cant leaves less: the matrix is then regular, but of no use.
_FULLY_ACTUATED = sin(radians(1.5))
_LEAST_SLOPE = 1e-12  # a face that is parallel to a direction must not divide by zero


class NotFullyActuatedError(TinghError):
    """The rotors cannot give all six axes of a wrench at any angle of the table."""


class Lut:
    """For each angle, the mixer's `gains`, 6 × 6, and the `slabs` of its polytope."""

    def __init__(self, airframe: Airframe, angles_deg: Array, gains: Array) -> None:
        self.airframe, self.angles_deg, self.gains = airframe, angles_deg, gains
        self.angles: Array = np.radians(angles_deg)
        self.slabs = slabs_of(airframe, gains)
        self.rows: Array = gains * (self.slabs.upper / airframe.max_thrust)[:, :, None]
        """Each slab's normal, followed by how far a unit moment shifts the force across it."""
        self.file: Path | None = None
        """Where it was loaded from, if it was not computed."""

    @property
    def widths(self) -> Array:
        """Each polytope's narrowest slab, in N."""
        widths: Array = (self.slabs.upper - self.slabs.lower).min(axis=1)
        return widths

    def part(self, indices: list[int]) -> "Lut":
        """Return some of the entries, in that order."""
        return Lut(self.airframe, self.angles_deg[indices], self.gains[indices])

    def margins(self, force: tuple[float, ...]) -> Array:
        """Return the ball radius around `force` for every entry: the plain scan."""
        return self.slabs.margins(force)

    def lateral_reaches(
        self, lift: float, moment: Vector, direction: tuple[float, float], radius: float
    ) -> Array:
        """Return the largest force along a horizontal unit vector that each entry holds.

        `lift` is f_z, `moment` is given beside it, and `radius` is the margin to keep.
        """
        heights = self.rows @ (0.0, 0.0, lift, *moment)
        slopes = self.rows[:, :, :2] @ direction
        room = np.where(slopes > 0.0, self.slabs.upper - heights, heights - self.slabs.lower)
        reaches: Array = ((room - radius) / np.maximum(np.abs(slopes), _LEAST_SLOPE)).min(axis=1)
        return reaches

    def lateral_radius(self, lift: float, moment: float, radius: float) -> float:
        """Return a lateral force that one entry holds in any direction, with any such moment."""
        heights = self.rows[:, :, 2] * lift
        room = np.minimum(heights - self.slabs.lower, self.slabs.upper - heights) - radius
        room -= moment * np.linalg.norm(self.rows[:, :, 3:], axis=2)
        slopes = np.maximum(np.linalg.norm(self.rows[:, :, :2], axis=2), _LEAST_SLOPE)
        return max(float((room / slopes).min(axis=1).max()), 0.0)


def tabulate(airframe: Airframe, angles_deg: Array) -> Lut:
    """Compute the entries for a grid. Refuse an airframe that is fully actuated at none of them."""
    angles: list[float] = np.radians(angles_deg).tolist()
    if not any(Mixer(airframe, angle, _FULLY_ACTUATED).is_regular for angle in angles):
        raise NotFullyActuatedError(_why_not_fully_actuated(airframe, angles_deg))
    return Lut(airframe, angles_deg, np.array([inverse_near(airframe, angle) for angle in angles]))


def _why_not_fully_actuated(airframe: Airframe, angles_deg: Array) -> str:
    middle = float(angles_deg[angles_deg.size // 2])
    lost = Mixer(airframe, radians(middle), _FULLY_ACTUATED).lost_axes()
    where = f"at a cant of {middle:g}°" if angles_deg.size == 1 else "at any cant in the range"
    key = "airframe.rotor_axes, " if airframe.settings.rotor_axes else ""
    return (
        f"{key}servo.min_deg, servo.max_deg: this geometry is not fully actuated: {where}, its "
        f"rotors cannot give {' or '.join(lost)} independently of the other axes, and this "
        "controller needs all six; cant the rotors about their arms, by 15° or more"
    )


def grid(settings: Settings) -> Array:
    """Return the multiples of the step in [servo.min_deg, servo.max_deg), in degrees.

    A range that holds none, as a fixed cant, has only its middle.
    """
    step, servo = settings.lut.step_deg, settings.servo
    first, end = (ceil(limit / step - 1e-9) for limit in (servo.min_deg, servo.max_deg))
    if first == end:
        return np.array([0.5 * (servo.min_deg + servo.max_deg)])
    return np.round(np.arange(first, end) * step, 9)


def build_lut(settings: Settings) -> Lut:
    """Compute the table."""
    return tabulate(Airframe(settings.airframe), grid(settings))
