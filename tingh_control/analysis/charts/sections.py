"""Cuts through the force polytope at the lift that was asked for, along a flight."""

from math import degrees

import numpy as np

from tingh_control.analysis.charts.chart import BLACK, GREEN, RED, Area, Curve, Dots, Mark, Panel
from tingh_control.model.airframe import Airframe
from tingh_control.model.polytope import Polytope
from tingh_control.signals.values import Selection

_COUNT = 4


def section_panels(
    airframe: Airframe, radius: float, history: list[tuple[float, Selection]]
) -> list[tuple[float, Panel]]:
    """Return panels for evenly spaced times, each with its time. `radius` is the margin in N."""
    forces = np.array([selection.wrench[:2] for _, selection in history])
    picks = [round((i + 1) * (len(history) - 1) / _COUNT) for i in range(_COUNT)]
    cuts = [Polytope(airframe, history[i][1].angle).section(history[i][1].wrench[2]) for i in picks]
    reach = 1.1 * max(np.abs(np.vstack([forces, *cuts])).max(), 2.0 * radius) or 1.0
    turn, panels = np.linspace(0.0, 2.0 * np.pi, 40), []
    for index, cut in zip(picks, cuts):
        (time, selection), (x, y) = history[index], forces[index]
        so_far = forces[: index + 1]
        marks: list[Mark] = [
            Area(cut[:, 0], cut[:, 1], GREEN, "forces that the rotors can give"),
            Curve(so_far[:, 0], so_far[:, 1], RED, "desired so far", width=0.6, opacity=0.5),
            Curve(x + radius * np.cos(turn), y + radius * np.sin(turn), BLACK, "margin", width=1.2),
            Dots(so_far[-1:, 0], so_far[-1:, 1], BLACK, "desired now"),
        ]
        title = (
            f"{time:.0f} s: α = {degrees(selection.angle):.0f}°, lift {selection.wrench[2]:.0f} N"
        )
        panels.append((time, Panel(marks, "force x (N)", "force y (N)", title, True, reach)))
    return panels
