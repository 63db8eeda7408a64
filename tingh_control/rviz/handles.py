"""The console's interactive markers, as messages."""

from math import cos, pi, sin, tau

from visualization_msgs.msg import InteractiveMarker
from visualization_msgs.msg import InteractiveMarkerControl as Control

from tingh_control.model.rotations import IDENTITY, Quaternion, exp
from tingh_control.model.vectors import Vector, add
from tingh_control.model.wall_shape import WallShape
from tingh_control.rviz.messages import fill, marker_of
from tingh_control.rviz.shapes import RED, WHITE, YELLOW, Colour, Shape, label
from tingh_control.settings.scenario import Wall
from tingh_control.signals.codecs import WORLD_FRAME

GOAL, MENU, CUT, WALL = "goal", "menu", "cut", "wall"
AIM = "aim"
"""The goal's one control that cannot be dragged."""

# A control works along and about its own x axis. These turn that to x, y and z.
_AXES: dict[str, tuple[Quaternion, Colour]] = {
    "x": (IDENTITY, (0.9, 0.3, 0.3, 1.0)),
    "y": (exp((0.0, 0.0, 0.5 * pi)), (0.3, 0.8, 0.3, 1.0)),
    "z": (exp((0.0, -0.5 * pi, 0.0)), (0.35, 0.45, 1.0, 1.0)),
}
_RING_CORNERS = 48
_RING_WIDTH, _GRIP_WIDTH = 0.01, 0.06  # m: a thin line, in a faint band that a mouse can hit
_ARROW_LENGTH = 0.2  # m
_BUTTON_HEIGHT, _LETTER_WIDTH = 0.14, 0.045  # m
_SLATE = (0.2, 0.3, 0.45, 1.0)


def goal_handles(radius: float, aim: Vector) -> InteractiveMarker:
    """Return arrows that move the goal along the world's axes, and rings that turn it."""
    marker = _interactive(GOAL, WORLD_FRAME)
    turns = [tau * corner / _RING_CORNERS for corner in range(_RING_CORNERS + 1)]
    circle = tuple((0.0, radius * cos(turn), radius * sin(turn)) for turn in turns)
    for axis, (attitude, colour) in _AXES.items():
        ring = Shape("", 0, "LINE_STRIP", colour, (_RING_WIDTH, 0.0, 0.0), attitude=attitude)
        arrows = [
            ring._replace(kind="ARROW", size=(0.04, 0.09, 0.09), points=ends)
            for side in ((1.0,) if axis == "z" else (1.0, -1.0))  # the words are below
            for ends in [((side * radius, 0.0, 0.0), (side * (radius + _ARROW_LENGTH), 0.0, 0.0))]
        ]
        move = _control(f"move_{axis}", Control.MOVE_AXIS, *arrows)
        move.orientation_mode = Control.FIXED
        band = ring._replace(colour=(*colour[:3], 0.12), size=(_GRIP_WIDTH, 0.0, 0.0))
        rings = (shape._replace(points=circle) for shape in (ring, band))
        rotate = _control(f"rotate_{axis}", Control.ROTATE_AXIS, *rings)
        for control in (move, rotate):
            fill(control.orientation, attitude)
            marker.controls.append(control)
    point = Shape("", 0, "SPHERE", YELLOW, (0.04, 0.04, 0.04), aim)
    marker.controls.append(_control(AIM, Control.MENU, point))
    return marker


def menu_button(frame: str, radius: float) -> InteractiveMarker:
    """Return a button at the upper left of the vehicle on the screen."""
    return _button(MENU, frame, "Menu", _SLATE, (-radius, 0.75 * radius, radius))


def cut_button(frame: str, radius: float) -> InteractiveMarker:
    """Return a button on the other side, so that it never appears under the mouse."""
    place = -radius, -radius, radius
    return _button(CUT, frame, "CUT THE MOTORS", (0.6, *RED[1:]), place)


def wall_handle(wall: Wall) -> InteractiveMarker:
    """Return a faint skin around the wall, which takes the click."""
    skin = [
        Shape("", 0, "CUBE", (1.0, 1.0, 1.0, 0.05), add(size, (0.01, 0.0, 0.0)), centre, attitude)
        for size, centre, attitude in WallShape(wall).slabs()
    ]
    marker = _interactive(WALL, WORLD_FRAME)
    marker.controls.append(_control(WALL, Control.MENU, *skin))
    return marker


def _button(name: str, frame: str, words: str, colour: Colour, place: Vector) -> InteractiveMarker:
    """Return a button that opens a menu.

    In a control that faces the view, x points into the screen, y to the left, and z up.
    A button stands well in front of the vehicle, so that no wall beside that takes its click.
    """
    size = 0.001, _LETTER_WIDTH * len(words) + 0.1, _BUTTON_HEIGHT
    plate = Shape("", 0, "CUBE", colour, size, place)
    caption = label("", WHITE, words, add(place, (-0.02, 0.0, 0.0)))
    control = _control(name, Control.MENU, plate, caption)
    control.orientation_mode = Control.VIEW_FACING
    marker = _interactive(name, frame)
    marker.controls.append(control)
    return marker


def _interactive(name: str, frame: str) -> InteractiveMarker:
    marker = InteractiveMarker(name=name, scale=1.0)
    marker.header.frame_id = frame
    return marker


def _control(name: str, mode: int, *shapes: Shape) -> Control:
    markers = [marker_of(shape) for shape in shapes]
    return Control(name=name, interaction_mode=mode, markers=markers, always_visible=True)
