"""The report of a flight, as one page."""

from pathlib import Path

from tingh_control.analysis.charts.svg import as_svg
from tingh_control.analysis.html import banner, cards, page, paragraph, table
from tingh_control.analysis.kpis import Kpis, kpi_rows
from tingh_control.analysis.report.animation import animation
from tingh_control.analysis.report.flight_charts import FlightCharts
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.analysis.report.log_reader import read_log
from tingh_control.analysis.report.summary import headlines, verdict
from tingh_control.analysis.report.walls import wall_outlines
from tingh_control.bags.configuration import Names
from tingh_control.bags.reader import Bag
from tingh_control.settings.files import write_atomically
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics


def write_report(
    path: Path,
    bag: Bag,
    settings: Settings,
    scenario: Scenario | None,
    names: Names,
    kpis: Kpis | None = None,
    note: str = "",
    log: FlightLog | None = None,
) -> Kpis:
    """Write the page, and return its KPIs: a simulation's, if given, or else the bag's own.

    A `log` that has heard the flight spares reading the bag.
    """
    log = log or read_log(bag, settings, scenario)
    went_well, words = verdict(log, kpis["outcome"] if kpis else "")
    kpis = kpis or log.kpis()
    basis = "the ground truth" if log.source == topics.TRUTH else f"the topic {log.source}"
    opening = banner(went_well, words) + cards(headlines(kpis, log))
    if len(log.rows) > 1:
        opening += animation(log.rows, log.zero, settings, wall_outlines(log.rows, log.wall))
    sections = [
        ("", opening + paragraph(f"Errors are taken from {basis}. {note}")),
        ("All KPIs", table((False, *row) for row in kpi_rows(kpis))),
        *flight_sections(bag, log, settings),
    ]
    title = f"Flight of vehicle {names['vehicle']}" if names["vehicle"] else "Flight report"
    title += f", scenario {names['scenario']}" if names["scenario"] else ""
    facts = [
        f"{settings.airframe.mass:g} kg",
        f"profile {names['profile']}",
        *([f"changed by {names['set']}"] if names["set"] else []),
    ]
    write_atomically(path, page(title, str(bag.path), f"{', '.join(facts)}.", sections))
    return kpis


def flight_sections(bag: Bag, log: FlightLog, settings: Settings) -> list[tuple[str, str]]:
    """Return the figures, the timeline and the list of topics, each with its heading."""
    events = [
        (fault, f"{(time - log.zero) * 1e-9:.2f} s", words) for time, fault, words in log.events()
    ]
    if log.timeline.left_out:
        events.append((True, "", f"and {log.timeline.left_out} later events"))
    listed = (
        (False, topic, kind, f"{bag.counts[topic]} messages")
        for topic, kind in sorted(bag.types.items())
    )
    return [
        *(
            (title, as_svg(title, chart))
            for title, chart in FlightCharts(log.rows, log.zero, settings, log.wall)
        ),
        ("States and faults", table(events or [(False, "", "none recorded")])),
        ("Topics", table(listed)),
    ]
