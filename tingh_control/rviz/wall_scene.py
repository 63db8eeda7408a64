"""What the visualizer shows of a wall: the points and the path asked for, and the tip's trace."""

from collections import deque
from collections.abc import Iterator
from math import dist

from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import Vector, add, clamp, dot, is_sane
from tingh_control.model.wall_shape import WallShape
from tingh_control.rviz.shapes import WHITE, YELLOW, Colour, Shape, line
from tingh_control.settings.scenario import Scenario
from tingh_control.signals.values import ContactPhase, Flight, Request, State

_TRACE_POINTS, _TRACE_SPACING = 1000, 0.01
_PROUD = 0.01  # m in front of the wall, so that the trace is not hidden in it


class WallScene:
    """The trace is green at the commanded force, blue at half of it, and red at half more."""

    def __init__(self, tip: Vector, scenario: Scenario | None) -> None:
        self._tip, wall = tip, scenario.wall if scenario else None
        self._slabs = WallShape(wall).slabs() if wall else []
        # The vehicle in a tank is seen through its wall.
        self._colour = 0.6, 0.55, 0.5, 0.2 if wall and wall.concave else 0.6
        plan = scenario.inspection if scenario else None
        self._points = plan.points[:100] if plan and not plan.slide else ()
        self._plan: tuple[Vector, ...] = ()
        self._trace: deque[tuple[Vector, Colour]] = deque(maxlen=_TRACE_POINTS)

    def on_plan(self, plan: Request) -> None:
        """Take the path or point of a new contact."""
        self._plan = tuple(point.position for point in plan.points)
        self._trace.clear()

    def clear(self) -> None:
        """Forget the last contact."""
        self.on_plan(Request((), ()))

    def follow(self, state: State, flight: Flight, force_body: Vector) -> None:
        """Extend the trace."""
        if flight.contact_phase != ContactPhase.PRESS or flight.contact_force <= 0.0:
            return
        normal = flight.contact_normal
        tip = add(add(state.position, rotate(state.attitude, self._tip)), normal, _PROUD)
        share = dot(rotate(state.attitude, force_body), normal) / flight.contact_force
        if is_sane((*tip, share)) and not (
            self._trace and dist(tip, self._trace[-1][0]) < _TRACE_SPACING
        ):
            off = clamp(2.0 * (share - 1.0), -1.0, 1.0)
            self._trace.append((tip, (max(off, 0.0), 0.9 * (1.0 - abs(off)), max(-off, 0.0), 1.0)))

    def shapes(self) -> Iterator[Shape]:
        """Yield all of them."""
        for number, slab in enumerate(self._slabs):
            yield Shape("wall", number, "CUBE", self._colour, *slab)
        points = self._points or self._plan[:1]
        for number, point in enumerate(points, 1):
            yield Shape("contact points", number, "SPHERE", WHITE, (0.05, 0.05, 0.05), point)
        if not points:
            yield Shape("contact points", 1, None)
        yield line("contact path", YELLOW, 0.006, self._plan)
        points, colours = zip(*self._trace) if self._trace else ((), ())
        yield line("contact force", WHITE, 0.02, points, *colours)
