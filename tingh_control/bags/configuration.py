"""The resolved configuration that is kept with a bag."""

from dataclasses import replace
from pathlib import Path

from tingh_control.bags.reader import Bag
from tingh_control.model.lut_file import lut_for, save_lut
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import dump_layer
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.scenario_file import dump_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics


def save_configuration(folder: Path, settings: Settings, scenario: Scenario | None) -> None:
    """Write files that `--vehicle`, `--profile` and a scenario's place take as they are."""
    if settings.lut.path:
        save_lut(lut_for(settings), folder / "lut.json")
        settings = replace(settings, lut=replace(settings.lut, path="lut.json"))
    for kind in ("vehicle", "profile"):
        write_atomically(folder / f"{kind}.yaml", dump_layer(settings, kind))
    if scenario:
        write_atomically(folder / "scenario.yaml", dump_scenario(scenario))


def with_saved(options: RunOptions, bag: Path) -> RunOptions:
    """Fill in the vehicle, profile and scenario that were not given from those kept with a bag."""
    folder = bag if bag.is_dir() else bag.parent

    def given_or_saved(kind: str) -> str:
        saved = folder / f"{kind}.yaml"
        return getattr(options, kind) or (str(saved.resolve()) if saved.is_file() else "")

    vehicle, profile, scenario = map(given_or_saved, ("vehicle", "profile", "scenario"))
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
