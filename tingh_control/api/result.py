"""A flight, as arrays and as plots."""

from array import array
from math import nan
from typing import Any

import numpy as np

from tingh_control.analysis.html import picture, table
from tingh_control.analysis.kpis import Kpis, kpi_rows, kpi_table
from tingh_control.analysis.report.figures import Figures
from tingh_control.analysis.report.flight_log import FlightLog, Row
from tingh_control.model.airframe import Array
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND

_WIDTHS = (3, 4, 3, 1, 6, 3, 1)


class Samples:
    """Collects every row of a log, at 176 bytes each."""

    def __init__(self) -> None:
        self.times, self.values = array("q"), array("d")

    def add(self, row: Row) -> None:
        """Take the next."""
        command = (row.command.cant_angle, *row.command.rotor_speeds) if row.command else (nan,) * 7
        reference = row.reference.position if row.reference else (nan,) * 3
        self.times.append(row.time)
        self.values.extend(
            (
                *row.state.position,
                *row.state.attitude,
                *reference,
                *command,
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
    attitude: Array
    """n × 4: quaternions as x, y, z, w."""
    reference: Array
    """n × 3: where it should have been."""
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
        commanded = np.flatnonzero(np.isfinite(values[:, sum(_WIDTHS[:3])]))
        first = int(commanded[0]) if commanded.size else 0
        self.time = (np.array(samples.times[first:]) - log.zero) / SECOND
        (
            self.position,
            self.attitude,
            self.reference,
            angle,
            self.rotor_speeds,
            self.tip,
            force,
        ) = np.split(values[first:], np.cumsum(_WIDTHS[:-1]), axis=1)
        self.cant_angle, self.contact_force = angle[:, 0], force[:, 0]

    def figures(self) -> dict[str, Any]:
        """Return the report's Matplotlib figures, by title."""
        return dict(Figures(*self._plotted))

    def __repr__(self) -> str:
        return kpi_table(self.kpis)

    def _repr_html_(self) -> str:
        pictures = (f"<h4>{title}</h4>{picture(title, f)}" for title, f in self.figures().items())
        return table((False, *row) for row in kpi_rows(self.kpis)) + "".join(pictures)
