"""The report of a PX4 log: the verdict on its sensors, what that rests on, and the flight."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tingh_control.analysis.charts.chart import BLUE, GREY, ORANGE
from tingh_control.analysis.html import page, picture, table
from tingh_control.analysis.plotting import label_time_axes, new_figure
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.analysis.report.page import flight_sections
from tingh_control.bags.px4_log import Px4Log, Samples
from tingh_control.bags.reader import Bag
from tingh_control.commissioning.sensor_check import Check, Verdict, overall
from tingh_control.commissioning.vibration import spectrum, vibration_in
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND

_WIDTH = 10.0
_MOST_POINTS = 20_000  # that are drawn


def check_rows(checks: list[Check]) -> list[tuple[str, str, str]]:
    """Return each check's name, its verdict, and what was found with any advice."""
    return [
        (
            c.name,
            c.verdict.value,
            c.found + (f". {c.advice[0].upper()}{c.advice[1:]}." if c.advice else ""),
        )
        for c in checks
    ]


def sensor_page(bag: Bag, flight: FlightLog, settings: Settings, checks: list[Check]) -> str:
    """Return the page."""
    log = bag.px4_log
    assert log is not None
    marked = (check.verdict in (Verdict.CAUTION, Verdict.POOR) for check in checks)
    sections = [
        (overall(checks)[1], table((mark, *row) for mark, row in zip(marked, check_rows(checks)))),
        *((title, picture(title, figure)) for title, figure in _figures(log, flight.zero)),
        *flight_sections(bag, flight, settings),
    ]
    return page("Sensor report", str(bag.path), f"a log of {log.file.firmware}.", sections)


def _figures(log: Px4Log, zero: int) -> Iterator[tuple[str, Any]]:
    if (vibration := vibration_in(log)) is not None:
        yield "Vibration in flight", _spectra(vibration)
    if log.poses is not None and log.poses.times.size > 1:
        yield "Time between two poses", _intervals(log.poses, zero)
    if log.battery is not None:
        yield "Battery", _battery(log.battery, zero)


def _spectra(vibration: Samples) -> Any:
    figure, (frequencies, density) = new_figure(_WIDTH, 3.4), spectrum(vibration)
    parts = ("accelerometer (m/s²/√Hz)", density[:, 3:]), ("gyroscope (rad/s/√Hz)", density[:, :3])
    for axes, (quantity, columns) in zip(figure.subplots(1, 2), parts):
        for name, column in zip("xyz", columns.T):
            axes.plot(frequencies, np.sqrt(column), linewidth=1.0, label=name)
        label_time_axes(axes, quantity)
        axes.set(xlabel="frequency (Hz)", ylim=(0.0, None))
    return figure


def _intervals(poses: Samples, zero: int) -> Any:
    """A long log shows the longest of each run of intervals."""
    figure, steps = new_figure(_WIDTH, 2.6), np.diff(poses.times)
    starts = np.arange(0, steps.size, -(-steps.size // _MOST_POINTS))
    axes, longest = figure.subplots(), np.maximum.reduceat(steps, starts)
    axes.plot(
        (poses.times[starts] - zero) / SECOND, 1e3 * longest / SECOND, ".", color=GREY, markersize=2
    )
    label_time_axes(axes, "interval (ms)")
    axes.set(ylim=(0.0, None))
    return figure


def _battery(battery: Samples, zero: int) -> Any:
    figure, times = new_figure(_WIDTH, 3.6), (battery.times - zero) / SECOND
    for axes, column, quantity, colour in zip(
        figure.subplots(2), battery.values.T, ("voltage (V)", "current (A)"), (BLUE, ORANGE)
    ):
        axes.plot(times, column, color=colour, linewidth=1.0)
        label_time_axes(axes, quantity)
    return figure
