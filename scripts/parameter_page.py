"""Write docs/parameters.md from the declarations: scripts/run python scripts/parameter_page.py"""

import dataclasses
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tingh_control.settings.declaration import REQUIRED, Parameter, parameters
from tingh_control.settings.run_options import LAUNCH_ARGUMENTS, OPTIONS
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings

_INTRODUCTION = """# Parameters

Generated from the declarations by `scripts/run python scripts/parameter_page.py`.
[Your own airframe](airframe.md#the-files) explains the files that hold these keys.
A key marked *profile* is a method option: a vehicle file may not set it.
"""


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower() or '""'


def _table(rows: Iterable[tuple[str, Parameter]]) -> str:
    lines = ["| Key | Default | Unit | Allowed | Meaning |", "| --- | --- | --- | --- | --- |"]
    for key, p in rows:
        default = "required" if p.default is REQUIRED else f"`{_text(p.default)}`"
        meaning = p.description + (" *profile*" if p.method else "")
        lines.append(f"| `{key}` | {default} | {p.unit} | {p.allowed()} | {meaning} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    """Return the page."""
    parts = [_INTRODUCTION, "## Vehicles and profiles\n"]
    for group in dataclasses.fields(Settings):
        parts += [f"### {group.name}\n", f"{group.type.__doc__}\n"]
        parts.append(_table(parameters(group.type, f"{group.name}.")))
    parts += [
        "## Scenarios\n",
        "Time zero is when the thrust ramp of take-off ends. Every group but `reference` is\n"
        "optional, and a key is required only if its group is there. The force sensor measures\n"
        "`push`, and not `unfelt_push`.\n",
        _table(parameters(Scenario)),
        "## Launch arguments\n",
        *(f"- `{k}.launch.py`: {', '.join(names)}" for k, names in LAUNCH_ARGUMENTS.items()),
        "\nIn `sim.launch.py` the default scenario is `push`, and in `vehicle.launch.py` `rviz`"
        "\nis false. A node that is started by hand takes these as parameters.\n",
        _table(item for item in OPTIONS.items() if not item[0].startswith("graph_")),
    ]
    return "\n".join(parts)


if __name__ == "__main__":
    (Path(__file__).resolve().parents[1] / "docs" / "parameters.md").write_text(page(), "utf-8")
