"""A chart as a Matplotlib figure, which a script can change and save."""

from typing import Any

from tingh_control.analysis.charts.chart import (
    BLUE,
    COLD_TO_HOT,
    ORANGE,
    WALL,
    WIDTH,
    Area,
    Chart,
    Curve,
    Dots,
    Level,
    Mark,
    Panel,
    Scene,
    Span,
)
from tingh_control.analysis.plotting import add_legend, new_figure
from tingh_control.settings.errors import require


def as_figure(chart: Chart) -> Any:
    """Return the figure. Its axes are in the order of the chart's panels."""
    figure, rows = new_figure(WIDTH, chart.height), max(map(len, chart.columns))
    grid = figure.add_gridspec(rows, len(chart.columns))
    for column, panels in enumerate(chart.columns):
        for row, panel in enumerate(panels):
            place = grid[row, column] if len(panels) == rows else grid[:, column]
            if isinstance(panel, Scene):
                _draw_scene(figure.add_subplot(place, projection="3d"), panel)
                continue
            draw_panel(axes := figure.add_subplot(place), panel)
            if not chart.has_one_legend:
                add_legend(axes)
    if chart.has_one_legend:
        figure.suptitle(" ")  # makes room for the legend
        handles, names = figure.axes[0].get_legend_handles_labels()
        style = {"ncol": len(names), "frameon": False, "fontsize": "small"}
        figure.legend(handles, names, loc="upper right", **style)
    return figure


def draw_panel(axes: Any, panel: Panel) -> None:
    """Draw a panel, without its legend, into a pair of Matplotlib's axes."""
    for mark in panel.marks:
        _draw_mark(axes, mark)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set_title(panel.title, fontsize="medium")
    axes.grid(alpha=0.3)
    if panel.reach:
        limits = -panel.reach, panel.reach
        axes.set(xlim=limits, ylim=limits, aspect="equal")
    elif panel.is_to_scale:
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.margins(x=0.0)
    if panel.shows_zero:
        axes.set_ylim(bottom=min(axes.dataLim.y0, 0.0))


def _draw_mark(axes: Any, mark: Mark) -> None:
    named = {"color": mark.colour, "label": mark.label or None}
    if isinstance(mark, Curve):
        style = "--" if mark.is_dashed else "-"
        axes.plot(mark.x, mark.y, style, linewidth=mark.width, alpha=mark.opacity, **named)
    elif isinstance(mark, Level):
        axes.axhline(mark.y, linestyle="--", **named)
    elif isinstance(mark, Area):
        axes.fill(mark.x, mark.y, alpha=mark.opacity, linewidth=0, **named)
    elif isinstance(mark, Span):
        axes.axvspan(mark.start, mark.end, alpha=mark.opacity, linewidth=0, **named)
    else:
        _draw_dots(axes, mark, named)


def _draw_dots(axes: Any, dots: Dots, named: dict[str, Any]) -> None:
    if not (shades := dots.shades):
        axes.plot(dots.x, dots.y, ".", **named)
        return
    maps = require("matplotlib.colors", "drawing").LinearSegmentedColormap
    scale = {"cmap": maps.from_list("", COLD_TO_HOT), "vmin": shades.low, "vmax": shades.high}
    shaded = axes.scatter(dots.x, dots.y, c=shades.values, s=30, **scale)
    axes.figure.colorbar(shaded, label=shades.name)
    axes.plot([], [], "o", **named)


def _draw_scene(axes: Any, scene: Scene) -> None:
    axes.plot(*scene.flown.T, color=BLUE, label="flown")
    if len(scene.planned):
        axes.plot(*scene.planned.T, "--", color=ORANGE, linewidth=1.0, label="reference")
    if scene.walls:
        collection = require("mpl_toolkits.mplot3d.art3d", "drawing").Poly3DCollection
        axes.add_collection3d(collection(scene.walls, facecolor=WALL, alpha=0.35))
        axes.plot([], [], [], color=WALL, linewidth=6.0, alpha=0.6, label=scene.wall_label)
    for name, centre in zip("xyz", scene.centre):
        limits = centre - scene.half_size, centre + scene.half_size
        axes.set(**{f"{name}lim": limits, f"{name}label": f"{name} (m)"})
    axes.locator_params(nbins=4)
    axes.legend(frameon=False, fontsize="small")
