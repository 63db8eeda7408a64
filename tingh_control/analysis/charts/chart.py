"""What a chart shows, apart from how it is drawn.

A `Chart` has columns of panels, and a `Panel` has marks, such as curves. A mark with a `label` is
named in the legend. A NaN leaves a gap.
"""

from dataclasses import dataclass, field

from tingh_control.model.airframe import Array

BLUE, ORANGE, GREEN, RED, GREY = "#1f6fb2", "#e08a1e", "#2e9e5b", "#c83232", "#707070"
BLACK, PURPLE, BROWN, WALL = "#000000", "#9467bd", "#8c564b", "#b39b7d"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, BROWN)
"""The colours of the three axes, or of the six rotors."""
COLD_TO_HOT = ("#3b4cc0", "#dddddd", "#b40426")
"""The colours of a low, a middling and a high value."""
WIDTH = 10.0
"""Of every chart, in inches."""


@dataclass(frozen=True)
class Curve:
    """A line through points. Its width is in typographic points."""

    x: Array
    y: Array
    colour: str
    label: str = ""
    is_dashed: bool = False
    width: float = 0.8
    opacity: float = 1.0


@dataclass(frozen=True)
class Level:
    """A dashed line across the whole panel, such as a limit."""

    y: float
    colour: str
    label: str = ""


@dataclass(frozen=True)
class Area:
    """A filled polygon."""

    x: Array
    y: Array
    colour: str
    label: str = ""
    opacity: float = 0.35


@dataclass(frozen=True)
class Span:
    """A stretch of the x axis, shaded from the bottom of the panel to its top."""

    start: float
    end: float
    colour: str
    label: str = ""
    opacity: float = 0.18


@dataclass(frozen=True)
class Shades:
    """A quantity that is shown as colour, from cold at `low` to hot at `high`."""

    values: Array
    low: float
    high: float
    name: str


@dataclass(frozen=True)
class Dots:
    """Single points. With `shades`, only the legend has their own colour."""

    x: Array
    y: Array
    colour: str
    label: str = ""
    shades: Shades | None = None


Mark = Curve | Level | Area | Span | Dots


@dataclass(frozen=True)
class Panel:
    """A pair of axes. Later marks cover earlier ones."""

    marks: list[Mark]
    x_label: str
    y_label: str
    title: str = ""
    is_to_scale: bool = False
    """Whether a unit is as long on both axes."""
    reach: float = 0.0
    """If it is not zero, both axes go from −reach to reach."""
    shows_zero: bool = False
    """Whether the y axis always includes zero."""


@dataclass(frozen=True)
class Scene:
    """Paths and walls in space, within a cube. Each array has a row of x, y and z for a point."""

    flown: Array
    planned: Array
    centre: Array
    half_size: float
    walls: list[Array] = field(default_factory=list)
    wall_label: str = "wall"


@dataclass(frozen=True)
class Chart:
    """Columns of equal width, each with its panels from top to bottom. Its height is in inches."""

    height: float
    columns: list[list[Panel | Scene]]
    has_one_legend: bool = False
    """Whether the first panel's legend stands for all of them."""
