"""Every way of losing the vehicle to PX4, flown on the user's own build of it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tingh_control.bags.configuration import save_configuration, with_saved
from tingh_control.chain import CHAIN
from tingh_control.launching.offline_graphs import sim_graph
from tingh_control.launching.runner import await_kpis, free_domain, running
from tingh_control.model.airframe import GRAVITY
from tingh_control.model.vectors import ZERO, scale
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import Faults, Push, ReferenceSpec, Scenario, SwaySpec
from tingh_control.settings.schema import Settings
from tingh_control.sim.outcome import HANDED_OVER
from tingh_control.sim.px4.processes import AGENT
from tingh_control.studies.campaign import Campaign, Result

HARDEST_TOUCHDOWN = 1.0  # m/s
STEEPEST_TOUCHDOWN = 20.0  # degrees
FARTHEST = 0.6  # m from where the failsafe began, at any time, under a lasting push

_HEIGHT, _CLIMB_TIME = 1.5, 3.0
_PUSH = (0.186, -0.14, 0.0)  # of the weight: 8 N on the paper's vehicle
# When the failure comes. PX4's land detector needs about 4 s of a still hover to go wrong.
_SITUATIONS = {"hover": 15.0, "push": 8.0, "move": 12.0, "lasting push": 8.0}
_LASTING = "lasting push"
# What the outcome must say.
_FAILURES = {
    **{f"{node} killed": f"{HANDED_OVER}: actuator/command is silent" for node in CHAIN},
    "state_estimator killed": f"{HANDED_OVER}: state is silent",
    "wrench_filter killed": "failsafe, landed: wrench/filtered is silent",
    "supervisor killed": f"{HANDED_OVER}: flight/state is silent",
    "px4_bridge killed": f"{HANDED_OVER}: actuator/ready is silent",
    "MoCap lost": f"{HANDED_OVER}: state is silent",
    "agent stalled": f"{HANDED_OVER}: the link to PX4 is lost",
    "pilot took over": f"{HANDED_OVER}: the pilot took over",
}
# Here PX4 is not asked to hold a place, or has no MoCap to hold it by.
_NOT_PX4S_PLACE = ("wrench_filter killed", "MoCap lost", "pilot took over")
DEFAULT_RUNS = len(_FAILURES) * len(_SITUATIONS)
EARLY_DEFAULT_RUNS = DEFAULT_RUNS - len(_FAILURES)  # version 0.2.0 had no lasting push
_FIGURES = (
    "touchdown_speed",
    "touchdown_tilt_deg",
    "failsafe_tilt_deg",
    "failsafe_drift",
    "travel_after_push",
    "failsafe_reach",
)


class Case(NamedTuple):
    """One flight with one failure."""

    run: int
    fault: str
    situation: str
    settings: Settings
    seed: int
    px4: str
    log: Path


def scenario_of(failure: str, situation: str, settings: Settings) -> Scenario:
    """Climb, get into the situation, and fail. A killed node is not the scenario's doing."""
    at = _SITUATIONS[situation]
    path, push = ReferenceSpec((0.0, _CLIMB_TIME), (ZERO, (0.0, 0.0, _HEIGHT))), None
    force = scale(_PUSH, settings.airframe.mass * GRAVITY)
    if situation == "push":  # it outlasts the failure by half a second, and fades in another half
        push = Push((4.0, 6.0, at + 0.5, at + 1.0), (ZERO, force, force, ZERO))
    elif situation == _LASTING:  # down to the ground
        push = Push((4.0, 6.0), (ZERO, force))
    elif situation == "move":  # the failure comes at the highest speed, 1 m/s
        path = replace(path, sway=SwaySpec(at - 8.0, at + 20.0, (1.273, 0.0, 0.0), (8.0,) * 3))
    faults = {
        "MoCap lost": Faults(mocap_gap=((at, 1000.0),)),
        "agent stalled": Faults(agent_stall=((at, 0.4),)),
        "pilot took over": Faults(pilot_takeover=at),
    }.get(failure, Faults())
    return Scenario(duration=at + 40.0, reference=path, push=push, faults=faults)


def _fly(case: Case) -> Result:
    victim = case.fault.removesuffix(" killed")
    with TemporaryDirectory() as folder, free_domain() as domain, case.log.open("ab") as log:
        scenario = scenario_of(case.fault, case.situation, case.settings)
        save_configuration(Path(folder), case.settings, scenario)
        options = RunOptions(
            seed=case.seed,
            lockstep=True,
            px4=case.px4,
            domain_id=domain,
            rviz=False,
            graph_json=True,
        )
        with running(sim_graph(with_saved(options, Path(folder))), log) as started:

            def kill_in_time(time: float) -> None:
                if victim in started and time >= _SITUATIONS[case.situation]:
                    started[victim].kill()

            return await_kpis(started, "plant_sim", kill_in_time)


def fly_case(case: Case) -> Result:
    """Fly through the nodes and PX4, down to the ground."""
    case.log.parent.mkdir(exist_ok=True)
    kpis = _fly(case)
    if kpis["outcome"].startswith(AGENT):  # it can crash as it starts, before anything has flown
        kpis = _fly(case)
    is_gentle = (
        kpis.get("touchdown_speed", float("inf")) <= HARDEST_TOUCHDOWN
        and kpis["touchdown_tilt_deg"] < STEEPEST_TOUCHDOWN
    )
    must_hold = case.situation == _LASTING and case.fault not in _NOT_PX4S_PLACE
    holds_place = not must_hold or kpis.get("failsafe_reach", 0.0) <= FARTHEST
    is_named = kpis["outcome"].startswith(_FAILURES[case.fault])
    return {
        **{key: getattr(case, key) for key in ("run", "fault", "situation")},
        "outcome": kpis["outcome"],
        "survived": is_gentle and holds_place and is_named,
        **{key: kpis.get(key) for key in _FIGURES},
    }


def handover_study(
    campaign: Campaign, settings: Settings, px4: str, runs: int, seed: int
) -> Result:
    """Take the failures in turn, each in every situation."""
    cases = islice(_cases(settings, px4, seed, campaign.folder.resolve()), runs)
    campaign.run(
        "handover", {"settings": settings, "px4": px4, "seed": seed}, fly_case, cases, runs
    )
    results = list(campaign.results())
    placed = [r for r in results if r["fault"] not in _NOT_PX4S_PLACE]

    def worst(key: str, among: list[Result]) -> float | None:
        return max((r[key] for r in among if r.get(key) is not None), default=None)

    return campaign.finish(
        {
            "study": "handover",
            "seed": seed,
            "cases": len(results),
            "survived": sum(r["survived"] for r in results),
            "worst_impact": worst("touchdown_speed", results),
            "worst_touchdown_tilt_deg": worst("touchdown_tilt_deg", results),
            "worst_tilt_deg": worst("failsafe_tilt_deg", results),
            "worst_drift": worst("failsafe_drift", placed),
            "worst_travel_after_push": worst("travel_after_push", placed),
            "worst_reach_under_lasting_push": worst(
                "failsafe_reach", [r for r in placed if r["situation"] == _LASTING]
            ),
            "failed": [r for r in results if not r["survived"]],
        }
    )


def _cases(settings: Settings, px4: str, seed: int, folder: Path) -> Iterator[Case]:
    # Three and ten have no common factor, so stepping both lists gives every pair in turn.
    failures, passing = list(_FAILURES), [name for name in _SITUATIONS if name != _LASTING]
    for run in count():
        is_lasting = run % DEFAULT_RUNS >= EARLY_DEFAULT_RUNS
        situation = _LASTING if is_lasting else passing[run % len(passing)]
        failure, log = failures[run % len(failures)], folder / "logs" / f"{run}.log"
        yield Case(run, failure, situation, settings, seed + run, px4, log)
