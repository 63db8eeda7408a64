"""The time from a desired wrench to a command, for each profile on the same wrenches."""

from time import perf_counter
from typing import Any

import numpy as np

from tingh_control.allocation.allocator import Allocator
from tingh_control.allocation.cant_selector import make_selector
from tingh_control.analysis.flight_run import fly
from tingh_control.model.lut import build_lut
from tingh_control.model.vectors import Wrench
from tingh_control.settings.loading import changed, load_settings
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.sim.direct import Experiment

_BLOCK = 500  # steps that one contender runs before the next, so that all meet the same machine
_FAST = ("paper", "flight")


class _Contender:
    def __init__(self, settings: Settings) -> None:
        self._select = make_selector(settings, build_lut(settings)).step
        self._allocate = Allocator(settings).step
        self._dt = 1.0 / settings.mocap.rate
        self.times: list[float] = []

    def run(self, wrenches: list[Wrench]) -> None:
        select, allocate, dt = self._select, self._allocate, self._dt
        for wrench in wrenches:
            started = perf_counter()
            selection = select(wrench, dt)
            assert selection is not None
            allocate(selection, dt)
            ended = perf_counter()
            self.times.append(ended - started)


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
    """Return times in seconds by profile, and their ratios."""
    wrenches = record_wrenches(vehicle, duration)
    settings = {name: load_settings(vehicle, name) for name in ("baseline", *_FAST)}
    for name in _FAST:
        settings[f"fine {name}"] = changed(
            settings[name], {"lut.step_deg": settings[name].lut.step_deg / 10.0}
        )
    contenders = {name: _Contender(each) for name, each in settings.items()}
    for start in range(0, len(wrenches), _BLOCK):
        for contender in contenders.values():
            contender.run(wrenches[start : start + _BLOCK])
    mean = {name: float(np.mean(contender.times)) for name, contender in contenders.items()}
    return {
        "allocation_time": {name: mean[name] for name in ("baseline", *_FAST)},
        "allocation_time_p99": {
            name: float(np.percentile(contenders[name].times, 99)) for name in ("baseline", *_FAST)
        },
        "speedup": mean["baseline"] / mean["flight"],
        "speedup_paper": mean["baseline"] / mean["paper"],
        "fine_lut_ratio": {name: mean[f"fine {name}"] / mean[name] for name in _FAST},
    }
