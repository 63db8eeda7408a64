"""Coordinates on a flat wall, and paths on it."""

from collections.abc import Sequence
from math import atan2, hypot

import numpy as np

from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import Quaternion, rotate, unrotate
from tingh_control.model.vectors import Vector, add, scale, subtract, unit
from tingh_control.settings.scenario import Wall

_THICKNESS, _ENDLESS = 0.05, 4.0  # m: a wall as it is shown, and the edge of one that has no end


def facing(normal: Vector) -> Quaternion:
    """Return the attitude whose x axis points into a wall, and whose y axis is level."""
    x, y, z = unit(normal)
    return from_euler((0.0, atan2(z, hypot(x, y)), atan2(-y, -x)))


def on_wall(frame: Quaternion, point: Vector) -> tuple[float, float]:
    """Return how far to the right and up a point lies, seen from the attitude of `facing`."""
    _, left, up = unrotate(frame, point)
    return -left, up


def slab_of(wall: Wall) -> tuple[Vector, Vector, Quaternion]:
    """Return the size, the centre and the attitude of a box whose face towards −x is the wall."""
    frame = facing(wall.normal)
    if wall.corners:
        low, high = [unrotate(frame, subtract(corner, wall.point)) for corner in wall.corners]
    else:  # it stands on the floor
        foot = unrotate(frame, (0.0, 0.0, -wall.point[2]))
        low, high = (
            add(foot, (0.0, -0.5 * _ENDLESS, 0.0)),
            add(foot, (0.0, 0.5 * _ENDLESS, _ENDLESS)),
        )
    _, left, up = scale(add(low, high), 0.5)
    size = _THICKNESS, abs(high[1] - low[1]), abs(high[2] - low[2])
    return size, add(wall.point, rotate(frame, (0.5 * _THICKNESS, left, up))), frame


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
