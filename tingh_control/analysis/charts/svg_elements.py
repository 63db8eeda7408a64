"""The pieces of SVG that charts are made of. Its unit is a tenth of a pixel, so integers do."""

from collections.abc import Iterable
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from tingh_control.analysis.charts.chart import Area, Curve, Dots, Level, Mark
from tingh_control.model.airframe import Array

INCH = 1100
FONT = 130
"""The height of a line of text."""
GRID, FRAME = "#e3e3e3", "#555555"
_POINT = INCH / 72
_LETTER = 0.56 * FONT  # the mean width of a letter in the usual sans-serif fonts


class Box(NamedTuple):
    """A rectangle on the page, where y grows downwards."""

    left: float
    top: float
    right: float
    bottom: float


def text(x: float, y: float, words: str, anchor: str = "middle", is_upright: bool = False) -> str:
    """Return a line of text whose baseline is at y. Upright text is read from the bottom up."""
    place = f'x="{x:.0f}" y="{y:.0f}"'
    place += f' transform="rotate(-90 {x:.0f} {y:.0f})"' if is_upright else ""
    return f'<text {place} text-anchor="{anchor}" fill="#222">{escape(words)}</text>'


def line(
    x: Iterable[float],
    y: Iterable[float],
    colour: str,
    width: float = 0.7,
    is_dashed: bool = False,
    opacity: float = 1.0,
) -> str:
    """Return a line through points, with a gap at any NaN. Its width is in typographic points."""
    style = f'stroke="{colour}" stroke-width="{width * _POINT:.0f}" opacity="{opacity}"'
    return f'<path d="{_path(x, y)}" {style}' + (
        ' stroke-dasharray="55 35"/>' if is_dashed else "/>"
    )


def polygon(x: Iterable[float], y: Iterable[float], colour: str, opacity: float) -> str:
    """Return a filled polygon, or several if there are NaNs between them."""
    return f'<path d="{_path(x, y)}" fill="{colour}" opacity="{opacity}"/>'


def rectangle(box: Box, colour: str, opacity: float = 1.0) -> str:
    """Return a filled rectangle."""
    left, top, right, bottom = box
    return polygon((left, right, right, left), (top, top, bottom, bottom), colour, opacity)


def dot(x: float, y: float, colour: str) -> str:
    """Return a small disc."""
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="36" fill="{colour}"/>'


def legend(marks: Iterable[Mark], right: float, y: float) -> str:
    """Return the marks that have labels as one row, which ends at `right`."""
    parts, middle = [], y - 0.35 * FONT
    for mark in reversed([mark for mark in marks if mark.label]):
        left = right - _LETTER * len(mark.label)
        parts.append(text(left, y, mark.label, "start"))
        start, end = left - 2.2 * FONT, left - 0.5 * FONT
        if isinstance(mark, Dots):
            parts.append(dot(end - 0.3 * FONT, middle, mark.colour))
        elif isinstance(mark, Curve | Level):
            is_dashed = isinstance(mark, Level) or mark.is_dashed
            opacity = mark.opacity if isinstance(mark, Curve) else 1.0
            parts.append(line((start, end), (middle, middle), mark.colour, 1.4, is_dashed, opacity))
        else:
            opacity = mark.opacity * (1.0 if isinstance(mark, Area) else 1.5)
            parts.append(rectangle(Box(start, y - 0.8 * FONT, end, y), mark.colour, opacity))
        right = start - FONT
    return "".join(parts)


def ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Return round values between two limits, each with its label: about `most`, or fewer."""
    least_step = (high - low) / most
    power = floor(log10(least_step))
    step = next(k * 10.0**power for k in (1, 2, 5, 10) if k * 10.0**power >= least_step)
    decimals = max(-floor(log10(step) + 1e-9), 0)
    values = (n * step for n in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1))
    return [(value, f"{value:.{decimals}f}".replace("-", "−")) for value in values]


def _path(x: Iterable[float], y: Iterable[float]) -> str:
    """Each point is given as the step from the last one, which takes fewer digits."""
    points: Array = np.column_stack([np.asarray(x, float), np.asarray(y, float)])
    gaps = np.flatnonzero(~np.isfinite(points).all(axis=1))
    starts, ends = np.append(0, gaps + 1), np.append(gaps, len(points))
    parts = []
    for start, end in zip(starts[ends - starts > 1], ends[ends - starts > 1]):
        whole = points[start:end].round().astype(int)
        steps = np.diff(whole, axis=0)
        numbers = str(steps[steps.any(axis=1)].ravel().tolist() or [0, 0])[1:-1].replace(",", "")
        parts.append(f"M{whole[0, 0]} {whole[0, 1]}l{numbers}")
    return "".join(parts)
