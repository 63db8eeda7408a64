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
.table { overflow-x: auto; overflow-wrap: normal }
.short { white-space: nowrap }
td:first-child { min-width: 5em }
tr:nth-child(odd) { background: #f4f6f8 }
.fault { color: #b02020 }
.banner { font-size: 1.15em; font-weight: 600; padding: .6em .9em; border-left: .4em solid #c98a12; background: #fdf5e3 }
.good { border-color: #2e9e5b; background: #e9f6ee }
.bad { border-color: #c83232; background: #fbeaea }
.cards { display: flex; flex-wrap: wrap; gap: .7em; margin-bottom: 1.2em }
.cards div { flex: 1 1 11em; padding: .6em .8em; background: #f4f6f8 }
.cards strong, .cards em, .cards small { display: block; font-style: normal }
.cards strong { font-size: 1.7em }
.cards small { color: #555; line-height: 1.35; margin-top: .3em }
</style>"""  # noqa: E501
_SHORT = 12  # letters, up to which a cell stays on one line, as a number with its unit should


def page(title: str, subject: str, words: str, sections: Iterable[tuple[str, str]]) -> str:
    """Return the page. Each section is a heading, if any, and what the functions below make."""
    parts = [
        f"{_HEAD}<title>{escape(title)}: {escape(subject)}</title></head><body>",
        f"<h1>{escape(title)}</h1><p>{escape(subject)}: {escape(words)}</p>",
        *(f"<h2>{escape(heading)}</h2>" * bool(heading) + content for heading, content in sections),
    ]
    return "\n".join(parts) + "</body></html>\n"


def table(rows: Iterable[tuple[object, ...]]) -> str:
    """Each row begins with whether it is a fault."""
    lines = [
        ('<tr class="fault">' if fault else "<tr>") + "".join(map(_cell, map(str, cells))) + "</tr>"
        for fault, *cells in rows
    ]
    return '<div class="table"><table>' + "\n".join(lines) + "</table></div>"


def _cell(text: str) -> str:
    return ('<td class="short">' if len(text) <= _SHORT else "<td>") + f"{escape(text)}</td>"


def paragraph(words: str) -> str:
    """Return plain text."""
    return f"<p>{escape(words)}</p>"


def banner(is_good: bool | None, words: str) -> str:
    """Return a verdict: green if it is good, red if it is not, and amber for None."""
    kind = "" if is_good is None else " good" if is_good else " bad"
    return f'<p class="banner{kind}">{escape(words)}</p>'


def cards(figures: Iterable[tuple[str, str, str]]) -> str:
    """Return figures side by side, each a value with its name and its meaning."""
    card = "<div><strong>{}</strong><em>{}</em><small>{}</small></div>"
    return f'<div class="cards">{"".join(card.format(*map(escape, f)) for f in figures)}</div>'


def picture(title: str, figure: Any) -> str:
    """Embed a figure."""
    return (
        f'<img alt="{escape(title)}" src="data:image/png;base64,{b64encode(png(figure)).decode()}">'
    )
