"""Coordinates on a flat wall, and paths on it."""

from collections.abc import Sequence
from math import atan2, hypot

import numpy as np

from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import Quaternion, unrotate
from tingh_control.model.vectors import Vector, unit


def facing(normal: Vector) -> Quaternion:
    """Return the attitude whose x axis points into a wall, and whose y axis is level."""
    x, y, z = unit(normal)
    return from_euler((0.0, atan2(z, hypot(x, y)), atan2(-y, -x)))


def on_wall(frame: Quaternion, point: Vector) -> tuple[float, float]:
    """Return how far to the right and up a point lies, seen from the attitude of `facing`."""
    _, left, up = unrotate(frame, point)
    return -left, up


class WallPath:
    """Straight lines from point to point, seen from an attitude that faces their wall."""

    def __init__(self, points: Sequence[Vector], frame: Quaternion) -> None:
        self.frame = frame
        self.points = np.array([on_wall(self.frame, point) for point in points])
        self._spans = np.diff(self.points, axis=0, append=self.points[-1:])
        self._squares = np.maximum((self._spans**2).sum(axis=1), 1e-18)

    def distance(self, point: Vector) -> float:
        """Return how far a point is from the nearest of the lines."""
        offsets = on_wall(self.frame, point) - self.points
        shares = np.clip((offsets * self._spans).sum(axis=1) / self._squares, 0.0, 1.0)
        return float(np.hypot(*(offsets - shares[:, None] * self._spans).T).min())
