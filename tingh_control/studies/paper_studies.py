"""The paper's two studies: the cost weights, and the Monte Carlo comparison."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.model.vectors import ZERO
from tingh_control.settings.scenario import Push, Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND
from tingh_control.sim.direct import Experiment
from tingh_control.studies import figures
from tingh_control.studies.campaign import Campaign, Result
from tingh_control.studies.statistics import summarize, summary_rows

Methods = dict[str, tuple[str, dict[str, float]]]
"""By name: the profile, and what is changed in it."""

WEIGHTS: Methods = {
    f"c1/c2={ratio:g}": ("paper", {"selector.c1": 0.5 * ratio, "selector.c2": 0.5})
    for ratio in (0.5, 1, 2)
}
MONTE_CARLO: Methods = {
    "baseline": ("baseline", {}),
    **{f"paper-{radius:g}": ("paper", {"selector.margin": radius}) for radius in (0.5, 1, 3, 5)},
    "flight": ("flight", {}),
}


class Case(NamedTuple):
    """One flight of a study."""

    method: str
    run: int
    experiment: Experiment


def random_push(seed: int, run: int) -> Push:
    """Draw the paper's push: zero until 20 s, then ±15 N sideways and 0 to 15 N up."""
    forces = np.random.default_rng([seed, run]).uniform((-15, -15, 0), (15, 15, 15), (3, 3))
    return Push((0.0, 20.0, 38.0, 60.0, 80.0), (ZERO, ZERO, *map(tuple, forces.tolist())))


def fly_case(case: Case) -> Result:
    """Fly one case. The first run of each method also returns its selections, for the figures."""
    trace: list[list[float]] = []
    start = 0

    def record(time: int, topic: str, _: int, value: Any) -> None:
        nonlocal start
        if topic == topics.FLIGHT:
            start = value.mission_start
        elif topic == topics.SELECTION and 0 < start <= time and time % (SECOND // 10) == 0:
            trace.append(
                [round(x, 4) for x in ((time - start) / SECOND, value.angle, *value.wrench[:3])]
            )

    kpis = fly(case.experiment, None if case.run else record)
    return {"method": case.method, "run": case.run, **kpis, "trace": trace}


def weights(
    campaign: Campaign, methods: dict[str, Settings], scenario: Scenario, runs: int, seed: int
) -> Result:
    """Fly the nominal push under each weight."""
    summary = _compare(campaign, "weights", methods, lambda _: scenario, runs, seed)
    figures.weights(campaign.folder, _traces(campaign))
    return summary


def monte_carlo(
    campaign: Campaign, methods: dict[str, Settings], scenario: Scenario, runs: int, seed: int
) -> Result:
    """Fly every method through the same random pushes, with the same noise."""
    return _compare(
        campaign,
        "monte-carlo",
        methods,
        lambda run: replace(scenario, push=random_push(seed, run)),
        runs,
        seed,
    )


def fly_methods(
    campaign: Campaign,
    name: str,
    methods: dict[str, Settings],
    scenario: Callable[[int], Scenario],
    runs: int,
    seed: int,
) -> Result:
    """Fly each run's scenario with every method, and return the summary by method."""
    cases = (
        Case(method, run, Experiment(settings, scenario(run), seed + run))
        for run in range(runs)
        for method, settings in methods.items()
    )
    inputs = {"methods": methods, "scenario": scenario(0), "seed": seed}
    campaign.run(name, inputs, fly_case, cases, runs * len(methods))
    summary = summarize(campaign.results())
    campaign.write_csv("summary.csv", summary_rows(summary))
    return summary


def _compare(
    campaign: Campaign,
    name: str,
    methods: dict[str, Settings],
    scenario: Callable[[int], Scenario],
    runs: int,
    seed: int,
) -> Result:
    summary = fly_methods(campaign, name, methods, scenario, runs, seed)
    shown = next((m for m in ("paper-1", "c1/c2=1") if m in methods), next(iter(methods)))
    figures.polytope(campaign.folder, methods[shown])
    figures.sections(campaign.folder, methods[shown], shown, _traces(campaign)[shown])
    return campaign.finish({"study": name, "seed": seed, "methods": summary})


def _traces(campaign: Campaign) -> dict[str, figures.Trace]:
    return {
        result["method"]: result["trace"] for result in campaign.results() if result["run"] == 0
    }
