"""The report as one self-contained page. All text from a bag is escaped, and no script runs."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from pathlib import Path

from tingh_control.analysis.kpis import Kpis, kpi_rows
from tingh_control.analysis.plotting import png
from tingh_control.analysis.report.figures import Figures
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.bags.reader import Bag
from tingh_control.settings.files import write_atomically
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { font-size: 1.15em; margin: 1.8em 0 .4em; border-bottom: 1px solid #ddd }
img { max-width: 100% }
table { border-collapse: collapse }
td { padding: .15em 1.5em .15em .4em; vertical-align: top; font-variant-numeric: tabular-nums }
td:first-child { min-width: 5em }
tr:nth-child(odd) { background: #f4f6f8 }
.fault { color: #b02020 }
</style>"""  # noqa: E501


def write_report(
    path: Path,
    bag: Bag,
    settings: Settings,
    scenario: Scenario | None,
    kpis: Kpis | None = None,
    note: str = "",
) -> Kpis:
    """Write the page, and return its KPIs: those given, or else the bag's own."""
    log = FlightLog(bag, settings, scenario)
    kpis = kpis or log.kpis()
    name = escape(str(bag.path))
    basis = "the ground truth" if log.source == topics.TRUTH else f"the topic {log.source}"
    method = f"selector {settings.selector.method}, allocator {settings.allocator.method}"
    parts = [
        f"{_HEAD}<title>Flight report: {name}</title></head><body><h1>Flight report</h1>",
        f"<p>{name}: {settings.airframe.mass:g} kg, {method}. "
        f"Errors are taken from {basis}. {escape(note)}</p>",
        "<h2>KPIs</h2>" + _table((False, *row) for row in kpi_rows(kpis)),
    ]
    for title, figure in Figures(log, settings):
        image = b64encode(png(figure)).decode()
        parts.append(f'<h2>{title}</h2><img alt="{title}" src="data:image/png;base64,{image}">')
    events = [
        (fault, f"{(time - log.zero) * 1e-9:.2f} s", words)
        for time, fault, words in log.timeline.events
    ]
    if log.timeline.left_out:
        events.append((True, "", f"and {log.timeline.left_out} later events"))
    parts.append("<h2>States and faults</h2>" + _table(events or [(False, "", "none recorded")]))
    listed = (
        (False, topic, kind, f"{bag.counts[topic]} messages")
        for topic, kind in sorted(bag.types.items())
    )
    parts.append("<h2>Topics</h2>" + _table(listed) + "</body></html>\n")
    write_atomically(path, "\n".join(parts))
    return kpis


def _table(rows: Iterable[tuple[object, ...]]) -> str:
    """Each row begins with whether it is a fault."""
    lines = [
        ('<tr class="fault">' if fault else "<tr>")
        + "".join(f"<td>{escape(str(cell))}</td>" for cell in cells)
        + "</tr>"
        for fault, *cells in rows
    ]
    return "<table>" + "\n".join(lines) + "</table>"
