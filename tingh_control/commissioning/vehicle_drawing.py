"""A drawing of the vehicle as its file describes it, to hold against the real one."""

from math import degrees, pi
from typing import Any

import numpy as np

from tingh_control.analysis.charts.chart import BLUE, GREEN, GREY, ORANGE, RED
from tingh_control.analysis.plotting import new_figure, png
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.geometry import Rotor
from tingh_control.settings.schema import Settings

_ARROW = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "linewidth": 1.8}
_THRUST = 0.6  # of the arm: the length that a rotor's axis is drawn with


class _View:
    """One panel, which shows the body frame's `right` and `up` directions as its own."""

    def __init__(self, axes: Any, title: str, right: Any, up: Any) -> None:
        self._axes, self._projection = axes, np.array([right, up], dtype=float)
        axes.set(aspect="equal")
        axes.set_title(title, fontsize="medium")
        axes.margins(0.12)
        axes.axis("off")

    def line(self, points: Any, colour: str, width: float = 1.5, **style: Any) -> None:
        self._axes.plot(*self._projection @ np.transpose(points), c=colour, lw=width, **style)

    def arrow(self, start: Any, end: Any, colour: str) -> None:
        self.line([start, end], colour, 0.0)  # so that the panel makes room for it
        tail, head = self._projection @ start, self._projection @ end
        self._axes.annotate("", head, tail, arrowprops={"color": colour, **_ARROW})

    def text(self, point: Any, words: str, colour: str = "black", **style: Any) -> None:
        self.line([point, point], colour, 0.0)
        self._axes.text(
            *self._projection @ point, words, c=colour, ha="center", va="center", **style
        )


def draw_vehicle(settings: Settings, angle: float, name: str) -> bytes:
    """Return a PNG with three views, at a cant angle in radians."""
    airframe, figure = Airframe(settings.airframe), new_figure(11.0, 6.6)
    kind = "its fixed cant" if settings.servo.is_fixed else "a cant"
    figure.suptitle(f"{name} at {kind} of {degrees(angle):+.3g}°".replace("$", r"\$"))
    grid, first = figure.add_gridspec(2, 2, width_ratios=(3, 2)), airframe.rotors[0]
    title = "From above. Curved arrows show the spin, and straight ones where the thrust leans."
    _from_above(
        _View(figure.add_subplot(grid[:, 0]), title, (0, -1, 0), (1, 0, 0)), settings, angle
    )
    outward = np.array([*first.position[:2], 0.0]) / np.hypot(*first.position[:2])
    around, up = np.cross((0, 0, 1), outward), (0, 0, 1)
    title = "Rotor 1 from beyond its arm, looking at the centre"
    _along_the_arm(_View(figure.add_subplot(grid[0, 1]), title, around, up), airframe, angle)
    title = "Arm 1 from the side"
    _from_the_side(_View(figure.add_subplot(grid[1, 1]), title, outward, up), airframe, angle)
    return png(figure)


def _from_above(view: _View, settings: Settings, angle: float) -> None:
    airframe = Airframe(settings.airframe)
    centre, arm, radius = np.zeros(3), airframe.arm, airframe.settings.rotor_radius
    view.line([centre, settings.tool.tip], GREY, 1.0, linestyle="--", marker="o", markersize=3)
    view.text(np.add(settings.tool.tip, (0.0, -0.22 * arm, 0.0)), "tool's tip", GREY)
    for number, rotor in enumerate(airframe.rotors, 1):
        hub, colour = np.array(rotor.position), _colour(rotor)
        view.line([centre, hub], GREY, 3.0)
        _draw_rotor(view, airframe, rotor, angle)
        spin = _circle(rotor, angle, 0.75 * radius, -0.3 * pi * rotor.spin, 0.3 * pi * rotor.spin)
        view.line(spin[:-2], colour)
        view.arrow(spin[-5], spin[-1], colour)
        label = f"{number}\n{'ccw' if rotor.spin > 0.0 else 'cw'}"
        place = hub * (1.0 + (radius + 0.18 * arm) / np.hypot(*hub[:2]))
        view.text(place, label, colour, fontweight="bold", backgroundcolor="white")
    corner = np.array([1.25 * arm, 1.25 * arm, 0.0])  # ahead of the vehicle and to its left
    for label, direction, distance in zip(("x, forward", "y, left"), np.eye(3), (0.37, 0.47)):
        view.arrow(corner, corner + 0.3 * arm * direction, RED)
        view.text(corner + distance * arm * direction, label, RED)


def _along_the_arm(view: _View, airframe: Airframe, angle: float) -> None:
    """Show which way a positive and a negative cant turn the first rotor."""
    rotor, length = airframe.rotors[0], _THRUST * airframe.arm
    hub = np.array(rotor.position)
    _draw_rotor(view, airframe, rotor, angle)
    view.line([hub, hub + length * np.array(rotor.upright)], GREY, 1.0, linestyle=":")
    view.text(hub + 1.15 * length * np.array(rotor.upright), "cant 0", GREY)
    for sign, label in ((1.0, "positive"), (-1.0, "negative")):
        arc = [
            hub + 1.3 * length * np.array(rotor.axis(sign * a)) for a in np.linspace(0.2, 0.7, 9)
        ]
        view.line(arc[:-1], GREY, 1.0)
        view.arrow(arc[-2], arc[-1], GREY)
        view.text(hub + 1.35 * length * np.array(rotor.axis(sign * 0.92)), label, GREY)


def _from_the_side(view: _View, airframe: Airframe, angle: float) -> None:
    rotor, below = airframe.rotors[0], (0.0, 0.0, -0.12 * airframe.arm)
    view.line([np.zeros(3), rotor.position], GREY, 3.0)
    view.line([np.zeros(3)], RED, marker="o")
    view.text(np.array(below), "centre of mass", RED)
    _draw_rotor(view, airframe, rotor, angle)


def _draw_rotor(view: _View, airframe: Airframe, rotor: Rotor, angle: float) -> None:
    hub, thrust = np.array(rotor.position), _THRUST * airframe.arm * np.array(rotor.axis(angle))
    view.line(_circle(rotor, angle, airframe.settings.rotor_radius, 0.0, 2.0 * pi), _colour(rotor))
    view.arrow(hub, hub + thrust, GREEN)


def _circle(rotor: Rotor, angle: float, radius: float, start: float, end: float) -> Array:
    """Return points in the rotor's plane, counter-clockwise about its axis from its arm."""
    turns, left = np.linspace(start, end, 60)[:, None], np.cross(rotor.axis(angle), rotor.outward)
    points: Array = rotor.position + radius * (np.cos(turns) * rotor.outward + np.sin(turns) * left)
    return points


def _colour(rotor: Rotor) -> str:
    return BLUE if rotor.spin > 0.0 else ORANGE
