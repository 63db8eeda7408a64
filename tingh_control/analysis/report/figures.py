"""The report's figures. Each is drawn only if the bag has what it shows."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from tingh_control.analysis.plotting import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    WALL,
    add_legend,
    draw_sections,
    label_time_axes,
    new_figure,
)
from tingh_control.analysis.report.flight_log import Row
from tingh_control.analysis.report.walls import wall_outlines
from tingh_control.analysis.slides import wall_path
from tingh_control.model.branches import all_branches
from tingh_control.model.euler import to_euler
from tingh_control.model.lut_file import lut_for
from tingh_control.model.plane import on_wall
from tingh_control.model.rotations import attitude_error, between, rotate
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.vectors import across, add, norm, subtract
from tingh_control.settings.errors import require
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import ContactPhase

_WIDTH = 10.0
_SLIDES = 8  # that are drawn
_PHASE_COLOURS = {
    ContactPhase.ALIGN: GREY,
    ContactPhase.APPROACH: ORANGE,
    ContactPhase.PRESS: GREEN,
    ContactPhase.RELEASE: RED,
    ContactPhase.RETREAT: BLUE,
}


class Figures:
    """Iterating yields a title and a Matplotlib figure. Time is counted from `zero`."""

    def __init__(self, rows: list[Row], zero: int, settings: Settings, wall: Wall | None) -> None:
        self._wall, self._tip = wall, settings.tool.tip
        self._rows, self._zero, self._settings, self._lut = rows, zero, settings, lut_for(settings)

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        rows = self._rows
        tracked, selected = [r for r in rows if r.reference], [r for r in rows if r.selection]
        airborne = [r for r in selected if r.flight.is_airborne]
        touching = any(r.flight.contact_phase or r.contact_force for r in rows)
        pressed = groupby(rows, lambda r: r.flight.contact_phase == ContactPhase.PRESS and r.plan)
        slides = [list(run) for plan, run in pressed if plan and len(plan.points) > 1][:_SLIDES]
        for title, draw, shown in (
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
                yield title, draw(shown)

    def _times(self, rows: list[Row]) -> Any:
        return np.array([row.time - self._zero for row in rows]) * 1e-9

    def _lines(self, axes: Any, rows: list[Row], values: Any, names: Any, quantity: str) -> None:
        for column, name in zip(np.array(values).T, names):
            axes.plot(self._times(rows), column, linewidth=0.8, label=name)
        label_time_axes(axes, quantity)

    def _path(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 4.6)
        grid = figure.add_gridspec(2, 2)
        axes = figure.add_subplot(grid[:, 0], projection="3d")
        flown = np.array([row.state.position for row in rows])
        axes.plot(*flown.T, color=BLUE, label="flown")
        if planned := [row.reference.position for row in rows if row.reference]:
            axes.plot(*np.array(planned).T, "--", color=ORANGE, linewidth=1.0, label="reference")
        walls = wall_outlines(rows, self._wall)
        if walls:
            collection = require("mpl_toolkits.mplot3d.art3d", "drawing").Poly3DCollection
            axes.add_collection3d(collection(walls, facecolor=WALL, alpha=0.35))
            name = "wall" if self._wall else "wall, as expected"
            axes.plot([], [], [], color=WALL, linewidth=6.0, alpha=0.6, label=name)
        shown = np.vstack([flown, *walls])
        middle = (shown.max(0) + shown.min(0)) / 2.0
        half = max(np.ptp(shown, axis=0).max(), 0.5) / 2.0
        for name, centre in zip("xyz", middle):
            axes.set(
                **{f"{name}lim": (centre - half, centre + half), f"{name}label": f"{name} (m)"}
            )
        axes.locator_params(nbins=4)
        axes.legend(frameon=False, fontsize="small")
        self._lines(figure.add_subplot(grid[0, 1]), rows, flown, "xyz", "position (m)")
        angles = np.degrees([to_euler(row.state.attitude) for row in rows])
        self._lines(
            figure.add_subplot(grid[1, 1]), rows, angles, ("roll", "pitch", "yaw"), "attitude (°)"
        )
        return figure

    def _errors(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 4.4)
        upper, lower = figure.subplots(2)
        pairs = [(row.state, row.reference) for row in rows if row.reference]
        position = [subtract(state.position, wanted.position) for state, wanted in pairs]
        attitude = [
            attitude_error(between(wanted.attitude, state.attitude)) for state, wanted in pairs
        ]
        self._lines(upper, rows, 1e3 * np.array(position), "xyz", "position (mm)")
        self._lines(lower, rows, 1e3 * np.array(attitude), "xyz", "attitude (mrad)")
        return figure

    def _cant(self, rows: list[Row]) -> Any:
        figure, lut = new_figure(_WIDTH, 3.4), self._lut
        axes, times = figure.subplots(), self._times(rows)
        selections = [row.selection for row in rows if row.selection]
        radius, half_step = self._settings.selector.margin, 0.5 * self._settings.lut.step_deg
        for number, branch in enumerate(all_branches(lut, self._settings.selector)):
            part, label = branch.lut, None if number else "force fits with margin"
            fitting = (part.angles_deg[part.margins(s.wrench) >= radius] for s in selections)
            band = np.array([(a.min(), a.max()) if a.size else (np.nan, np.nan) for a in fitting])
            band += (-half_step, half_step)  # so that a single angle shows too
            axes.fill_between(times, *band.T, color=GREEN, alpha=0.25, linewidth=0, label=label)
        singularity = np.degrees(singular_angles(lut.airframe).yaw)
        axes.axhline(singularity, color=RED, linestyle=":", label="yaw singularity")
        axes.plot(
            times,
            np.degrees([s.angle for s in selections]),
            color=BLUE,
            linewidth=1.0,
            label="chosen",
        )
        label_time_axes(axes, "cant angle (°)")
        return figure

    def _sections(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 3.1)
        history = [
            (time, row.selection) for time, row in zip(self._times(rows), rows) if row.selection
        ]
        panels = figure.subplots(1, 4)
        draw_sections(panels, self._lut.airframe, self._settings.selector.margin, history)
        figure.suptitle(" ")  # makes room for the legend
        handles, names = panels[0].get_legend_handles_labels()
        figure.legend(handles, names, loc="upper right", ncol=4, frameon=False, fontsize="small")
        return figure

    def _forces(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 4.4)
        upper, lower = figure.subplots(2)
        self._lines(
            upper, rows, [row.external[:3] for row in rows if row.external], "xyz", "external (N)"
        )
        self._lines(
            lower,
            rows,
            [row.selection.wrench[:3] for row in rows if row.selection],
            "xyz",
            "desired (N)",
        )
        return figure

    def _rotors(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 3.2)
        axes = figure.subplots()
        axes.axhline(self._lut.airframe.max_speed, color=RED, linestyle="--", label="limits")
        axes.axhline(0.0, color=RED, linestyle="--")
        self._lines(
            axes,
            rows,
            [row.command.rotor_speeds for row in rows if row.command],
            [f"rotor {number}" for number in range(1, 7)],
            "rotor speed (Hz)",
        )
        return figure

    def _contact(self, rows: list[Row]) -> Any:
        figure = new_figure(_WIDTH, 3.2)
        axes, times, named = figure.subplots(), self._times(rows), set()
        for phase, group in groupby(zip(times, rows), lambda pair: pair[1].flight.contact_phase):
            span = [time for time, _ in group]
            if phase in _PHASE_COLOURS:
                label = None if phase in named else phase.name.lower()
                axes.axvspan(
                    span[0],
                    span[-1],
                    color=_PHASE_COLOURS[phase],
                    alpha=0.18,
                    linewidth=0,
                    label=label,
                )
                named.add(phase)
        axes.plot(
            times, [row.contact_force for row in rows], color="black", linewidth=0.8, label="force"
        )
        axes.plot(
            times,
            [row.flight.contact_force for row in rows],
            "--",
            color=RED,
            linewidth=0.8,
            label="command",
        )
        label_time_axes(axes, "normal force (N)")
        return figure

    def _slide(self, rows: list[Row]) -> Any:
        figure, path = new_figure(_WIDTH, 4.2), rows[0].plan and wall_path(rows[0].plan)
        assert path
        grid = figure.add_gridspec(2, 2)
        wall, upper, lower = (figure.add_subplot(at) for at in (grid[:, 0], grid[0, 1], grid[1, 1]))
        tips = np.array([on_wall(path.frame, row.tip) for row in rows])
        forces, wanted = np.array([(r.contact_force, r.flight.contact_force) for r in rows]).T
        shades = {"cmap": "coolwarm", "vmin": 0.5 * wanted.max(), "vmax": 1.5 * wanted.max()}
        figure.colorbar(wall.scatter(*tips.T, c=forces, s=30, **shades), label="normal force (N)")
        wall.plot(*path.points.T, "--", color="black", linewidth=0.8, label="planned path")
        wall.plot([], [], "o", color=GREY, label="the tip, coloured by its force")
        wall.set(xlabel="to the right on the wall (m)", ylabel="up (m)")
        wall.set_aspect("equal", adjustable="datalim")
        poses = [row.reference or row.state for row in rows]
        aimed = np.array([add(p.position, rotate(p.attitude, self._tip)) for p in poses])
        steps = map(tuple, np.diff(aimed, axis=0, prepend=aimed[:1]).tolist())
        along = np.cumsum([norm(across(s, r.flight.contact_normal)) for s, r in zip(steps, rows)])
        upper.plot(along, forces, color="black", linewidth=0.8, label="force")
        upper.plot(along, wanted, "--", color=RED, linewidth=0.8, label="command")
        upper.set(ylabel="normal force (N)", ylim=(0.0, None))
        lower.plot(along, [1e3 * path.distance(row.tip) for row in rows], linewidth=0.8)
        lower.set(xlabel="along the path (m)", ylabel="tip from the path (mm)", ylim=(0.0, None))
        for axes in (wall, upper, lower):
            axes.grid(alpha=0.3)
            add_legend(axes)
        return figure
