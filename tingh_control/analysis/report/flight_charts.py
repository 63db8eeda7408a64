"""The charts of a flight. Each is there only if the flight's log has what it shows."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from tingh_control.analysis.charts.chart import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SERIES,
    Area,
    Chart,
    Curve,
    Dots,
    Level,
    Mark,
    Panel,
    Scene,
    Shades,
    Span,
)
from tingh_control.analysis.charts.sections import section_panels
from tingh_control.analysis.report.flight_log import Row
from tingh_control.analysis.report.walls import wall_outlines
from tingh_control.analysis.slides import wall_path
from tingh_control.model.airframe import Array
from tingh_control.model.branches import all_branches
from tingh_control.model.lut import Lut
from tingh_control.model.lut_file import lut_for
from tingh_control.model.plane import on_wall
from tingh_control.model.rotations import attitude_error, between, rotate
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.vectors import across, add, norm, subtract
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, ContactPhase

_SLIDES = 8  # that are drawn
_TIME, _FORCE = "time (s)", "normal force (N)"
_PHASE_COLOURS = {
    ContactPhase.ALIGN: GREY,
    ContactPhase.APPROACH: ORANGE,
    ContactPhase.PRESS: GREEN,
    ContactPhase.RELEASE: RED,
    ContactPhase.RETREAT: BLUE,
}


class FlightCharts:
    """Iterating yields a title and a chart. Time is counted from `zero`."""

    def __init__(self, rows: list[Row], zero: int, settings: Settings, wall: Wall | None) -> None:
        self._wall, self._tip = wall, settings.tool.tip
        self._rows, self._zero, self._settings, self._lut = rows, zero, settings, lut_for(settings)

    def __iter__(self) -> Iterator[tuple[str, Chart]]:
        rows = self._rows
        tracked, selected = [r for r in rows if r.reference], [r for r in rows if r.selection]
        airborne = [r for r in selected if r.flight.is_airborne]
        touching = any(r.flight.contact_phase or r.contact_force for r in rows)
        pressed = groupby(rows, lambda r: r.flight.contact_phase == ContactPhase.PRESS and r.plan)
        slides = [list(run) for plan, run in pressed if plan and len(plan.points) > 1][:_SLIDES]
        for title, describe, shown in (
            ("Path", self._path, rows),
            ("Errors", self._errors, tracked),
            ("Cant angle over its feasible band", self._cant, airborne),
            ("Polytope sections at the desired lift", self._sections, airborne),
            ("Forces in the body frame", self._forces, [r for r in selected if r.external]),
            ("Rotor speeds", self._rotors, [r for r in rows if r.command]),
            ("Contact force and phases", self._contact, rows if touching else []),
            *(
                (f"Slide {n}: the tip and the force", self._slide, s)
                for n, s in enumerate(slides, 1)
            ),
        ):
            if len(shown) > 1:
                yield title, describe(shown)

    def _times(self, rows: list[Row]) -> Array:
        return np.array([row.time - self._zero for row in rows]) / SECOND

    def _curves(self, rows: list[Row], values: Any, names: Sequence[str] = "xyz") -> list[Mark]:
        times, columns = self._times(rows), np.array(values).T
        return [Curve(times, *each) for each in zip(columns, SERIES, names)]

    def _path(self, rows: list[Row]) -> Chart:
        flown, walls = (
            np.array([row.state.position for row in rows]),
            wall_outlines(rows, self._wall),
        )
        planned = np.array([row.reference.position for row in rows if row.reference])
        shown = np.vstack([flown, *walls])
        centre = (shown.max(axis=0) + shown.min(axis=0)) / 2.0
        half_size = max(np.ptp(shown, axis=0).max(), 0.5) / 2.0
        wall_label = "wall" if self._wall else "wall, as expected"
        angles = _roll_pitch_yaw(np.array([row.state.attitude for row in rows]))
        position = Panel(self._curves(rows, flown), _TIME, "position (m)")
        attitude = Panel(
            self._curves(rows, angles, ("roll", "pitch", "yaw")), _TIME, "attitude (°)"
        )
        scene = Scene(flown, planned, centre, half_size, walls, wall_label)
        return Chart(4.6, [[scene], [position, attitude]])

    def _errors(self, rows: list[Row]) -> Chart:
        pairs = [(row.state, row.reference) for row in rows if row.reference]
        position = [subtract(state.position, wanted.position) for state, wanted in pairs]
        attitude = [
            attitude_error(between(wanted.attitude, state.attitude)) for state, wanted in pairs
        ]
        upper = Panel(self._curves(rows, 1e3 * np.array(position)), _TIME, "position (mm)")
        lower = Panel(self._curves(rows, 1e3 * np.array(attitude)), _TIME, "attitude (mrad)")
        return Chart(4.4, [[upper, lower]])

    def _cant(self, rows: list[Row]) -> Chart:
        times, selections = self._times(rows), [row.selection for row in rows if row.selection]
        forces = np.array([selection.wrench[:3] for selection in selections])
        marks: list[Mark] = []
        for number, branch in enumerate(all_branches(self._lut, self._settings.selector)):
            x, y = self._feasible_band(branch.lut, times, forces)
            marks.append(Area(x, y, GREEN, "" if number else "force fits with margin", 0.25))
        singularity = float(np.degrees(singular_angles(self._lut.airframe).yaw))
        chosen = np.degrees([selection.angle for selection in selections])
        marks += [Level(singularity, RED, "yaw singularity")]
        marks += [Curve(times, chosen, BLUE, "chosen", width=1.0)]
        return Chart(3.4, [[Panel(marks, _TIME, "cant angle (°)")]])

    def _feasible_band(self, branch: Lut, times: Array, forces: Array) -> Array:
        """Return the outlines of the angles that hold the forces, with a NaN after each."""
        slabs, radius = branch.slabs, self._settings.selector.margin
        fits = np.ones((len(forces), len(branch.angles)), bool)
        for rotor in range(6):
            heights = forces @ slabs.normals[:, rotor].T
            fits &= heights >= slabs.lower[:, rotor] + radius
            fits &= heights <= slabs.upper[:, rotor] - radius
        half_step = 0.5 * self._settings.lut.step_deg  # so that a single angle shows too
        low = np.where(fits, branch.angles_deg, np.inf).min(axis=1) - half_step
        high = np.where(fits, branch.angles_deg, -np.inf).max(axis=1) + half_step
        changes = np.flatnonzero(np.diff(fits.any(axis=1), prepend=False, append=False))
        outlines = [np.empty((2, 0))]
        bottom, top, gap = np.array([times, low]), np.array([times, high]), np.full((2, 1), np.nan)
        for start, end in zip(changes[::2], changes[1::2]):
            outlines += [bottom[:, start:end], top[:, start:end][:, ::-1], gap]
        return np.hstack(outlines)

    def _sections(self, rows: list[Row]) -> Chart:
        history = [(t, row.selection) for t, row in zip(self._times(rows), rows) if row.selection]
        sections = section_panels(self._lut.airframe, self._settings.selector.margin, history)
        return Chart(2.6, [[panel] for _, panel in sections], has_one_legend=True)

    def _forces(self, rows: list[Row]) -> Chart:
        external = [row.external[:3] for row in rows if row.external]
        desired = [row.selection.wrench[:3] for row in rows if row.selection]
        upper = Panel(self._curves(rows, external), _TIME, "external (N)")
        return Chart(4.4, [[upper, Panel(self._curves(rows, desired), _TIME, "desired (N)")]])

    def _rotors(self, rows: list[Row]) -> Chart:
        speeds = [row.command.rotor_speeds for row in rows if row.command]
        marks: list[Mark] = [Level(self._lut.airframe.max_speed, RED, "limits"), Level(0.0, RED)]
        marks += self._curves(rows, speeds, [f"rotor {number}" for number in range(1, 7)])
        return Chart(3.2, [[Panel(marks, _TIME, "rotor speed (Hz)")]])

    def _contact(self, rows: list[Row]) -> Chart:
        times, named = self._times(rows), set()
        marks: list[Mark] = []
        for phase, group in groupby(zip(times, rows), lambda pair: pair[1].flight.contact_phase):
            span = [time for time, _ in group]
            if phase in _PHASE_COLOURS:
                label = "" if phase in named else phase.name.lower()
                marks.append(Span(span[0], span[-1], _PHASE_COLOURS[phase], label))
                named.add(phase)
        return Chart(3.2, [[Panel(marks + _force_curves(times, rows), _TIME, _FORCE)]])

    def _slide(self, rows: list[Row]) -> Chart:
        path = rows[0].plan and wall_path(rows[0].plan)
        assert path
        tips = np.array([on_wall(path.frame, row.tip) for row in rows])
        forces = np.array([row.contact_force for row in rows])
        command = max(row.flight.contact_force for row in rows) or 1.0
        shades = Shades(forces, 0.5 * command, 1.5 * command, _FORCE)
        marks: list[Mark] = [
            Dots(tips[:, 0], tips[:, 1], GREY, "the tip, coloured by its force", shades),
            Curve(path.points[:, 0], path.points[:, 1], BLACK, "planned path", is_dashed=True),
        ]
        wall = Panel(marks, "to the right on the wall (m)", "up (m)", is_to_scale=True)
        poses = [row.reference or row.state for row in rows]
        aimed = np.array([add(p.position, rotate(p.attitude, self._tip)) for p in poses])
        steps = map(tuple, np.diff(aimed, axis=0, prepend=aimed[:1]).tolist())
        along = np.cumsum([norm(across(s, r.flight.contact_normal)) for s, r in zip(steps, rows)])
        misses = Curve(along, np.array([1e3 * path.distance(row.tip) for row in rows]), BLUE)
        upper = Panel(_force_curves(along, rows), "", _FORCE, shows_zero=True)
        lower = Panel([misses], "along the path (m)", "tip from the path (mm)", shows_zero=True)
        return Chart(4.4, [[wall], [upper, lower]])


def _force_curves(x: Array, rows: list[Row]) -> list[Mark]:
    force, command = np.array([(row.contact_force, row.flight.contact_force) for row in rows]).T
    return [Curve(x, force, BLACK, "force"), Curve(x, command, RED, "command", is_dashed=True)]


def _roll_pitch_yaw(attitudes: Array) -> Array:
    """Do as `to_euler` does, but for many quaternions at once, and in degrees."""
    x, y, z, w = attitudes.T
    roll = np.arctan2(2.0 * (w * x + y * z), 1.0 - 2.0 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2.0 * (w * y - z * x), -1.0, 1.0))
    yaw = np.arctan2(2.0 * (w * z + x * y), 1.0 - 2.0 * (y * y + z * z))
    return np.degrees(np.column_stack([roll, pitch, yaw]))
