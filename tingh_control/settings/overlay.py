"""A vehicle file that changes some keys of another."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tingh_control.settings.declaration import as_tree
from tingh_control.settings.loading import (
    FORMAT_VERSION,
    PARAMETERS,
    flatten,
    load_settings,
    read_layer,
)
from tingh_control.settings.resources import find_config
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import sized_defaults


def overlay(path: Path, base: str, settings: Settings, title: str, notes: Mapping[str, str]) -> str:
    """Return the text for `path`: the vehicle's keys that differ from `base` or have a note."""
    found, before = find_config("vehicle", base), flatten(load_settings(base))
    given = read_layer("vehicle", base)  # what that leaves out follows the new airframe's size
    before |= {key: v for key, v in sized_defaults(settings.airframe).items() if key not in given}
    is_shipped = found != Path(base).expanduser()
    relative = os.path.relpath(found.resolve(), path.parent.resolve())
    name = base if is_shipped else relative if os.sep in relative else f"./{relative}"
    lines = [f"# {title}", "/**:", "  ros__parameters:", f"    format_version: {FORMAT_VERSION}"]
    lines.append(f"    base: {_text(name)}")
    group = ""
    for key, value in flatten(settings).items():
        if not PARAMETERS[key].method and (value != before[key] or key in notes):
            if key.partition(".")[0] != group:
                group = key.partition(".")[0]
                lines.append(f"    {group}:")
            note = f"  # {notes[key]}" if notes.get(key) else ""
            lines.append(f"      {key.partition('.')[2]}: {_text(value)}{note}")
    return "\n".join(lines) + "\n"


def _text(value: Any) -> str:
    """JSON is YAML, and quotes whatever a name holds."""
    return json.dumps(as_tree(value), ensure_ascii=False)
