"""The walls that a report draws."""

from itertools import groupby

import numpy as np

from tingh_control.analysis.report.flight_log import Row
from tingh_control.model.airframe import Array
from tingh_control.model.rotations import axes_of
from tingh_control.model.wall_shape import Slab, WallShape
from tingh_control.settings.scenario import Wall

_AROUND = 0.5  # m of wall that is drawn around what the flight comes near
_NEAR = 0.2  # m from its nearest, within which the tip counts as at a cylinder
_MOST_WALLS = 20


def wall_outlines(rows: list[Row], wall: Wall | None) -> list[Array]:
    """Return four corners for each wall: the scenario's, or else those that contacts expected."""
    if wall:
        tips = np.array([row.tip for row in rows])
        slabs = WallShape(wall).slabs()
        return _of_a_cylinder(slabs, tips) if wall.radius else [_of_a_plane(wall, slabs[0], tips)]
    plans = [plan.points for plan, _ in groupby(row.plan for row in rows) if plan and plan.points]
    return [
        _around(places[middle], np.array(axes_of(points[middle].attitude)), places)
        for points in plans[:_MOST_WALLS]
        for middle, places in [(len(points) // 2, np.array([point.position for point in points]))]
    ]


def _face_of(slab: Slab) -> tuple[Array, Array, Array]:
    """Return the middle of its face, its axes, and half of the face's width and height."""
    size, centre, attitude = slab
    axes = np.array(axes_of(attitude))
    return centre - 0.5 * size[0] * axes[0], axes, 0.5 * np.array(size[1:])


def _of_a_plane(wall: Wall, slab: Slab, tips: Array) -> Array:
    face, axes, half = _face_of(slab)
    if wall.corners:
        return _rectangle(face, axes, -half, half)
    gaps = np.abs((tips - face) @ axes[0])
    return _around(face, axes, tips[gaps <= gaps.min() + _AROUND])


def _of_a_cylinder(slabs: list[Slab], tips: Array) -> list[Array]:
    """Return the facets that the tip came near, the nearest first, as long as it went along."""
    faces = [_face_of(slab) for slab in slabs]
    gaps = np.array([np.hypot(*(axes[:2] @ (tips - face).T)) for face, axes, _ in faces])
    near, outlines = tips[gaps.min(axis=0) <= gaps.min() + _NEAR], []
    for index in np.argsort(gaps.min(axis=1)):
        face, axes, (width, _) = faces[index]
        along = (near - face) @ axes[2]
        if gaps[index].min() <= gaps.min() + max(_AROUND, 2.0 * width):
            low, high = (-width, along.min() - _AROUND), (width, along.max() + _AROUND)
            outlines.append(_rectangle(face, axes, np.array(low), np.array(high)))
    return outlines


def _around(origin: Array, axes: Array, points: Array) -> Array:
    places = (points - origin) @ axes[1:].T
    return _rectangle(origin, axes, places.min(axis=0) - _AROUND, places.max(axis=0) + _AROUND)


def _rectangle(origin: Array, axes: Array, low: Array, high: Array) -> Array:
    corners: Array = origin + np.array([low, (high[0], low[1]), high, (low[0], high[1])]) @ axes[1:]
    return corners
