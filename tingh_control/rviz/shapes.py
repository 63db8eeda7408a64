"""A marker, free of ROS, and the colours that the scene uses."""

from typing import NamedTuple

from tingh_control.model.rotations import IDENTITY, Quaternion
from tingh_control.model.vectors import ZERO, Vector
from tingh_control.settings.schema import AirframeSettings

Colour = tuple[float, float, float, float]

# Lines are opaque: RViz sorts what is translucent by its centre, so a wall behind would dim them.
GREY, DIM, WHITE = (0.7, 0.7, 0.72, 1.0), (0.5, 0.5, 0.52, 1.0), (1.0, 1.0, 1.0, 1.0)
BLUE, PINK, YELLOW = (0.3, 0.6, 1.0, 1.0), (1.0, 0.3, 0.8, 1.0), (1.0, 0.9, 0.3, 1.0)
GREEN, AMBER, RED = (0.1, 0.8, 0.3, 1.0), (1.0, 0.7, 0.0, 1.0), (1.0, 0.15, 0.15, 1.0)

_LETTER_HEIGHT = 0.075  # m
_SPACE_WIDTH = 0.035  # m: without it RViz draws each space far too wide
# RViz's font has nothing beyond ASCII.
_IN_ASCII = str.maketrans({"°": " deg", "—": "-", "−": "-", "…": "...", "²": "^2"})


def clear_radius(frame: AirframeSettings) -> float:
    """Return the radius in m of the console's rings, which is clear of the rotors."""
    return 1.15 * (frame.arm_length + frame.rotor_radius)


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
    is_on_vehicle: bool = False
    """It is given in the body frame, and moves with that. Otherwise it is in the world frame."""


def line(
    group: str, colour: Colour, width: float, points: tuple[Vector, ...], *colours: Colour
) -> Shape:
    """Return a line through points, or its removal if they are too few."""
    kind = "LINE_STRIP" if len(points) > 1 else None
    return Shape(group, 0, kind, colour, (width, 0.0, 0.0), points=points, colours=colours)


def segments(group: str, colour: Colour, width: float, ends: tuple[Vector, ...]) -> Shape:
    """Return a line between each two points, or their removal if there are none."""
    return Shape(group, 0, "LINE_LIST" if ends else None, colour, (width, 0.0, 0.0), points=ends)


def in_ascii(words: str) -> str:
    """Return words as RViz can show them."""
    return words.translate(_IN_ASCII).encode("ascii", "replace").decode()


def label(group: str, colour: Colour, words: str, position: Vector = ZERO) -> Shape:
    """Return words that face the camera, or their removal if there are none."""
    text = in_ascii(words)
    kind, size = "TEXT_VIEW_FACING" if text.strip() else None, (_SPACE_WIDTH, 0.0, _LETTER_HEIGHT)
    return Shape(group, 0, kind, colour, size, position, text=text)
