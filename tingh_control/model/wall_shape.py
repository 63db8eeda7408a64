"""The shape of a scenario's wall: a plane, or the outside or inside of a cylinder."""

from math import cos, sin, tan, tau

from tingh_control.model.plane import facing
from tingh_control.model.rotations import Quaternion, from_axes, rotate, unrotate
from tingh_control.model.vectors import (
    Vector,
    across,
    add,
    cross,
    dot,
    mix,
    norm,
    scale,
    subtract,
    unit,
)
from tingh_control.settings.scenario import Wall

Slab = tuple[Vector, Vector, Quaternion]
"""The size, the centre and the attitude of a box whose face towards −x is a piece of the wall."""

THICKNESS = 0.05
"""Of a wall as it is shown, and as the frame can fly into it from behind, in m."""
_ENDLESS = 4.0  # m: the edge that is shown of a wall that has no end
_FACETS = 48  # of a cylinder as it is shown: they are within 0.3% of its radius


class WallShape:
    """Tells where a wall is, near any point."""

    def __init__(self, wall: Wall) -> None:
        self._wall, self._axis = wall, unit(wall.axis)
        self.is_flat = not wall.radius
        self._normal = unit(wall.normal if self.is_flat else across(wall.normal, self._axis))
        self._side = -1.0 if wall.concave else 1.0  # of the normal, away from the axis
        self._centre = add(wall.point, self._normal, -self._side * wall.radius)

    def plane_near(self, point: Vector) -> tuple[Vector, Vector]:
        """Return a point and the unit normal of the tangent plane that is nearest to a point."""
        if self.is_flat:
            return self._wall.point, self._normal
        radial = across(subtract(point, self._centre), self._axis)
        outward = unit(radial) if norm(radial) > 1e-9 else self._normal
        return add(subtract(point, radial), outward, self._wall.radius), scale(outward, self._side)

    def distance(self, point: Vector) -> float:
        """Return how far in front of the wall a point is, in m."""
        on_wall, normal = self.plane_near(point)
        return dot(subtract(point, on_wall), normal)

    def nearest(self, point: Vector) -> Vector:
        """Return the nearest point of the wall."""
        return add(point, self.plane_near(point)[1], -self.distance(point))

    def slabs(self) -> list[Slab]:
        """Return boxes that show it."""
        return [self._flat_slab()] if self.is_flat else [self._facet(n) for n in range(_FACETS)]

    def _flat_slab(self) -> Slab:
        wall, frame = self._wall, facing(self._normal)
        if wall.corners:
            low, high = [unrotate(frame, subtract(corner, wall.point)) for corner in wall.corners]
        else:
            foot, half = unrotate(frame, (0.0, 0.0, -wall.point[2])), 0.5 * _ENDLESS
            # A wall stands on the floor, and a ceiling is shown around its point.
            bottom = foot[2] if abs(self._normal[2]) < 0.9 else -half
            low, high = (0.0, foot[1] - half, bottom), (0.0, foot[1] + half, bottom + _ENDLESS)
        _, left, up = scale(add(low, high), 0.5)
        size = THICKNESS, abs(high[1] - low[1]), abs(high[2] - low[2])
        return size, add(wall.point, rotate(frame, (0.5 * THICKNESS, left, up))), frame

    def _facet(self, number: int) -> Slab:
        wall, axis, turn = self._wall, self._axis, tau * number / _FACETS
        normal = mix(self._normal, cos(turn), cross(axis, self._normal), sin(turn))
        # An upright cylinder stands on the floor, and a lying one is shown around its point.
        middle = add(self._centre, axis, axis[2] * (0.5 * _ENDLESS - self._centre[2]))
        thickness = min(THICKNESS, wall.radius)
        centre = add(middle, normal, self._side * wall.radius - 0.5 * thickness)
        size = thickness, 2.0 * wall.radius * tan(0.5 * tau / _FACETS), _ENDLESS
        return size, centre, from_axes(scale(normal, -1.0), axis)
