"""The Monte Carlo study, with a user's selector or controller beside ours."""

import pickle
from dataclasses import dataclass, replace
from typing import Any

from tingh_control.analysis.flight_run import fly
from tingh_control.analysis.progress import progress_bar
from tingh_control.api.arguments import Name, Parameters, checked, run_options
from tingh_control.api.own_code import Controller, Selector, with_own_code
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
    selector: Selector | None = None,
    vehicle: Name = "paper",
    profile: Name = "flight",
    *,
    controller: Controller | None = None,
    runs: int = 20,
    seed: int = 0,
    duration: float | None = None,
    parameters: Parameters = None,
) -> Comparison:
    """Fly the paper's random pushes with your code, and with the paper's selector and ours.

    All three have the same profile, pushes and noise, so only your code differs. Each flight gets
    a fresh copy of it, and one in which it is overruled has failed. It runs on all cores.
    """
    own = {"selector": selector, "controller": controller}
    if not (kinds := [kind for kind, code in own.items() if code is not None]):
        raise TinghError("compare: give a selector, a controller, or both")
    runs = checked("runs", runs, Parameter(int, None, "", low=1, high=100_000))
    given = {"vehicle": vehicle, "profile": profile, "seed": seed, "duration": duration}
    base = read_experiment(run_options("compare", parameters, scenario="push", **given))
    with_own_code(base, selector, controller)  # it refuses what is neither
    name = " and ".join(dict.fromkeys(type(own[kind]).__name__ for kind in kinds))
    try:
        packed = require("joblib.externals.loky.backend.reduction", "a comparison").dumps(own)
    except (pickle.PicklingError, TypeError) as error:
        raise TinghError(
            f"{' or '.join(kinds)}: it cannot be copied to other processes ({error})"
        ) from None
    methods = {ours: (changed(base.settings, {"selector.method": ours}), b"") for ours in _OURS}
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
    kpis = fly(with_own_code(experiment, **pickle.loads(packed)) if packed else experiment)
    return {"method": method, "run": run, **kpis}
