"""Flying a scenario, and reading a recorded flight."""

import warnings
from pathlib import Path

from tingh_control.analysis.flight_run import fly
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.analysis.report.log_reader import read_log
from tingh_control.api.arguments import Name, Parameters, Scenario, name_or_tree, run_options
from tingh_control.api.own_code import Controller, Selector, with_own_code
from tingh_control.api.result import FlightResult, Samples
from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.commissioning.sensor_check import as_figures, check_sensors
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.sim.direct import read_experiment


def simulate(
    scenario: Scenario = "push",
    vehicle: Name = "paper",
    profile: Name = "flight",
    *,
    selector: Selector | None = None,
    controller: Controller | None = None,
    seed: int = 0,
    duration: float | None = None,
    physics: str = "builtin",
    parameters: Parameters = None,
) -> FlightResult:
    """Fly a scenario as `tingh sim` does. A failed flight is a result too: see its outcome.

    The scenario may be a dict with the keys of its file. Where your `selector` or `controller`
    fails, ours is flown instead, with a warning and a count in `kpis["overruled_steps"]`.
    """
    name, tree = name_or_tree(scenario)
    options = run_options(
        "simulate",
        parameters,
        scenario=name,
        vehicle=vehicle,
        profile=profile,
        seed=seed,
        duration=duration,
        physics=physics,
    )
    experiment = with_own_code(read_experiment(options, tree), selector, controller)
    if experiment.scenario.on_request:
        name = options.scenario or "the scenario"
        raise TinghError(f"{name} waits for requests; fly it with Pilot.simulated")
    samples = Samples()
    log = FlightLog(
        experiment.settings, experiment.scenario, topics.RECORDED, samples.add, measures=False
    )
    kpis = fly(experiment, log.hear) | {"seed": options.seed, "physics": options.physics}
    if count := kpis.get("overruled_steps"):
        words = f"the {kpis['overruled']} was overruled in {count} steps"
        warnings.warn(f"{words}: {kpis['overruled_because']}", RuntimeWarning, stacklevel=2)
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
