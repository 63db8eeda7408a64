"""A flight, as arrays and as plots."""

from array import array
from math import nan
from typing import Any

import numpy as np

from tingh_control.analysis.charts.matplotlib_figure import as_figure
from tingh_control.analysis.html import picture, table
from tingh_control.analysis.kpis import Kpis, kpi_rows, kpi_table
from tingh_control.analysis.report.flight_charts import FlightCharts
from tingh_control.analysis.report.flight_log import FlightLog, Row
from tingh_control.model.airframe import Array
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND

_XYZ = ("x", "y", "z")
# Each array, and what its columns are called in a table. One without names has a single column.
_COLUMNS: dict[str, tuple[str, ...]] = {
    "position": _XYZ,
    "velocity": _XYZ,
    "attitude": (*_XYZ, "w"),
    "reference": _XYZ,
    "desired_wrench": ("fx", "fy", "fz", "mx", "my", "mz"),
    "margin": (),
    "cant_angle": (),
    "rotor_speeds": ("1", "2", "3", "4", "5", "6"),
    "tip": _XYZ,
    "contact_force": (),
}
_WIDTHS = [len(names) or 1 for names in _COLUMNS.values()]


class Samples:
    """Collects every row of a log, at 256 bytes each."""

    def __init__(self) -> None:
        self.times, self.values = array("q"), array("d")

    def add(self, row: Row) -> None:
        """Take the next."""
        state, selection, command = row.state, row.selection, row.command
        self.times.append(row.time)
        self.values.extend(
            (
                *state.position,
                *state.velocity,
                *state.attitude,
                *(row.reference.position if row.reference else (nan,) * 3),
                *((*selection.wrench, selection.margin) if selection else (nan,) * 7),
                *((command.cant_angle, *command.rotor_speeds) if command else (nan,) * 7),
                *row.tip,
                row.contact_force,
            )
        )


class FlightResult:
    """What `simulate` and `read_bag` return. Each array has a row for every sample from the first
    command on. A notebook shows the KPIs and the plots."""

    kpis: dict[str, Any]
    """As `tingh sim --json` prints them; `kpis["outcome"]` says how the flight ended."""
    time: Array
    """In s. Zero is when the scenario begins, or else the recording."""
    position: Array
    """n × 3: the truth in a simulation, and otherwise the estimate."""
    velocity: Array
    """n × 3: likewise, in the world frame. NaN for a recording that has only poses."""
    attitude: Array
    """n × 4: quaternions as x, y, z, w."""
    reference: Array
    """n × 3: where it should have been."""
    desired_wrench: Array
    """n × 6: the force in N and the moment in N m that the controller asked for, body frame."""
    margin: Array
    """By how many newtons that could have grown in any direction, at the cant that was chosen."""
    cant_angle: Array
    """As commanded, in rad; NaN where nothing was, like the reference and the speeds."""
    rotor_speeds: Array
    """n × 6: as commanded, in Hz."""
    tip: Array
    """n × 3: the tool's tip."""
    contact_force: Array
    """Along the wall's normal, in N."""

    def __init__(self, kpis: Kpis, log: FlightLog, samples: Samples, settings: Settings) -> None:
        self.kpis, self._plotted = kpis, (log.rows, log.zero, settings, log.wall)
        values = np.array(samples.values).reshape(-1, sum(_WIDTHS))
        arrays = dict(zip(_COLUMNS, np.split(values, np.cumsum(_WIDTHS[:-1]), axis=1)))
        commanded = np.flatnonzero(np.isfinite(arrays["cant_angle"]))
        first = int(commanded[0]) if commanded.size else 0
        self.time = (np.array(samples.times[first:]) - log.zero) / SECOND
        for name, columns in arrays.items():
            setattr(self, name, columns[first:] if _COLUMNS[name] else columns[first:, 0])

    def table(self) -> dict[str, Array]:
        """Return one column for each number, by names such as `position_x`.

        `pandas.DataFrame(flight.table())` takes it as it is.
        """
        columns = {"time": self.time}
        for name, parts in _COLUMNS.items():
            values = getattr(self, name)
            named = zip([f"{name}_{part}" for part in parts], values.T)
            columns |= dict(named) if parts else {name: values}
        return columns

    def figures(self) -> dict[str, Any]:
        """Return the report's Matplotlib figures, by title."""
        return {title: as_figure(chart) for title, chart in FlightCharts(*self._plotted)}

    def __repr__(self) -> str:
        return kpi_table(self.kpis)

    def _repr_html_(self) -> str:
        pictures = (f"<h4>{title}</h4>{picture(title, f)}" for title, f in self.figures().items())
        return table((False, *row) for row in kpi_rows(self.kpis)) + "".join(pictures)
