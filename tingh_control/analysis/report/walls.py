"""The walls that a report draws."""

from itertools import groupby

import numpy as np

from tingh_control.analysis.report.flight_log import Row
from tingh_control.model.airframe import Array
from tingh_control.model.plane import slab_of
from tingh_control.model.rotations import Quaternion, rotate
from tingh_control.settings.scenario import Wall

_AROUND = 0.5  # m of wall that is drawn around what the flight comes near
_MOST_WALLS = 20


def axes_of(attitude: Quaternion) -> Array:
    """Return an attitude's x, y and z axes as rows, so that `points @ axes` turns points by it."""
    return np.array([rotate(attitude, (x, y, z)) for x, y, z in np.eye(3).tolist()])


def wall_outlines(rows: list[Row], wall: Wall | None) -> list[Array]:
    """Return four corners for each wall: the scenario's, or else those that contacts expected."""
    if wall:
        size, centre, attitude = slab_of(wall)
        axes = axes_of(attitude)
        face, half = centre - 0.5 * size[0] * axes[0], 0.5 * np.array(size[1:])
        if wall.corners:
            return [_rectangle(face, axes, -half, half)]
        tips = np.array([row.tip for row in rows])
        gaps = np.abs((tips - face) @ axes[0])
        return [_around(face, axes, tips[gaps <= gaps.min() + _AROUND])]
    plans = [plan.points for plan, _ in groupby(row.plan for row in rows) if plan and plan.points]
    return [
        _around(places[0], axes_of(points[0].attitude), places)
        for points in plans[:_MOST_WALLS]
        for places in [np.array([point.position for point in points])]
    ]


def _around(origin: Array, axes: Array, points: Array) -> Array:
    places = (points - origin) @ axes[1:].T
    return _rectangle(origin, axes, places.min(axis=0) - _AROUND, places.max(axis=0) + _AROUND)


def _rectangle(origin: Array, axes: Array, low: Array, high: Array) -> Array:
    corners: Array = origin + np.array([low, (high[0], low[1]), high, (low[0], high[1])]) @ axes[1:]
    return corners
