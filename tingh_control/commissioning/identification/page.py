"""Findings for people: as rows, and as a page."""

from typing import Any

import numpy as np

from tingh_control.analysis.charts.chart import BLUE, GREY, ORANGE
from tingh_control.analysis.html import page, picture, table
from tingh_control.analysis.plotting import label_time_axes, new_figure
from tingh_control.commissioning.identification.findings import Findings, Trace
from tingh_control.settings.loading import PARAMETERS

_SHOWN, _GAP = 10.0, 0.2  # s that are drawn, and between two samples that are not joined
_ERRORS, _COLOURS = ("error as found", "error by the file before"), (GREY, BLUE, ORANGE)
_HELD_OUT = "Measurements and errors of prediction, on the flight's last fifth, which no fit saw"


def numbers(value: Any, digits: int = 4) -> str:
    """Format a number or several. None is one that was not found."""
    parts = value if isinstance(value, tuple | list) else [value]
    return ", ".join("–" if part is None else f"{part:.{digits}g}" for part in parts)


def rows(findings: Findings) -> list[tuple[str, str, str, str, str]]:
    """Return a header, and a row for each key that was found."""
    return [("Key", "Before", "Found", "± at 95%", "Unit")] + [
        (
            key,
            numbers(findings.before[key]),
            numbers(value),
            numbers(findings.intervals[key], 2),
            PARAMETERS[key].unit,
        )
        for key, value in findings.values.items()
    ]


def reasons(findings: Findings) -> list[tuple[str, str]]:
    """Return the keys that were left as they were, gathered by the reason."""
    left = findings.left
    return [
        (", ".join(k for k in left if left[k] == why), why) for why in dict.fromkeys(left.values())
    ]


def identification_page(bag: str, findings: Findings, advice: str) -> str:
    """Return the page."""
    # A browser may end a line at a hyphen, and does not at a minus sign.
    found = ((False, *(cell.replace("-", "−") for cell in row)) for row in rows(findings))
    sections = [("Found", table(found))]
    if findings.left:
        sections.append(("Left as it was", table((False, *row) for row in reasons(findings))))
    if traces := [trace for trace in findings.traces if trace.times.size]:
        sections.append((_HELD_OUT, picture(_HELD_OUT, _figure(traces))))
    return page("Identification", bag, advice or "all that matters was found.", sections)


def _figure(traces: list[Trace]) -> Any:
    """Each curve has a plot of its own, since a good prediction would hide what was measured.
    The three of a row have one scale."""
    figure = new_figure(10.0, 0.4 + 1.9 * len(traces))
    for row, trace in zip(figure.subplots(len(traces), 3, squeeze=False), traces):
        shown = trace.times < trace.times[0] + _SHOWN
        gaps = np.flatnonzero(np.diff(trace.times[shown]) > _GAP) + 1
        curves = trace.measured, trace.fitted - trace.measured, trace.before - trace.measured
        names = [
            f"{name}: {np.sqrt(np.mean(c**2)):.2g} RMS" for name, c in zip(_ERRORS, curves[1:])
        ]
        half = 0.55 * max(np.ptp(curve[shown]) for curve in curves) or 1.0
        for axes, curve, name, colour in zip(row, curves, ["measured", *names], _COLOURS):
            times, values = (np.insert(c[shown], gaps, np.nan) for c in (trace.times, curve))
            axes.plot(times, values, color=colour, linewidth=0.8, label=name)
            middle = 0.5 * (np.nanmin(values) + np.nanmax(values))
            axes.set_ylim(middle - half, middle + half)
            label_time_axes(axes, trace.label.replace(" (", "\n(") if axes is row[0] else "")
    return figure
