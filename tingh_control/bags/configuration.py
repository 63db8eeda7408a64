"""The resolved configuration that is kept with a bag."""

import json
from dataclasses import replace
from pathlib import Path

from tingh_control.bags.reader import Bag
from tingh_control.model.lut_file import lut_for, save_lut
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import DEFAULT_PROFILE, DEFAULT_VEHICLE, dump_layer
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.scenario_file import dump_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics

Names = dict[str, str]
"""What the vehicle, the profile and the scenario were called, and any overrides under `set`."""

_NAMES, _KINDS = "names.json", ("vehicle", "profile", "scenario")
_LONGEST_NAMES = 65_536  # bytes of that file that are read


def save_configuration(
    folder: Path, settings: Settings, scenario: Scenario | None, names: Names | None = None
) -> None:
    """Write files that `--vehicle`, `--profile` and a scenario's place take as they are."""
    if names:
        write_atomically(folder / _NAMES, json.dumps(names) + "\n")
    if settings.lut.path:
        save_lut(lut_for(settings), folder / "lut.json")
        settings = replace(settings, lut=replace(settings.lut, path="lut.json"))
    for kind in ("vehicle", "profile"):
        write_atomically(folder / f"{kind}.yaml", dump_layer(settings, kind))
    if scenario:
        write_atomically(folder / "scenario.yaml", dump_scenario(scenario))


def names_of(options: RunOptions, bag: Path | None = None) -> Names:
    """Return the names of a run. A file that was kept with `bag` has the name of its source."""
    folder = _folder_of(bag).resolve() if bag else None
    saved = _saved_names(folder) if folder else {}
    defaults = {"vehicle": DEFAULT_VEHICLE, "profile": DEFAULT_PROFILE, "scenario": ""}
    names, overrides = {}, [options.set]
    for kind in _KINDS:
        given = Path(getattr(options, kind) or defaults[kind])
        is_saved = folder is not None and given == folder / f"{kind}.yaml"
        names[kind] = saved.get(kind, f"{given.name} of the bag") if is_saved else given.name
        if is_saved and kind == "vehicle":
            overrides.insert(0, saved.get("set", ""))
    return names | {"set": " ".join(overrides).strip()}


def _saved_names(folder: Path) -> Names:
    """Older bags have none, and a damaged file costs nothing but the names."""
    try:
        with (folder / _NAMES).open("rb") as stream:
            return {key: str(name) for key, name in json.loads(stream.read(_LONGEST_NAMES)).items()}
    except (OSError, ValueError, AttributeError, RecursionError):
        return {}


def _folder_of(bag: Path) -> Path:
    return bag if bag.is_dir() else bag.parent


def with_saved(options: RunOptions, bag: Path) -> RunOptions:
    """Fill in the vehicle, profile and scenario that were not given from those kept with a bag."""
    folder = _folder_of(bag).resolve()

    def given_or_saved(kind: str) -> str:
        saved = folder / f"{kind}.yaml"
        return getattr(options, kind) or (str(saved) if saved.is_file() else "")

    vehicle, profile, scenario = map(given_or_saved, _KINDS)
    return replace(options, vehicle=vehicle, profile=profile, scenario=scenario)


def settings_for_bag(options: RunOptions, bag: Bag) -> tuple[RunOptions, Settings]:
    """As `with_saved`, and tell the bag of the vehicle.

    Where no file describes the vehicle, it has an IMU if the bag has one.
    """
    options = with_saved(options, bag.path)
    if not options.vehicle and topics.IMU in bag.names:
        options = replace(options, set=f"imu.enabled=true {options.set}".strip())
    settings = options.settings()
    bag.use_vehicle(settings)
    return options, settings
