"""What the points and normals of a slide say of its wall."""

from collections.abc import Sequence
from dataclasses import replace
from math import cos, degrees, dist, radians, sin, sqrt

from tingh_control.guidance.mission import Inspection
from tingh_control.model.vectors import ZERO, Vector, add, dot, norm, scale, subtract, unit
from tingh_control.settings.errors import RefusedError

_SURVEYED = radians(10.0)  # by which the normals and points of a wall may be off, as found by hand
_OFF_THE_WALL = 0.01  # m that a point may be off, on top of that
_IN_ONE_PLANE = 0.003  # m: points that are nearer to one plane are on a flat wall
_SAME_NORMAL = radians(1.0)  # normals that differ by less are those of a flat wall
_SHARPEST = radians(35.0)  # from one normal to the next: twelve points may go round a pipe
_BASELINE = 0.25  # m over which a bend is measured, so that the noise of dense normals is none


def checked_slide(slide: Inspection) -> Inspection:
    """Refuse points that are not on one smooth wall. If it is flat, give them all one normal."""
    points, normals = slide.points, slide.normals
    middle = normals[len(normals) // 2]
    agreement = min([dot(middle, normal) for normal in normals])
    heights = [dot(point, middle) for point in points]
    is_in_plane = max(heights) - min(heights) < _IN_ONE_PLANE
    if agreement > cos(_SURVEYED if is_in_plane else _SAME_NORMAL):
        for number, point in enumerate(points):
            _refuse_if_off(subtract(point, points[0]), middle, number, "the first")
        return replace(slide, normals=(middle,) * len(points))
    for number in range(1, len(points)):
        before, normal = normals[number - 1], normals[number]
        if dot(before, normal) < cos(_SHARPEST):
            raise RefusedError(
                f"the normal turns by over {degrees(_SHARPEST):g}° at points[{number}]; add "
                "points on a curve, and make two slides of an edge"
            )
        span = subtract(points[number], points[number - 1])
        _refuse_if_off(span, unit(add(before, normal)), number, "the one before")
    return slide


def stretches(points: Sequence[Vector]) -> list[tuple[int, int]]:
    """Return for each point the indices of two around it, far enough apart to show a bend."""
    marks = [0]
    for index, point in enumerate(points):
        if dist(point, points[marks[-1]]) >= _BASELINE:
            marks.append(index)
    if len(marks) == 1:  # the whole path is shorter
        marks.append(max(range(len(points)), key=lambda index: dist(points[index], points[0])))
    found, passed = [], 0
    for index in range(len(points)):
        passed += passed + 2 < len(marks) and index > marks[passed + 1]
        found.append((marks[passed], marks[passed + 1]))
    return found


def hollows(slide: Inspection) -> list[Vector]:
    """Return for each point how the wall curves towards the vehicle, as inside a tank.

    Each lies along the path, and its length is the curvature in 1/m. It is zero on a flat or a
    bulging wall. What the wall does across the path is not known.
    """
    found = []
    for first, last in stretches(slide.points):
        span = subtract(slide.points[last], slide.points[first])
        closing, square = -dot(subtract(slide.normals[last], slide.normals[first]), span), 1e-12
        square += dot(span, span)
        found.append(scale(span, closing / square / sqrt(square)) if closing > 0.0 else ZERO)
    return found


def _refuse_if_off(span: Vector, normal: Vector, number: int, other: str) -> None:
    if abs(dot(span, normal)) > _OFF_THE_WALL + sin(_SURVEYED) * norm(span):
        raise RefusedError(
            f"points[{number}] is off the wall of {other}; on a curved wall, give each point "
            "its own normal"
        )
