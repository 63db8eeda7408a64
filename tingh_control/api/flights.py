"""Flying a scenario, and reading a recorded flight."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from tingh_control.allocation.own_selector import Rule
from tingh_control.analysis.flight_run import fly
from tingh_control.analysis.report.flight_log import FlightLog, read_log
from tingh_control.api.arguments import Name, Parameters, run_options
from tingh_control.api.result import FlightResult, Samples
from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.commissioning.sensor_check import as_figures, check_sensors
from tingh_control.model.airframe import Array
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.sim.direct import read_experiment


class Selector(Protocol):
    """Your own rule for the cant angle. Any object with this method will do, a `Hexarotor` too."""

    def select(self, wrench: Array, previous: float, /) -> Any:
        """Return an angle in radians, or something with an `angle`, for the desired body wrench.

        It is asked in every period while the rotors turn. `previous` is the last angle commanded.
        """


def rule_of(selector: Selector) -> Rule:
    """Return its method, or say what it lacks."""
    if isinstance(selector, type):
        raise TinghError(f"selector: give an object, such as {selector.__name__}(), not the class")
    if not callable(getattr(selector, "select", None)):
        raise TinghError(
            f"selector: {type(selector).__name__} has no method select(wrench, previous)"
        )
    return selector.select


def simulate(
    scenario: Name = "push",
    vehicle: Name = "paper",
    profile: Name = "flight",
    *,
    selector: Selector | None = None,
    seed: int = 0,
    duration: float | None = None,
    physics: str = "builtin",
    parameters: Parameters = None,
) -> FlightResult:
    """Fly a scenario as `tingh sim` does. A failed flight is a result too: see its outcome.

    Where `selector` gives no angle within the servo's range, the profile's own is flown instead,
    with a warning and a count in `kpis["overruled_steps"]`.
    """
    options = run_options(
        "simulate",
        parameters,
        scenario=scenario,
        vehicle=vehicle,
        profile=profile,
        seed=seed,
        duration=duration,
        physics=physics,
    )
    experiment = read_experiment(options)
    if experiment.scenario.on_request:
        raise TinghError(f"{options.scenario} waits for requests; fly it with Pilot.simulated")
    if selector is not None:
        experiment = replace(experiment, rule=rule_of(selector))
    samples = Samples()
    log = FlightLog(experiment.settings, experiment.scenario, topics.RECORDED, samples.add)
    kpis = fly(experiment, log.hear) | {"seed": options.seed, "physics": options.physics}
    if count := kpis.get("overruled_steps"):
        words = f"the selector was overruled in {count} steps: {kpis['overruled_because']}"
        warnings.warn(words, RuntimeWarning, stacklevel=2)
    return FlightResult(kpis, log, samples, experiment.settings)


def read_bag(
    path: Name,
    vehicle: Name | None = None,
    *,
    namespace: str = "",
    remap: dict[str, str] | None = None,
    parameters: Parameters = None,
) -> FlightResult:
    """Read a bag or a PX4 log as `tingh report` does. `remap` takes the bag's topics to ours.

    What cannot be read is left out, with a warning.
    """
    options = run_options("read_bag", parameters, bag=path, vehicle=vehicle, namespace=namespace)
    remaps = parse_remaps([f"{theirs}:={ours}" for theirs, ours in (remap or {}).items()])
    with Bag(Path(options.bag).expanduser(), remaps, options.namespace) as bag:
        options, settings = settings_for_bag(options, bag)
        scenario = load_scenario(options.scenario, None) if options.scenario else None
        log = read_log(bag, settings, scenario, (samples := Samples()).add)
        sensors = {"sensors": as_figures(check_sensors(bag, settings))} if bag.px4_log else {}
    for words in bag.problems + (["the end, which was cut off"] if bag.was_cut else []):
        warnings.warn(f"{bag.path}: left out: {words}", RuntimeWarning, stacklevel=2)
    return FlightResult(log.kpis() | sensors, log, samples, settings)
