"""Findings for people: as rows, and as a page."""

from typing import Any

import numpy as np

from tingh_control.analysis.html import page, picture, table
from tingh_control.analysis.plotting import BLUE, GREY, ORANGE, label_time_axes, new_figure
from tingh_control.commissioning.identification.findings import Findings, Trace
from tingh_control.settings.loading import PARAMETERS

_SHOWN = 10.0  # s
_HELD_OUT = "Measured against predicted, on the last fifth of the flight, which no fit saw"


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
    sections = [("Found", table((False, *row) for row in rows(findings)))]
    if findings.left:
        sections.append(("Left as it was", table((False, *row) for row in reasons(findings))))
    if traces := [trace for trace in findings.traces if trace.times.size]:
        sections.append((_HELD_OUT, picture(_HELD_OUT, _figure(traces))))
    return page("Identification", bag, advice or "all that matters was found.", sections)


def _figure(traces: list[Trace]) -> Any:
    figure = new_figure(10.0, 0.4 + 2.1 * len(traces))
    for axes, trace in zip(figure.subplots(len(traces), squeeze=False)[:, 0], traces):
        shown = trace.times < trace.times[0] + _SHOWN
        gaps = np.flatnonzero(np.diff(trace.times[shown]) > 0.2) + 1
        times, measured, fitted, before = (np.insert(c[shown], gaps, np.nan) for c in trace[1:])
        axes.plot(times, measured, color=GREY, linewidth=2.6, alpha=0.6, label="measured")
        for name, shown_curve, curve, colour in (
            ("as found", fitted, trace.fitted, BLUE),
            ("by the file before", before, trace.before, ORANGE),
        ):
            error = np.sqrt(np.mean((curve - trace.measured) ** 2))
            axes.plot(
                times,
                shown_curve,
                color=colour,
                linewidth=1.0,
                label=f"{name}: {error:.2g} RMS off",
            )
        label_time_axes(axes, trace.label.replace(" (", "\n("))
    return figure
