"""A chart as SVG, to stand in a page. To import Matplotlib alone takes longer than a flight."""

from collections.abc import Iterator
from html import escape
from math import cos, radians, sin
from typing import NamedTuple

import numpy as np

from tingh_control.analysis.charts import svg_elements as svg
from tingh_control.analysis.charts.chart import (
    BLUE,
    ORANGE,
    WALL,
    WIDTH,
    Area,
    Chart,
    Curve,
    Mark,
    Panel,
    Scene,
)
from tingh_control.analysis.charts.svg_elements import FONT, FRAME, GRID, INCH, Box
from tingh_control.analysis.charts.svg_panel import SvgPanel
from tingh_control.model.airframe import Array

_BEARING, _ELEVATION = radians(30.0), radians(25.0)  # of the view: x goes right, and y away
_TO_PAGE = np.transpose(
    [
        (cos(_BEARING), sin(_BEARING), 0.0),
        (sin(_ELEVATION) * sin(_BEARING), -sin(_ELEVATION) * cos(_BEARING), -cos(_ELEVATION)),
    ]
)
_CUBE_SHARE = 0.29  # of the cell's height, for half of the cube's side
# The cube goes from −1 to 1. The faces behind the scene lie at these x, y and z, and have the grid.
_BACK = (-1.0, 1.0, -1.0)
_LABELLED_EDGES = ((0.0, -1.0, -1.0), (1.0, 0.0, -1.0), (1.0, 1.0, 0.0))  # their middles
_LABEL_SHIFTS = ((-0.7, 1.4), (1.6, 1.2), (1.8, 0.35))  # lines of text, to the right and down


def as_svg(title: str, chart: Chart) -> str:
    """Return the element."""
    width, height = WIDTH * INCH, chart.height * INCH
    top = 1.6 * FONT if chart.has_one_legend else 0.0
    parts: list[str] = []
    lefts = np.linspace(0.0, width, len(chart.columns) + 1)
    for panels, left, right in zip(chart.columns, lefts, lefts[1:]):
        tops = np.linspace(top, height, len(panels) + 1)
        for panel, upper, lower in zip(panels, tops, tops[1:]):
            cell = Box(left, upper, right, lower)
            if isinstance(panel, Scene):
                parts += _scene(panel, cell)
            else:
                parts += SvgPanel(panel, cell).elements(has_legend=not chart.has_one_legend)
    if chart.has_one_legend and isinstance(first := chart.columns[0][0], Panel):
        parts.append(svg.legend(first.marks, width - FONT, 1.1 * FONT))
    return (
        f'<svg class="chart" viewBox="0 0 {width:.0f} {height:.0f}" role="img" '
        f'aria-label="{escape(title)}" font-size="{FONT}" fill="none" stroke-linejoin="round">'
        f"{''.join(parts)}</svg>"
    )


class _View(NamedTuple):
    """Where the cube's middle is on the page, and how long half of its side is there."""

    middle: Array
    scale: float

    def of(self, points: Array) -> tuple[Array, Array]:
        """Return the x and the y on the page for points of the cube, without perspective."""
        x, y = (self.middle + self.scale * points @ _TO_PAGE).T
        return x, y


def _scene(scene: Scene, cell: Box) -> Iterator[str]:
    middle = np.array([0.5 * (cell.left + cell.right) - 2 * FONT, 0.5 * (cell.top + cell.bottom)])
    view = _View(middle, _CUBE_SHARE * (cell.bottom - cell.top))

    def placed(points: Array) -> tuple[Array, Array]:
        return view.of((points - scene.centre) / scene.half_size)

    for axis in range(3):
        yield from _axis_of_cube(scene, axis, view)
    marks: list[Mark] = [Curve(*placed(scene.flown), BLUE, "flown", width=1.5)]
    if len(scene.planned):
        marks.append(Curve(*placed(scene.planned), ORANGE, "reference", True, width=1.0))
    for number, corners in enumerate(scene.walls):
        marks.append(Area(*placed(corners), WALL, "" if number else scene.wall_label))
    for mark in marks:
        if isinstance(mark, Curve):
            yield svg.line(mark.x, mark.y, mark.colour, mark.width, mark.is_dashed)
        elif isinstance(mark, Area):
            yield svg.polygon(mark.x, mark.y, mark.colour, mark.opacity)
    yield svg.legend(marks, cell.right - 2.0 * FONT, cell.top + 1.2 * FONT)


def _axis_of_cube(scene: Scene, axis: int, view: _View) -> Iterator[str]:
    """Yield one axis's edge, labels and grid lines."""
    along, edge = np.eye(3)[axis], np.array(_LABELLED_EDGES[axis])
    shift, centre = FONT * np.array(_LABEL_SHIFTS[axis]), scene.centre[axis]
    # A grid line runs over the two faces at the back that lie along this axis.
    corner = np.array(_BACK) * (1.0 - along)
    ends = [corner * (1.0 - 2.0 * np.eye(3)[other]) for other in range(3) if other != axis]
    bent = np.array([ends[0], corner, ends[1]])
    for share in (-1.0, 1.0):
        yield svg.line(*view.of(bent + share * along), GRID)
    for value, label in svg.ticks(centre - scene.half_size, centre + scene.half_size, 5):
        share = (value - centre) / scene.half_size
        yield svg.line(*view.of(bent + share * along), GRID)
        x, y = view.of(edge + share * along) + shift
        yield svg.text(x, y, label)
    yield svg.line(*view.of(np.array([edge - along, edge + along])), FRAME)
    x, y = view.of(edge) + 2.6 * shift
    yield svg.text(x, y, f"{'xyz'[axis]} (m)")
