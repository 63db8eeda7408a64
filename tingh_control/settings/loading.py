"""From vehicle and profile files to validated settings, and back."""

from contextlib import suppress
from functools import lru_cache, reduce
from math import hypot
from pathlib import Path
from typing import Any

import yaml

from tingh_control.settings.consistency import conflicts
from tingh_control.settings.declaration import as_tree, build, parameters
from tingh_control.settings.errors import TinghError
from tingh_control.settings.resources import find_config
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import sized_defaults
from tingh_control.settings.yaml_file import Entries, Entry, read_entries

FORMAT_VERSION = 1
DEFAULT_VEHICLE = "paper"
DEFAULT_PROFILE = "flight"
PARAMETERS = dict(parameters(Settings))

_WRAPPER = "/**.ros__parameters."
_MAX_BASES = 8


def load_settings(
    vehicle: str = DEFAULT_VEHICLE, profile: str = DEFAULT_PROFILE, overrides: Entries | None = None
) -> Settings:
    """Merge a vehicle, a profile and overrides; the later one wins."""
    entries = {**read_layer("vehicle", vehicle), **read_layer("profile", profile)}
    return _validate({**entries, **(overrides or {})}, vehicle)


def changed(settings: Settings, values: dict[str, Any], origin: str = "parameter") -> Settings:
    """Return the settings with some dotted keys replaced, validated like a file's."""
    return _validate(as_entries(flatten(settings), "") | as_entries(values, origin), origin)


def as_entries(values: dict[str, Any], origin: str) -> Entries:
    """Give plain values one origin."""
    return {key: Entry(value, origin) for key, value in values.items()}


def flatten(settings: Settings) -> dict[str, Any]:
    """Return every value under its dotted key."""
    return {key: reduce(getattr, key.split("."), settings) for key in PARAMETERS}


@lru_cache(maxsize=2)  # a run keeps both layers twice: with its results, and with its bag
def dump_layer(settings: Settings, kind: str) -> str:
    """Write the vehicle or the profile part of the settings as a ROS parameter file."""
    tree: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for key, value in flatten(settings).items():
        if PARAMETERS[key].method == (kind == "profile") and value != ():
            group, name = key.split(".")
            tree.setdefault(group, {})[name] = as_tree(value)
    return dump_yaml({"/**": {"ros__parameters": tree}})


def dump_yaml(tree: dict[str, Any]) -> str:
    """Write YAML in the order given."""
    return yaml.safe_dump(tree, sort_keys=False, default_flow_style=None, allow_unicode=True)


def pop_version(entries: Entries) -> None:
    """Check and remove a file's `format_version`. A file without one is of version 1."""
    value, origin = entries.pop("format_version", Entry(FORMAT_VERSION, ""))
    if str(value) not in (str(FORMAT_VERSION), f"{FORMAT_VERSION}.0"):
        raise TinghError(
            f"{origin}: format_version: this release reads {FORMAT_VERSION}, not {value!r}; "
            "update tingh_control"
        )


def read_layer(kind: str, name: str, folder: Path = Path(), depth: int = 0) -> Entries:
    """Read a vehicle or profile, on top of the one that its `base` key names."""
    path = find_config(kind, name, folder)
    entries = {}
    for key, entry in read_entries(path).items():
        if not key.startswith(_WRAPPER):
            raise TinghError(
                f"{entry.origin}: {key[:80]!r} is not under '/**:' and 'ros__parameters:'; "
                f"a {kind} is a ROS parameter file"
            )
        key = key.removeprefix(_WRAPPER)
        if kind == "vehicle" and key in PARAMETERS and PARAMETERS[key].method:
            raise TinghError(f"{entry.origin}: {key} is a method option; move it to a profile")
        if kind == "profile" and key.startswith("airframe."):
            raise TinghError(f"{entry.origin}: {key} describes the vehicle; move it to that file")
        if key == "lut.path" and entry.value and isinstance(entry.value, str):
            entry = Entry(str(path.parent.resolve() / Path(entry.value).expanduser()), entry.origin)
        entries[key] = entry
    pop_version(entries)
    if "base" not in entries:
        return entries
    base, origin = entries.pop("base")
    if depth == _MAX_BASES:
        raise TinghError(f"{origin}: base: more than {_MAX_BASES} files deep; is it a cycle?")
    try:
        find_config(kind, str(base), path.parent)
    except TinghError as error:
        raise TinghError(f"{origin}: base: {error}") from None
    return read_layer(kind, str(base), path.parent, depth + 1) | entries


def _validate(entries: Entries, source: str) -> Settings:
    entries = entries | _arm_of_the_hubs(entries)
    settings = build(Settings, entries, source)
    defaults = sized_defaults(settings.airframe)
    if left_out := {key: _within_range(key, defaults[key]) for key in defaults.keys() - entries}:
        settings = build(Settings, entries | as_entries(left_out, source), source)
    for keys, cause in conflicts(settings):
        origins = dict.fromkeys(entries[k].origin for k in keys if k in entries)
        raise TinghError(
            f"{', '.join(filter(None, origins)) or source}: {', '.join(keys)}: {cause}"
        )
    return settings


def _arm_of_the_hubs(entries: Entries) -> Entries:
    """Return `airframe.arm_length` where `rotor_positions` decides it, and else nothing."""
    key, arm = "airframe.rotor_positions", "airframe.arm_length"
    positions, origin = entries.get(key, Entry((), ""))
    distances = [PARAMETERS[arm].low]  # for a list that `build` or `conflicts` is about to refuse
    with suppress(ValueError):
        flat = PARAMETERS[key].coerce(positions)
        if not flat:
            return {}
        distances = list(map(hypot, flat[0::3], flat[1::3])) or distances
    return {arm: Entry(_within_range(arm, round(sum(distances) / len(distances), 6)), origin)}


def _within_range(key: str, value: Any) -> Any:
    """A value that the user has not typed must not be refused."""
    if isinstance(value, tuple):
        return tuple(_within_range(key, part) for part in value)
    return min(max(value, PARAMETERS[key].low), PARAMETERS[key].high)
