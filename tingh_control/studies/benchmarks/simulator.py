"""The direct loop's speed and memory, and RotorPy's speed beside it if that is installed."""

import importlib.util
from collections.abc import Callable
from importlib import import_module
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.settings.loading import load_settings
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.sim.direct import Experiment
from tingh_control.studies.benchmarks.usage import resident_megabytes

_ROUNDS = 3


def _seconds(action: Callable[[], object]) -> float:
    started = perf_counter()
    action()
    return perf_counter() - started


def _rotorpy(duration: float) -> Callable[[], object]:
    """RotorPy's own basic example: its quadrotor and SE(3) controller on a circle, at 100 Hz."""
    vehicle = import_module("rotorpy.vehicles.crazyflie_params").quad_params
    environment = import_module("rotorpy.environments").Environment(
        vehicle=import_module("rotorpy.vehicles.multirotor").Multirotor(vehicle),
        controller=import_module("rotorpy.controllers.quadrotor_control").SE3Control(vehicle),
        trajectory=import_module("rotorpy.trajectories.circular_traj").ThreeDCircularTraj(
            radius=np.array([1, 1, 0])
        ),
        sim_rate=100,
    )
    return lambda: environment.run(t_final=duration, terminate=False, plot=False, verbose=False)


def bench_simulator(vehicle: str, duration: float) -> dict[str, Any]:
    """Return simulated seconds per second on the push, and the cost of a run ten times as long."""
    settings = load_settings(vehicle)

    def flight(scenario: str, length: float) -> float:
        return _seconds(
            lambda: fly(Experiment(settings, load_scenario(scenario, settings, length)))
        )

    ours, theirs = [], []
    for _ in range(_ROUNDS):
        ours.append(duration / flight("push", duration))
        if importlib.util.find_spec("rotorpy"):
            theirs.append(0.25 * duration / _seconds(_rotorpy(0.25 * duration)))
    short, before = flight("hover", 0.5 * duration), resident_megabytes()
    long = flight("hover", 5.0 * duration)
    return {
        "sim_speed": median(ours),
        "rotorpy_speed": median(theirs) if theirs else None,
        "rotorpy_ratio": median(a / b for a, b in zip(ours, theirs)) if theirs else None,
        "long_run_time_ratio": long / short,
        "long_run_memory_ratio": resident_megabytes() / before,
        "sim_memory_mb": before,
    }
