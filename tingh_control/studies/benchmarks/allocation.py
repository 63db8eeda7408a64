"""The time from a desired wrench to a command, for each profile and for CasADi."""

from collections.abc import Callable
from functools import partial
from math import dist
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from tingh_control.allocation.allocator import Allocator
from tingh_control.allocation.cant_selector import make_selector
from tingh_control.allocation.sqp_baseline import ANGLE_UNIT, SqpBaseline
from tingh_control.analysis.flight_run import fly
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import Wrench
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed, load_settings
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.sim.direct import Experiment
from tingh_control.studies.benchmarks.casadi_peer import CasadiSqp

_BLOCK = 500  # steps that one contender runs before the next, so that all meet the same machine
_ROUNDS = 9  # over all wrenches, of which the median counts; SciPy takes too long for more than one
_FAST = ("paper", "flight")
CASADI = "casadi"


class _Ours:
    """One of our profiles, from its start."""

    def __init__(self, settings: Settings) -> None:
        self._select = make_selector(settings, lut_for(settings)).step
        self._allocate, self._dt = Allocator(settings).step, 1.0 / settings.mocap.rate

    def run(self, wrenches: list[Wrench]) -> None:
        """Answer the wrenches."""
        select, allocate, dt = self._select, self._allocate, self._dt
        for wrench in wrenches:
            allocate(select(wrench, dt), dt)  # type: ignore[arg-type]

    def command(self, wrench: Wrench) -> tuple[float, ...]:
        """Answer one, and return the rotor speeds and the cant angle."""
        selection = self._select(wrench, self._dt)
        command = selection and self._allocate(selection, self._dt)
        assert command
        return (*command.rotor_speeds, command.cant_angle)


class _Casadi:
    """The same for CasADi's solver."""

    def __init__(self, solver: CasadiSqp) -> None:
        solver.reset()
        self.command = solver.step

    def run(self, wrenches: list[Wrench]) -> None:
        """Answer the wrenches."""
        step = self.command
        for wrench in wrenches:
            step(wrench)


_Contender = _Ours | _Casadi


def record_wrenches(vehicle: str, duration: float) -> list[Wrench]:
    """Return the desired wrenches of the nominal push, flown with the paper's profile and noise."""
    settings, wrenches, airborne = load_settings(vehicle, "paper"), [], False

    def record(time: int, topic: str, stamp: int, value: Any) -> None:
        nonlocal airborne
        if topic == topics.FLIGHT:
            airborne = value.is_airborne
        elif topic == topics.DESIRED and airborne:
            wrenches.append(value)

    fly(Experiment(settings, load_scenario("push", settings, duration)), record)
    return wrenches


def bench_allocation(vehicle: str, duration: float) -> dict[str, Any]:
    """Return times in seconds by contender, their ratios, and the accuracy of the two solvers."""
    wrenches, baseline = record_wrenches(vehicle, duration), load_settings(vehicle, "baseline")
    makers: dict[str, Callable[[], _Contender]] = {}
    for name in _FAST:
        settings = load_settings(vehicle, name)
        fine = changed(settings, {"lut.step_deg": settings.lut.step_deg / 10.0})
        makers |= {name: partial(_Ours, settings), f"fine {name}": partial(_Ours, fine)}
    try:
        makers[CASADI], skipped = partial(_Casadi, CasadiSqp(baseline)), {}
    except TinghError as error:
        skipped = {"casadi_skipped": str(error)}
    rounds = [_mean_times(makers, wrenches) for _ in range(_ROUNDS)]
    mean = {name: median(each[name] for each in rounds) for name in makers}
    steps = {name: _step_by_step(makers[name](), wrenches) for name in makers if "fine" not in name}
    steps["baseline"] = _step_by_step(_Ours(baseline), wrenches)
    mean["baseline"] = float(np.mean(steps["baseline"][0]))
    shown = [name for name in ("baseline", CASADI, *_FAST) if name in steps]
    solvers = {n: accuracy(baseline, wrenches, steps[n][1]) for n in shown if n not in _FAST}
    return skipped | {
        "allocation_time": {name: mean[name] for name in shown},
        "allocation_time_p99": {name: float(np.percentile(steps[name][0], 99)) for name in shown},
        "speedup": mean["baseline"] / mean["flight"],
        "speedup_paper": mean["baseline"] / mean["paper"],
        "speedup_casadi": mean[CASADI] / mean["flight"] if CASADI in mean else None,
        "fine_lut_ratio": {name: mean[f"fine {name}"] / mean[name] for name in _FAST},
        "solver_objective": {name: found[0] for name, found in solvers.items()},
        "solver_wrench_error": {name: found[1] for name, found in solvers.items()},
    }


def accuracy(
    settings: Settings, wrenches: list[Wrench], commands: list[tuple[float, ...]]
) -> tuple[float, float]:
    """Return the means of the baseline's objective, and of the norm of the wrench's error."""
    lut = lut_for(settings)
    judge, airframe = SqpBaseline(settings, lut), lut.airframe
    objectives, errors = [], []
    for wrench, (*speeds, angle) in zip(wrenches, commands):
        unknowns = np.append(airframe.thrust_coefficient * np.square(speeds), angle / ANGLE_UNIT)
        objectives.append(judge.cost(unknowns, np.array(wrench))[0])
        errors.append(dist(airframe.wrench(angle, tuple(speeds)), wrench))
        judge.angle = angle
    return float(np.mean(objectives)), float(np.mean(errors))


def _mean_times(
    makers: dict[str, Callable[[], _Contender]], wrenches: list[Wrench]
) -> dict[str, float]:
    """Time whole blocks, since to read the clock takes a good part of one step."""
    contenders, spent = {name: make() for name, make in makers.items()}, dict.fromkeys(makers, 0.0)
    for start in range(0, len(wrenches), _BLOCK):
        block = wrenches[start : start + _BLOCK]
        for name, contender in contenders.items():
            started = perf_counter()
            contender.run(block)
            spent[name] += perf_counter() - started
    return {name: seconds / len(wrenches) for name, seconds in spent.items()}


def _step_by_step(
    contender: _Contender, wrenches: list[Wrench]
) -> tuple[list[float], list[tuple[float, ...]]]:
    """Return the time and the command of each step."""
    times, commands = [], []
    for wrench in wrenches:
        started = perf_counter()
        commands.append(contender.command(wrench))
        times.append(perf_counter() - started)
    return times, commands
