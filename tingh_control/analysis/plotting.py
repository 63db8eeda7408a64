"""Drawing with Matplotlib. No window is ever opened."""

import io
from typing import Any

from tingh_control.settings.errors import require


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
