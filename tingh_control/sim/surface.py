"""Where a wall ends, where it catches the tip, and whether the vehicle has hit it."""

from math import dist, sqrt

from tingh_control.model.hull import Part
from tingh_control.model.plane import facing, on_wall
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import Vector, add
from tingh_control.model.wall_shape import THICKNESS, WallShape
from tingh_control.settings.scenario import Wall
from tingh_control.signals.values import State

_SNAG_RADIUS, _SNAG_FRICTION = 0.02, 20.0


class Surface:
    """The wall as the vehicle finds it. The tip can touch it only from the front."""

    def __init__(self, wall: Wall) -> None:
        self._wall, self.shape, self._frame = wall, WallShape(wall), facing(wall.normal)
        self._limits = [sorted(x) for x in zip(*(on_wall(self._frame, c) for c in wall.corners))]
        self._snags = [self.shape.nearest(snag) for snag in wall.snags]
        self._is_reached = True

    def is_hit_by(self, part: Part, state: State) -> bool:
        """Tell whether a part of the vehicle is in it. A panel with corners can be flown round."""
        centre = add(state.position, rotate(state.attitude, part.centre))
        extent = part.extent(unrotate(state.attitude, self.shape.plane_near(centre)[1]))
        distance = self.shape.distance(centre)
        is_behind = bool(self._limits) and distance < -THICKNESS - extent
        if distance >= extent or is_behind:
            return False
        return self._covers(centre, sqrt(max(extent * extent - distance * distance, 0.0)))

    def is_within(self, tip: Vector, reach: float) -> bool:
        """Follow the tip, and tell whether it could touch by moving so far."""
        distance = self.shape.distance(tip)
        if self._limits:
            self._is_reached = self._covers(tip) and (self._is_reached or distance > 0.0)
        return self._is_reached and distance < reach

    def friction(self, tip: Vector) -> float:
        """Return the Coulomb coefficient."""
        caught = any(dist(self.shape.nearest(tip), snag) < _SNAG_RADIUS for snag in self._snags)
        return _SNAG_FRICTION if caught else self._wall.friction

    def _covers(self, point: Vector, slack: float = 0.0) -> bool:
        place = on_wall(self._frame, point)
        return all(low - slack <= x <= high + slack for x, (low, high) in zip(place, self._limits))
