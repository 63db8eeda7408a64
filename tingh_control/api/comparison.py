"""The Monte Carlo study, with a user's selector beside ours."""

import pickle
from dataclasses import dataclass, replace
from typing import Any

from tingh_control.analysis.flight_run import fly
from tingh_control.analysis.progress import progress_bar
from tingh_control.api.arguments import Name, Parameters, checked, run_options
from tingh_control.api.flights import Selector, rule_of
from tingh_control.settings.declaration import Parameter
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.loading import changed
from tingh_control.sim.direct import Experiment, read_experiment
from tingh_control.studies.paper_studies import random_push
from tingh_control.studies.statistics import summarize, summary_table
from tingh_control.studies.workers import in_order, on_cores

_OURS = ("paper", "flight")


@dataclass(frozen=True, repr=False)
class Comparison:
    """It prints as a table."""

    methods: dict[str, Any]
    """By name, as in the JSON of `tingh study monte-carlo`."""
    runs: list[dict[str, Any]]
    """Each flight's `method`, `run` and KPIs."""

    def __repr__(self) -> str:
        return summary_table(self.methods)


def compare(
    selector: Selector,
    vehicle: Name = "paper",
    profile: Name = "flight",
    *,
    runs: int = 20,
    seed: int = 0,
    duration: float | None = None,
    parameters: Parameters = None,
) -> Comparison:
    """Fly the paper's random pushes with a selector, with the paper's and with ours, on all cores.

    All three have the same profile, pushes and noise, so only the selector differs. Each flight
    gets a fresh copy of it, and one in which it is overruled has failed.
    """
    runs = checked("runs", runs, Parameter(int, None, "", low=1, high=100_000))
    given = {"vehicle": vehicle, "profile": profile, "seed": seed, "duration": duration}
    base = read_experiment(run_options("compare", parameters, scenario="push", **given))
    name, rule = type(selector).__name__, rule_of(selector)
    try:
        packed = require("joblib.externals.loky.backend.reduction", "a comparison").dumps(rule)
    except (pickle.PicklingError, TypeError) as error:
        raise TinghError(f"selector: it cannot be copied to other processes ({error})") from None
    methods = {own: (changed(base.settings, {"selector.method": own}), b"") for own in _OURS}
    methods[f"your {name}" if name in _OURS else name] = base.settings, bytes(packed)
    pushed = (replace(base.scenario, push=random_push(base.seed, run)) for run in range(runs))
    cases = (
        (method, run, Experiment(settings, scenario, base.seed + run), copy)
        for run, scenario in enumerate(pushed)
        for method, (settings, copy) in methods.items()
    )
    results = []
    with on_cores(-1) as pool, progress_bar(runs * len(methods), "comparing", "flights") as bar:
        for result in in_order(pool, _fly, cases):
            results.append(result)
            bar.update()
    return Comparison(summarize(results), results)


def _fly(case: tuple[str, int, Experiment, bytes]) -> dict[str, Any]:
    method, run, experiment, packed = case
    kpis = fly(replace(experiment, rule=pickle.loads(packed)) if packed else experiment)
    return {"method": method, "run": run, **kpis}
