"""A self-contained page. All text is escaped here, and no script runs."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from typing import Any

from tingh_control.analysis.plotting import png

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
td:not(:last-child) { overflow-wrap: normal }
td:first-child { min-width: 5em }
tr:nth-child(odd) { background: #f4f6f8 }
.fault { color: #b02020 }
</style>"""  # noqa: E501


def page(title: str, subject: str, words: str, sections: Iterable[tuple[str, str]]) -> str:
    """Return the page. Each section is a heading, and what `table` or `picture` has made."""
    parts = [
        f"{_HEAD}<title>{escape(title)}: {escape(subject)}</title></head><body>",
        f"<h1>{escape(title)}</h1><p>{escape(subject)}: {escape(words)}</p>",
        *(f"<h2>{escape(heading)}</h2>{content}" for heading, content in sections),
    ]
    return "\n".join(parts) + "</body></html>\n"


def table(rows: Iterable[tuple[object, ...]]) -> str:
    """Each row begins with whether it is a fault."""
    lines = [
        ('<tr class="fault">' if fault else "<tr>")
        + "".join(f"<td>{escape(str(cell))}</td>" for cell in cells)
        + "</tr>"
        for fault, *cells in rows
    ]
    return "<table>" + "\n".join(lines) + "</table>"


def picture(title: str, figure: Any) -> str:
    """Embed a figure."""
    return (
        f'<img alt="{escape(title)}" src="data:image/png;base64,{b64encode(png(figure)).decode()}">'
    )
