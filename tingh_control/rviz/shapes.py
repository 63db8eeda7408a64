"""A marker, free of ROS, and the colours that the scene uses."""

from typing import NamedTuple

from tingh_control.model.rotations import IDENTITY, Quaternion
from tingh_control.model.vectors import ZERO, Vector

Colour = tuple[float, float, float, float]

GREY, WHITE = (0.7, 0.7, 0.72, 1.0), (1.0, 1.0, 1.0, 1.0)
BLUE, PINK, YELLOW = (0.3, 0.6, 1.0, 1.0), (1.0, 0.3, 0.8, 1.0), (1.0, 0.9, 0.3, 1.0)


class Shape(NamedTuple):
    """One marker. `kind` is the name of a Marker type; None removes the marker."""

    group: str
    number: int
    kind: str | None
    colour: Colour = WHITE
    size: Vector = ZERO
    position: Vector = ZERO
    attitude: Quaternion = IDENTITY
    points: tuple[Vector, ...] = ()
    text: str = ""
    colours: tuple[Colour, ...] = ()
    """One for each point."""


def line(
    group: str, colour: Colour, width: float, points: tuple[Vector, ...], *colours: Colour
) -> Shape:
    """Return a line through points, or its removal if they are too few."""
    kind = "LINE_STRIP" if len(points) > 1 else None
    return Shape(group, 0, kind, colour, (width, 0.0, 0.0), points=points, colours=colours)
