"""The direct loop's speed and memory, and RotorPy's speed beside it if that is installed."""

import importlib.util
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.settings.loading import load_settings
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.sim.direct import Experiment
from tingh_control.studies.benchmarks.usage import resident_megabytes

_ROUNDS = 7
_BRIEF = 5.0  # s of flight, up to which a run is only a trial, and starts each command once
_ROTORPY_SHARE = 0.05  # of our flight's length, so that both take about as long
_TINGH = "from tingh_control.cli.main import main; raise SystemExit(main())"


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


def _command_times(vehicle: str, duration: float) -> tuple[dict[str, float], float]:
    """Return the seconds of `tingh sim` without `--out` and with it, and their ratio.

    Both include the start of the interpreter, as the user's wait does.
    """
    flight = [sys.executable, "-c", _TINGH, "sim", "--vehicle", vehicle, f"--duration={duration}"]
    plain: list[float] = []
    recorded: list[float] = []
    for _ in range(_ROUNDS if duration > _BRIEF else 1):
        with TemporaryDirectory() as folder:
            for times, more in ((plain, []), (recorded, ["--out", f"{folder}/flight"])):
                times.append(_seconds(partial(subprocess.run, flight + more, capture_output=True)))
    # The machine's speed drifts, so each ratio is between two runs that follow one another.
    ratio = median(after / before for before, after in zip(plain, recorded))
    return {"plain": median(plain), "out": median(recorded)}, ratio


def bench_simulator(vehicle: str, duration: float) -> dict[str, Any]:
    """Return simulated seconds per second on the push, and the cost of a long or a recorded run."""
    settings = load_settings(vehicle)

    def flight(scenario: str, length: float) -> float:
        return _seconds(
            lambda: fly(Experiment(settings, load_scenario(scenario, settings, length)))
        )

    ours, theirs = [], []
    for _ in range(_ROUNDS):
        ours.append(duration / flight("push", duration))
        if importlib.util.find_spec("rotorpy"):
            length = _ROTORPY_SHARE * duration
            theirs.append(length / _seconds(_rotorpy(length)))
    short, before = flight("hover", 0.5 * duration), resident_megabytes()
    long = flight("hover", 5.0 * duration)
    commands, out_ratio = _command_times(vehicle, duration)
    return {
        "sim_command_time": commands,
        "out_time_ratio": out_ratio,
        "sim_speed": median(ours),
        "rotorpy_speed": median(theirs) if theirs else None,
        "rotorpy_ratio": median(a / b for a, b in zip(ours, theirs)) if theirs else None,
        "long_run_time_ratio": long / short,
        "long_run_memory_ratio": resident_megabytes() / before,
        "sim_memory_mb": before,
    }
