"""The paper's figures, from our runs."""

from math import radians
from pathlib import Path

import numpy as np

from tingh_control.analysis.charts.chart import BLUE, GREEN, GREY
from tingh_control.analysis.charts.matplotlib_figure import draw_panel
from tingh_control.analysis.charts.sections import section_panels
from tingh_control.analysis.plotting import label_time_axes, new_figure, png
from tingh_control.model.airframe import Airframe
from tingh_control.model.polytope import Polytope
from tingh_control.settings.errors import require
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection, Status

Trace = list[list[float]]
"""Rows of time, cant angle and desired force."""


def polytope(folder: Path, settings: Settings) -> None:
    """Draw the zero-moment polytope at 25°, as the paper does, or else at the fixed cant."""
    degrees = settings.servo.min_deg if settings.servo.is_fixed else 25.0
    figure = new_figure(5.0, 4.8)
    axes = figure.add_subplot(projection="3d")
    shape = Polytope(Airframe(settings.airframe), radians(degrees))
    corners = shape.vertices
    solid = require("mpl_toolkits.mplot3d.art3d", "drawing", "matplotlib").Poly3DCollection
    axes.add_collection3d(
        solid(
            [corners[face] for face in shape.faces], facecolor=GREEN, edgecolor="black", alpha=0.3
        )
    )
    reach, top = np.abs(corners[:, :2]).max(initial=1.0), corners[:, 2].max(initial=1.0)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), zlim=(0.0, top))
    axes.set(
        xlabel="x (N)",
        ylabel="y (N)",
        zlabel="z (N)",
        title=f"Zero-moment forces at α = {degrees:g}°",
    )
    axes.locator_params(nbins=5)
    axes.view_init(elev=15, azim=-50)
    (folder / "polytope.png").write_bytes(png(figure))


def weights(folder: Path, traces: dict[str, Trace]) -> None:
    """Draw the cant angle under each weight."""
    figure = new_figure(9.0, 3.4)
    axes = figure.subplots()
    for (name, trace), width in zip(traces.items(), (1.5, 2.6, 0.8)):  # the last two may coincide
        axes.plot(
            [row[0] for row in trace],
            np.degrees([row[1] for row in trace]),
            linewidth=width,
            label=name,
        )
    label_time_axes(axes, "cant angle (°)")
    (folder / "weights.png").write_bytes(png(figure))


def sections(folder: Path, settings: Settings, name: str, trace: Trace) -> None:
    """Draw one run's cant angle above four sections of its polytope."""
    if not trace:
        return
    figure = new_figure(10.0, 5.4)
    grid = figure.add_gridspec(2, 4)
    axes = figure.add_subplot(grid[0, :])
    axes.plot(
        [row[0] for row in trace], np.degrees([row[1] for row in trace]), color=BLUE, label=name
    )
    history = [
        (t, Selection(angle, Status.NOMINAL, 0.0, (x, y, z, 0.0, 0.0, 0.0)))
        for t, angle, x, y, z in trace
    ]
    sections = section_panels(Airframe(settings.airframe), settings.selector.margin, history)
    for column, (time, panel) in enumerate(sections):
        draw_panel(figure.add_subplot(grid[1, column]), panel)
        axes.axvline(time, color=GREY, linestyle=":")
    label_time_axes(axes, "cant angle (°)")
    (folder / "sections.png").write_bytes(png(figure))
