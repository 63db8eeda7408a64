"""Coordinates on a wall, and paths on it."""

from collections.abc import Sequence
from math import atan2, hypot

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import Quaternion, rotate, unrotate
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
    """Straight lines from point to point, each with the attitude that faces the wall there."""

    def __init__(self, points: Sequence[Vector], frames: Sequence[Quaternion]) -> None:
        self.frame = frames[len(frames) // 2]
        self.points = np.array([on_wall(self.frame, point) for point in points])
        """As they are seen from `frame`."""
        normals = np.array([rotate(frame, (-1.0, 0.0, 0.0)) for frame in frames])
        self._is_curved = len(set(frames)) > 1
        normals[:-1] += normals[1:].copy()  # each line has the mean of its ends'
        self._normals = normals / np.maximum(np.linalg.norm(normals, axis=1), 1e-9)[:, None]
        self._starts = np.array(points, float)
        self._spans = self._across(np.diff(self._starts, axis=0, append=self._starts[-1:]))[0]
        self._squares = np.maximum((self._spans**2).sum(axis=1), 1e-18)

    def distance(self, point: Vector) -> float:
        """Return how far a point is from the nearest of the lines, along the wall."""
        offsets, heights = self._across(point - self._starts)
        shares = np.clip((offsets * self._spans).sum(axis=1) / self._squares, 0.0, 1.0)
        distances = np.linalg.norm(offsets - shares[:, None] * self._spans, axis=1)
        # On a pipe, a line on its far side may lie right behind the point.
        remoteness = distances + np.abs(heights) if self._is_curved else distances
        return float(distances[remoteness.argmin()])

    def _across(self, vectors: Array) -> tuple[Array, Array]:
        """Split one vector for each line into its part along the wall, and its height."""
        heights = (vectors * self._normals).sum(axis=1)
        return vectors - heights[:, None] * self._normals, heights
