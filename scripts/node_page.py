"""Write the tables of docs/reference/nodes.md: scripts/run python scripts/node_page.py"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from tingh_control.chain import STAGES
from tingh_control.settings.loading import load_settings
from tingh_control.signals.topics import DECLARED
from tingh_control.supervision.supervisor import Supervisor

_PATH = Path(__file__).resolve().parents[1] / "docs" / "reference" / "nodes.md"


def _topics() -> Iterator[Iterable[str]]:
    for name, topic in DECLARED.items():
        package, _, kind = topic.codec.type_name.split("/")
        yield (
            f"`{name}`",
            f"[{kind}](../../msg/{kind}.msg)" if package == "tingh_control" else kind,
            topic.description,
        )


def _stages() -> Iterator[Iterable[str]]:
    for stage in (*STAGES, Supervisor):
        wiring = stage(load_settings()).wiring()
        heard = ([port.topic for port in ports] for ports in (wiring.triggers, wiring.side_inputs))
        yield f"`{stage.NAME}`", *map(", ".join, (*heard, wiring.outputs, wiring.services))


def page() -> str:
    """Return the page, with the rows under two of its headers made anew."""
    text = _PATH.read_text(encoding="utf-8")
    for header, rows in (("| Topic |", _topics()), ("| Node | Woken by |", _stages())):
        found = re.search(rf"{re.escape(header)}.*\n.*\n((?:\|.*\n)*)", text)
        assert found is not None
        table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
        text = text[: found.start(1)] + table + text[found.end(1) :]
    return text


if __name__ == "__main__":
    _PATH.write_text(page(), "utf-8")
