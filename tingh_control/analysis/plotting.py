"""Drawing that the reports and the studies share. No window is ever opened."""

import io
from math import degrees
from typing import Any

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.polytope import Polytope
from tingh_control.settings.errors import require
from tingh_control.signals.values import Selection

BLUE, ORANGE, GREEN, RED, GREY = "#1f6fb2", "#e08a1e", "#2e9e5b", "#c83232", "#707070"
WALL = "#b39b7d"


def new_figure(width: float, height: float) -> Any:
    """Return a Matplotlib figure, sized in inches."""
    module = require("matplotlib.figure", "drawing")
    return module.Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def png(figure: Any) -> bytes:
    """Render a figure. `savefig` would go through it twice."""
    stream = io.BytesIO()
    require("matplotlib.backends.backend_agg", "drawing").FigureCanvasAgg(figure).print_png(stream)
    return stream.getvalue()


def label_time_axes(axes: Any, quantity: str) -> None:
    """Finish a plot over time."""
    axes.set(xlabel="time (s)", ylabel=quantity)
    axes.grid(alpha=0.3)
    axes.margins(x=0.0)
    add_legend(axes)


def add_legend(axes: Any) -> None:
    """Name a plot's curves in one row above it, where that hides none of them."""
    if labels := axes.get_legend_handles_labels()[1]:
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1.0, 1.0),
            ncol=len(labels),
            frameon=False,
            fontsize="small",
            borderpad=0.0,
        )


def draw_sections(
    panels: Any, airframe: Airframe, radius: float, history: list[tuple[float, Selection]]
) -> list[float]:
    """Draw the polytope's cut at the desired lift, at evenly spaced times. Return those times."""
    forces = np.array([selection.wrench[:2] for _, selection in history])
    picks = [round((i + 1) * (len(history) - 1) / len(panels)) for i in range(len(panels))]
    cuts = [Polytope(airframe, history[i][1].angle).section(history[i][1].wrench[2]) for i in picks]
    reach = 1.1 * max(np.abs(np.vstack([forces, *cuts])).max(), 2.0 * radius)
    turn = np.linspace(0.0, 2.0 * np.pi, 40)
    for axes, index, cut in zip(panels, picks, cuts):
        (time, selection), (x, y) = history[index], forces[index]
        axes.fill(*cut.T, color=GREEN, alpha=0.35, label="forces that the rotors can give")
        axes.plot(
            *forces[: index + 1].T, color=RED, linewidth=0.6, alpha=0.5, label="desired so far"
        )
        ball = x + radius * np.cos(turn), y + radius * np.sin(turn)
        axes.plot(*ball, color=RED, label="margin asked for")
        axes.plot(x, y, ".", color=RED, label="desired now")
        axes.set_title(
            f"{time:.0f} s: α = {degrees(selection.angle):.0f}°, lift {selection.wrench[2]:.0f} N",
            fontsize="medium",
        )
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="force x (N)", aspect="equal")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("force y (N)")
    return [history[i][0] for i in picks]
