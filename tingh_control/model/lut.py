"""The look-up table: one force polytope for each cant angle of a grid."""

from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.polytope import Polytope
from tingh_control.settings.schema import Settings


@dataclass(frozen=True)
class Lut:
    """Columns of `Polytope`'s three numbers, by rising angle."""

    airframe: Airframe
    angles_deg: Array
    vertical: Array
    lateral: Array
    width: Array
    file: Path | None = None
    """Where it was loaded from, if it was not computed."""

    @property
    def angles(self) -> Array:
        """The grid in radians."""
        return np.radians(self.angles_deg)

    def branch(self, sign: int) -> "Lut":
        """Return the entries of one sign, by rising tilt."""
        rows = np.flatnonzero(self.angles_deg * sign > 0.0)[::sign]
        columns = (self.angles_deg, self.vertical, self.lateral, self.width)
        angles, vertical, lateral, width = (column[rows] for column in columns)
        return Lut(self.airframe, angles, vertical, lateral, width)

    def margins(self, force: tuple[float, ...]) -> Array:
        """Return the ball radius around `force` for every entry: the plain scan."""
        along = np.array(self.airframe.tilt_directions[:3]) @ force[:2]
        heights = self.vertical * force[2] + self.lateral * along[:, None]
        margins: Array = np.minimum(heights, self.width - heights).min(axis=0)
        return margins

    def lateral_reach(self, lift: float, direction: tuple[float, float], radius: float) -> float:
        """Return the largest force along a horizontal unit vector that some entry holds.

        The entries must be of one branch. `lift` is f_z, and `radius` the margin to keep.
        """
        sign = 1.0 if self.lateral[0] > 0.0 else -1.0
        along = [
            sign * (x * direction[0] + y * direction[1])
            for x, y in self.airframe.tilt_directions[:3]
        ]
        height = self.vertical * lift
        room = np.minimum(
            (height - radius) / -min(along), (self.width - height - radius) / max(along)
        )
        return max(float((room / np.abs(self.lateral)).max()), 0.0)

    def lateral_radius(self, lift: float, radius: float) -> float:
        """Return a lateral force that one entry holds in every direction."""
        height = self.vertical * lift
        room = np.minimum(height, self.width - height) - radius
        return max(float((room / np.abs(self.lateral)).max()), 0.0)


def tabulate(airframe: Airframe, angles_deg: Array) -> Lut:
    """Compute the entries for a grid."""
    entries = [Polytope(airframe, angle) for angle in np.radians(angles_deg).tolist()]
    columns = np.array([(entry.vertical, entry.lateral, entry.width) for entry in entries]).T
    return Lut(airframe, angles_deg, *np.ascontiguousarray(columns))


def grid(settings: Settings) -> Array:
    """Return the multiples of the step in [servo.min_deg, servo.max_deg), in degrees."""
    step, servo = settings.lut.step_deg, settings.servo
    first, end = (ceil(limit / step - 1e-9) for limit in (servo.min_deg, servo.max_deg))
    return np.round(np.arange(first, end) * step, 9)


def build_lut(settings: Settings) -> Lut:
    """Compute the table."""
    return tabulate(Airframe(settings.airframe), grid(settings))
