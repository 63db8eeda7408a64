"""The flight as a small animation. It is SVG that moves by itself, so the page needs no script."""

from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby
from math import atan2, cos, radians, sin
from typing import Any

import numpy as np

from tingh_control.analysis.charts.chart import BLUE, GREY, ORANGE, RED, WALL
from tingh_control.analysis.report.flight_log import Row
from tingh_control.model.actuators import resting_angle
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.rotations import axes_of
from tingh_control.model.vectors import ZERO
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Mode

_FRAMES = 120  # between which the browser interpolates
_LONGEST_PLAY = 15.0  # s: a longer flight is played faster
_WIDTH, _HEIGHT = 5000, 3400  # of each of the two views, in units so small that integers will do
_BEARING, _ELEVATION = radians(55.0), radians(22.0)  # of the camera, which shows a wall aslant
_DISC = np.array([(cos(turn), sin(turn)) for turn in np.linspace(0.0, 2.0 * np.pi, 15)])
_DARK, _PURPLE = "#333333", "#a23bb5"
_KEY = {"thrust": BLUE, "tool": ORANGE, "external force": _PURPLE, "path": GREY, "wall": WALL}


def animation(rows: list[Row], zero: int, settings: Settings, walls: list[Array]) -> str:
    """Return the SVG: a view that follows the vehicle, and beside it one of the whole flight."""
    flying = [index for index, row in enumerate(rows) if row.flight.thrust_scale > 0.0]
    rows = rows[flying[0] : flying[-1] + 1] if len(flying) > 1 else rows
    frames = [rows[round(index)] for index in np.linspace(0, len(rows) - 1, _FRAMES)]
    first, last = ((row.time - zero) / SECOND for row in (frames[0], frames[-1]))
    film = _Film(min(max(last - first, 1.0), _LONGEST_PLAY), walls)
    places = np.array([row.state.position for row in frames])
    path = np.array([row.state.position for row in rows[:: -(-len(rows) // (5 * _FRAMES))]])
    speed = (last - first) / film.duration
    pace = f"{first:.0f} to {last:.0f} s" + (f", {speed:.1f} times as fast" if speed > 1.05 else "")
    parts = [
        film.close_up(frames, places, path, settings),
        film.overview(places, path),
        *film.captions(frames),
        film.progress(),
        _text(2 * _WIDTH, _HEIGHT + 260, pace, GREY, "end"),
        *_key(bool(walls)),
    ]
    return (
        f'<svg viewBox="0 0 {2 * _WIDTH} {_HEIGHT + 320}" role="img" aria-label="The flight" '
        f'fill="none" stroke-linecap="round" stroke-linejoin="round">{"".join(parts)}</svg>'
    )


class _Film:
    """Projects the world without perspective, so following the vehicle is a mere translation."""

    def __init__(self, duration: float, walls: list[Array]) -> None:
        self.duration, self._walls, bearing = duration, walls, _BEARING
        if walls:
            into = np.cross(walls[0][1] - walls[0][0], walls[0][3] - walls[0][0])
            bearing += atan2(into[1], into[0])
        right = sin(bearing), -cos(bearing), 0.0
        down = -sin(_ELEVATION) * cos(bearing), -sin(_ELEVATION) * sin(bearing), -cos(_ELEVATION)
        self._to_screen = np.transpose([right, down])

    def close_up(self, frames: list[Row], places: Array, path: Array, settings: Settings) -> str:
        """Return the left view."""
        frame, airframe = settings.airframe, Airframe(settings.airframe)
        reach = max(frame.arm_length + frame.rotor_radius, float(np.linalg.norm(settings.tool.tip)))
        project = self._to_screen * _WIDTH / (3.2 * reach)
        lines = [_vehicle(row, settings, airframe) for row in frames]
        styles = {
            "arms": f'stroke="{_DARK}" stroke-width="36"',
            "discs": f'stroke="{BLUE}" stroke-width="12" fill="{BLUE}" fill-opacity=".25"',
            "thrust": f'stroke="{BLUE}" stroke-width="24"',
            "tool": f'stroke="{ORANGE}" stroke-width="36"',
            "force": f'stroke="{_PURPLE}" stroke-width="30"',
        }
        parts = []
        for name, style in styles.items():
            shapes = map(_path_data, _whole(np.array([each[name] for each in lines]) @ project))
            parts.append(f"<path {style}>{self._animate('d', shapes)}</path>")
        world = f"<g>{self._scenery(path, project)}{self._moving(-places @ project)}</g>"
        return _view(0, world + "".join(parts))

    def overview(self, places: Array, path: Array) -> str:
        """Return the right view."""
        shown = np.vstack([path, *self._walls]) @ self._to_screen
        low, high = shown.min(axis=0), shown.max(axis=0)
        scale = 0.8 * min(np.divide((_WIDTH, _HEIGHT), np.maximum(high - low, 1.0)))
        project, (x, y) = scale * self._to_screen, -0.5 * scale * (low + high)
        dot = f'<circle r="70" fill="{BLUE}">{self._moving(places @ project)}</circle>'
        drawn = self._scenery(path, project) + dot
        return _view(_WIDTH, f'<g transform="translate({x:.0f} {y:.0f})">{drawn}</g>')

    def captions(self, frames: list[Row]) -> Iterator[str]:
        """Yield the flight state's words, each shown for as long as it holds."""
        done = 0
        for words, run in groupby(row.flight.describe().partition(":")[0] for row in frames):
            start, done = done, done + len(list(run))
            timing = f'keyTimes="0;{start / _FRAMES:.4f};{done / _FRAMES:.4f}" calcMode="discrete"'
            shown = self._animate("opacity", "010", timing)
            colour = RED if frames[start].flight.mode >= Mode.FAILSAFE else _DARK
            yield f'<g opacity="0">{_text(120, 230, words, colour)}{shown}</g>'

    def progress(self) -> str:
        """Return a bar that grows with the time."""
        growing = self._animate("width", ("0", str(2 * _WIDTH)))
        return f'<rect y="{_HEIGHT}" height="40" fill="{BLUE}">{growing}</rect>'

    def _scenery(self, path: Array, project: Array) -> str:
        """A grid of whole metres on the floor, the walls, and the path."""
        low, high = np.floor(path.min(axis=0) - 1.0), np.ceil(path.max(axis=0) + 1.0)
        floor, step = min(path[:, 2].min(), 0.0), np.ceil((high - low).max() / 40.0)
        xs, ys = (np.arange(low[axis], high[axis] + step, step) for axis in (0, 1))
        grid = [((x, ys[0], floor), (x, ys[-1], floor)) for x in xs]
        grid += [((xs[0], y, floor), (xs[-1], y, floor)) for y in ys]
        walls = _d(
            np.array([wall[[0, 1, 2, 3, 0]] for wall in self._walls]).reshape(-1, 5, 3) @ project
        )
        return (
            f'<path d="{_d(np.array(grid) @ project)}" stroke="#dde1e6" stroke-width="10"/>'
            f'<path d="{walls}" stroke="{WALL}" stroke-width="14" fill="{WALL}" fill-opacity=".4"/>'
            f'<path d="{_d(path[None] @ project)}" stroke="{GREY}" stroke-width="10"/>'
        )

    def _moving(self, places: Array) -> str:
        values = (f"{x:.0f} {y:.0f}" for x, y in places)
        return self._animate("transform", values, 'type="translate"', "animateTransform")

    def _animate(
        self, name: str, values: Iterable[str], more: str = "", tag: str = "animate"
    ) -> str:
        timing = f'dur="{self.duration:.2f}s" repeatCount="indefinite" {more}'
        return f'<{tag} attributeName="{name}" values="{";".join(values)}" {timing}/>'


def rotor_shapes(
    airframe: Airframe, angle: float, speeds: tuple[float, ...]
) -> tuple[Array, Array, Array]:
    """Return each rotor's hub, two radii that span its disc, and its thrust, in the body frame."""
    hubs, outward, axes = np.transpose(
        [(rotor.position, rotor.outward, rotor.axis(angle)) for rotor in airframe.rotors], (1, 0, 2)
    )
    spans = airframe.settings.rotor_radius * np.stack([outward, np.cross(axes, outward)], axis=1)
    return hubs, spans, airframe.thrust_coefficient * np.square(speeds)[:, None] * axes


def _vehicle(row: Row, settings: Settings, airframe: Airframe) -> dict[str, Array]:
    """Return each part as lines of points, along the world's axes and from the vehicle's centre.

    The thrust of a hover is drawn half an arm long, and the external force to the same scale.
    """
    command, per_newton = row.command, 3.0 * airframe.arm / airframe.weight
    angle = command.allocation_angle if command else resting_angle(settings.servo)
    speeds = command.rotor_speeds if command else (0.0,) * 6
    hubs, spans, thrusts = rotor_shapes(airframe, angle, speeds)
    parts = {
        "arms": np.stack([0.0 * hubs, hubs], axis=1),
        "discs": hubs[:, None] + _DISC @ spans,
        "thrust": np.stack([hubs, hubs + per_newton * thrusts], axis=1),
        "tool": np.array([(ZERO, settings.tool.tip)]),
        "force": per_newton * np.array([(ZERO, row.external[:3] if row.external else ZERO)]),
    }
    turn = np.array(axes_of(row.state.attitude))
    return {name: points @ turn for name, points in parts.items()}


def _d(lines: Array) -> str:
    """Return the path data of lines, each of points on the screen."""
    return _path_data(_whole(lines))


def _whole(points: Array) -> list[Any]:
    """Round the points of lines, and give each line as one list of its coordinates."""
    rounded = np.clip(np.nan_to_num(points), -1e9, 1e9).round().astype(int)
    return list(rounded.reshape(*points.shape[:-2], 2 * points.shape[-2]).tolist())


def _path_data(lines: list[list[int]]) -> str:
    return "".join("M" + " ".join(map(str, line)) for line in lines)


def _view(left: int, content: str) -> str:
    """Return a window whose origin is in its middle. It cuts off what lies outside."""
    box = f"{-_WIDTH // 2} {-_HEIGHT // 2} {_WIDTH} {_HEIGHT}"
    x, y = box.split()[:2]
    frame = f'<rect x="{x}" y="{y}" width="100%" height="100%" stroke="#ccc" stroke-width="16"/>'
    size = f'width="{_WIDTH}" height="{_HEIGHT}"'
    return f'<svg x="{left}" {size} viewBox="{box}">{content}{frame}</svg>'


def _key(has_wall: bool) -> Iterator[str]:
    left = 20
    for name, colour in list(_KEY.items())[: None if has_wall else -1]:
        yield f'<path d="M{left} {_HEIGHT + 215}h200" stroke="{colour}" stroke-width="36"/>'
        yield _text(left + 280, _HEIGHT + 260, name, _DARK)
        left += 500 + 70 * len(name)


def _text(x: int, y: int, words: str, colour: str, anchor: str = "start") -> str:
    style = f'font-size="135" fill="{colour}" text-anchor="{anchor}"'
    return f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>'
