"""Draw docs/images/wall.gif from a simulated flight. Run it with `scripts/run python`."""

from math import cos, degrees, radians, sin
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.figure import Figure

from tingh_control import FlightResult, simulate
from tingh_control.analysis.charts.chart import BLUE, ORANGE, RED, WALL
from tingh_control.analysis.report.animation import rotor_shapes
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.rotations import axes_of
from tingh_control.settings.loading import load_settings

_PATH = Path(__file__).resolve().parents[1] / "docs" / "images" / "wall.gif"
_WALL_X, _FORCE = 1.5, 10.0  # m, N
_SCENARIO = {
    "duration": 60,
    "reference": {"times": [0, 3], "positions": [[0, 0, 0], [0, 0, 1]]},
    "inspection": {"points": [[_WALL_X, 0, 1]], "normal": [-1, 0, 0], "hold": 1.5},
    "wall": {"point": [_WALL_X, 0, 1], "normal": [-1, 0, 0]},
}
_FRAME_RATE = 12
_QUICK = 8  # times real time, while the tool is away from the wall
_PER_NEWTON = 0.035  # m of an arrow
_ELEVATION = radians(25.0)  # of the camera, which looks along the wall
_TO_PICTURE = np.transpose([(1.0, 0.0, 0.0), (0.0, sin(_ELEVATION), cos(_ELEVATION))])
_CIRCLE = np.array([(cos(turn), sin(turn)) for turn in np.linspace(0.0, 2.0 * np.pi, 40)])
_DARK = "#333333"


def chosen_samples(flight: FlightResult) -> list[int]:
    """Return the samples to draw: in real time around the contact, and sparser before it."""
    pressing = np.flatnonzero(flight.contact_force > 0.2)
    step, start = 100 // _FRAME_RATE, pressing[0] - 40
    before = range(int(np.argmax(flight.position[:, 0] > 0.4)), start, _QUICK * step)
    return [*before, *range(start, len(flight.time), step)]


def arrow(axes: Any, start: Array, force: Array, colour: str, order: float) -> None:
    """Draw a force."""
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 2.0, "shrinkA": 0, "shrinkB": 0}
    ends = (start + _PER_NEWTON * force) @ _TO_PICTURE, start @ _TO_PICTURE
    axes.annotate("", *ends, arrowprops=style, zorder=order)


def draw(axes: Any, airframe: Airframe, flight: FlightResult, sample: int) -> None:
    """Draw one frame."""
    centre, angle = flight.position[sample], float(flight.cant_angle[sample])
    turn, force = np.array(axes_of(tuple(flight.attitude[sample]))), flight.contact_force[sample]
    axes.clear()
    axes.set(xlim=(-0.25, 1.9), ylim=(0.56, 1.44), aspect="equal")
    axes.set_axis_off()
    axes.axvspan(_WALL_X, 2.0 * _WALL_X, color=WALL, alpha=0.6, linewidth=0, zorder=0)
    shapes = rotor_shapes(airframe, angle, tuple(flight.rotor_speeds[sample]))
    for hub, spans, thrust in zip(*(shape @ turn for shape in shapes)):
        order, disc = 5.0 - hub[1], (centre + hub + _CIRCLE @ spans) @ _TO_PICTURE
        arm = np.array([centre, centre + hub]) @ _TO_PICTURE
        axes.plot(*arm.T, color=_DARK, linewidth=4, solid_capstyle="round", zorder=order)
        axes.fill(*disc.T, facecolor=f"{BLUE}50", edgecolor=BLUE, zorder=order)
        arrow(axes, centre + hub, thrust, BLUE, order)
    tool = np.array([centre, flight.tip[sample]]) @ _TO_PICTURE
    axes.plot(*tool.T, "-o", color=ORANGE, linewidth=4, markevery=[1], zorder=5.0)
    axes.plot(*(centre @ _TO_PICTURE), "h", color=_DARK, markersize=18, zorder=5.0)
    if force > 0.5:
        arrow(axes, flight.tip[sample], np.array([force, 0.0, 0.0]), RED, 6.0)
    for height, words, colour in (
        (0.91, f"rotors tilted by {abs(degrees(angle)):.0f}°", BLUE),
        (0.82, f"pressing with {force:.0f} N", RED),
    ):
        axes.text(0.02, height, words, color=colour, fontsize=13, transform=axes.transAxes)


def main() -> None:
    """Fly, and write the animation."""
    flight = simulate(
        _SCENARIO, "lab", parameters={"contact.force": _FORCE, "contact.approach_speed": 0.01}
    )
    airframe, figure = Airframe(load_settings("lab").airframe), Figure(figsize=(7.6, 3.11), dpi=100)
    axes = figure.add_axes((0.0, 0.0, 1.0, 1.0))
    frames = FuncAnimation(
        figure, lambda sample: draw(axes, airframe, flight, sample), chosen_samples(flight)
    )
    frames.save(_PATH, PillowWriter(fps=_FRAME_RATE))


if __name__ == "__main__":
    main()
