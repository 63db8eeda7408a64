"""A pair of axes and its marks, as SVG."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tingh_control.analysis.charts import svg_elements as svg
from tingh_control.analysis.charts.chart import (
    COLD_TO_HOT,
    Area,
    Curve,
    Dots,
    Level,
    Mark,
    Panel,
    Shades,
    Span,
)
from tingh_control.analysis.charts.svg_elements import FONT, FRAME, GRID, Box
from tingh_control.model.airframe import Array

_LEFT, _ABOVE, _RIGHT, _BELOW = 5.4 * FONT, 1.7 * FONT, 1.2 * FONT, 3.2 * FONT  # room for labels
_COLOUR_BAR = 6.0 * FONT  # of more room on the right
_X_TICK_SPACING, _Y_TICK_SPACING = 4.0 * FONT, 1.9 * FONT  # at least
_MARGIN = 0.05  # of an axis's range, beyond the marks
_LEAST_RANGE = 1e-6  # in an axis's unit, and as a share of its values: less is only rounding
_COLOUR_STEPS = 32

Limits = tuple[float, float]


class SvgPanel:
    """Fits a panel into a cell of the page."""

    def __init__(self, panel: Panel, cell: Box) -> None:
        self._panel = panel
        shaded = (mark.shades for mark in panel.marks if isinstance(mark, Dots) and mark.shades)
        self._shades = next(shaded, None)
        right = cell.right - _RIGHT - (_COLOUR_BAR if self._shades else 0.0)
        self._box = Box(cell.left + _LEFT, cell.top + _ABOVE, right, cell.bottom - _BELOW)
        self._x, self._y = _limits(panel)
        if panel.is_to_scale:
            self._widen_to_scale()

    def elements(self, has_legend: bool) -> Iterator[str]:
        """Yield the SVG."""
        panel, (left, top, right, bottom) = self._panel, self._box
        yield from self._grid()
        for mark in panel.marks:
            yield self._mark(mark)
        yield svg.line((left, right, right, left, left), (top, top, bottom, bottom, top), FRAME)
        yield svg.text(0.5 * (left + right), bottom + 2.6 * FONT, panel.x_label)
        yield svg.text(left - _LEFT + FONT, 0.5 * (top + bottom), panel.y_label, is_upright=True)
        yield svg.text(0.5 * (left + right), top - 0.5 * FONT, panel.title)
        if has_legend:
            yield svg.legend(panel.marks, right - 0.5 * FONT, top - 0.5 * FONT)
        if self._shades:
            yield from self._colour_bar(self._shades)

    def _across(self, x: Any) -> Any:
        low, high = self._x
        return self._box.left + (x - low) / (high - low) * (self._box.right - self._box.left)

    def _down(self, y: Any) -> Any:
        low, high = self._y
        return self._box.bottom - (y - low) / (high - low) * (self._box.bottom - self._box.top)

    def _widen_to_scale(self) -> None:
        width, height = self._box.right - self._box.left, self._box.bottom - self._box.top
        unit = max((self._x[1] - self._x[0]) / width, (self._y[1] - self._y[0]) / height)
        x, y = 0.5 * sum(self._x), 0.5 * sum(self._y)
        self._x = x - 0.5 * unit * width, x + 0.5 * unit * width
        self._y = y - 0.5 * unit * height, y + 0.5 * unit * height

    def _grid(self) -> Iterator[str]:
        left, top, right, bottom = self._box
        for value, label in svg.ticks(*self._x, min(round((right - left) / _X_TICK_SPACING), 10)):
            x = self._across(value)
            yield svg.line((x, x), (top, bottom), GRID) + svg.text(x, bottom + 1.3 * FONT, label)
        for value, label in svg.ticks(*self._y, min(round((bottom - top) / _Y_TICK_SPACING), 8)):
            y = self._down(value)
            yield svg.line((left, right), (y, y), GRID)
            yield svg.text(left - 0.4 * FONT, y + 0.35 * FONT, label, "end")

    def _mark(self, mark: Mark) -> str:
        left, top, right, bottom = self._box
        if isinstance(mark, Level):
            return svg.line((left, right), [self._down(mark.y)] * 2, mark.colour, 1.2, True)
        if isinstance(mark, Span):
            box = Box(self._across(mark.start), top, self._across(mark.end), bottom)
            return svg.rectangle(box, mark.colour, mark.opacity)
        x, y = self._across(mark.x), self._down(mark.y)
        if isinstance(mark, Curve):
            return svg.line(x, y, mark.colour, mark.width, mark.is_dashed, mark.opacity)
        if isinstance(mark, Area):
            return svg.polygon(x, y, mark.colour, mark.opacity)
        colours = [mark.colour] * len(x)
        if shades := mark.shades:
            colours = _colours((shades.values - shades.low) / (shades.high - shades.low))
        return "".join(svg.dot(*each) for each in zip(x, y, colours) if np.isfinite(each[:2]).all())

    def _colour_bar(self, shades: Shades) -> Iterator[str]:
        _, top, right, bottom = self._box
        left, edges = right + FONT, np.linspace(bottom, top, _COLOUR_STEPS + 1)
        for colour, lower, upper in zip(
            _colours(np.linspace(0, 1, _COLOUR_STEPS)), edges, edges[1:]
        ):
            yield svg.rectangle(Box(left, upper - 5.0, left + FONT, lower), colour)  # with no seam
        for value, label in svg.ticks(shades.low, shades.high, 6):
            y = np.interp(value, (shades.low, shades.high), (bottom, top))
            yield svg.text(left + 1.3 * FONT, float(y) + 0.35 * FONT, label, "start")
        yield svg.text(left + 4.6 * FONT, 0.5 * (top + bottom), shades.name, is_upright=True)


def _limits(panel: Panel) -> tuple[Limits, Limits]:
    if panel.reach:
        return (-panel.reach, panel.reach), (-panel.reach, panel.reach)
    xs: list[Any] = [[]]
    ys: list[Any] = [[0.0] if panel.shows_zero else []]
    for mark in panel.marks:
        if not isinstance(mark, Level):
            xs.append([mark.start, mark.end] if isinstance(mark, Span) else mark.x)
        if not isinstance(mark, Span):
            ys.append([mark.y] if isinstance(mark, Level) else mark.y)
    x_margin = _MARGIN if panel.is_to_scale else 0.0
    return _range_of(np.concatenate(xs), x_margin), _range_of(np.concatenate(ys), _MARGIN)


def _range_of(values: Array, margin: float) -> Limits:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if high - low <= _LEAST_RANGE * max(abs(low), 1.0):
        return low - max(_MARGIN * abs(low), 1.0), high + max(_MARGIN * abs(low), 1.0)
    return low - margin * (high - low), high + margin * (high - low)


def _colours(shares: Array) -> list[str]:
    """Return the colours from cold to hot, for shares from 0 to 1."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in COLD_TO_HOT])
    channels = [np.interp(np.nan_to_num(shares), (0.0, 0.5, 1.0), stop) for stop in stops.T]
    return ["#" + bytes(rgb).hex() for rgb in np.transpose(channels).astype(int).tolist()]
