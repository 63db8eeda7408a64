"""Where a wall ends, and where it catches the tip."""

from math import dist

from tingh_control.model.plane import facing, on_wall
from tingh_control.model.vectors import Vector, dot, subtract, unit
from tingh_control.settings.scenario import Wall

_SNAG_RADIUS, _SNAG_FRICTION = 0.02, 20.0
_THICKNESS = 0.5  # m, for the body: further back it has flown round the wall, not into it


class Surface:
    """The wall as the tip finds it. It can be touched only from the front."""

    def __init__(self, wall: Wall) -> None:
        self._wall, self._normal, self._frame = wall, unit(wall.normal), facing(wall.normal)
        self._limits = [sorted(x) for x in zip(*(on_wall(self._frame, c) for c in wall.corners))]
        self._snags = [on_wall(self._frame, snag) for snag in wall.snags]
        self._is_reached = True

    def distance(self, point: Vector) -> float:
        """Return how far in front of its plane a point is."""
        return dot(subtract(point, self._wall.point), self._normal)

    def is_hit_by(self, body: Vector) -> bool:
        """Tell whether the vehicle's centre is inside it."""
        return -_THICKNESS < self.distance(body) < -0.05 and self._covers(body)

    def is_within(self, tip: Vector, reach: float) -> bool:
        """Follow the tip, and tell whether it could touch by moving so far."""
        distance = self.distance(tip)
        if self._limits:
            self._is_reached = self._covers(tip) and (self._is_reached or distance > 0.0)
        return self._is_reached and distance < reach

    def friction(self, tip: Vector) -> float:
        """Return the Coulomb coefficient."""
        caught = any(dist(on_wall(self._frame, tip), snag) < _SNAG_RADIUS for snag in self._snags)
        return _SNAG_FRICTION if caught else self._wall.friction

    def _covers(self, point: Vector) -> bool:
        place = on_wall(self._frame, point)
        return all(low <= x <= high for x, (low, high) in zip(place, self._limits))
