"""What a flawed vehicle must manage: each flight, its figures, and the limit on each."""

from dataclasses import replace
from hashlib import sha256
from math import cos, dist, sin, sqrt, tau
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tingh_control.analysis.contacts import FORCE_SETTLING_TIME
from tingh_control.analysis.flight_run import fly
from tingh_control.bags.reader import Bag
from tingh_control.commissioning.vibration import vibration_in
from tingh_control.model.airframe import Array
from tingh_control.model.vectors import ZERO, Vector
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario import (
    Faults,
    InspectionSpec,
    Push,
    RotorStop,
    Wall,
    Wind,
)
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, ContactPhase
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED
from tingh_control.studies.campaign import Campaign, Result
from tingh_control.studies.manifest import EARLY_VERSIONS, as_early_versions_read

_SLOW_MOTORS, _SLOWER_SERVO = 0.08, 0.016  # s
_UNITS = {
    "tilt_max_deg": "°",
    "cant_mean_deg": "°",
    "rotor_jitter": " Hz",
    "force_error_rms": " N",
    "drift": " m",
    "touchdown_speed": " m/s",
}
_LANDS = {"touchdown_speed": 0.6}

LIMITS: dict[str, dict[str, float]] = {
    "hover": {"position_rms": 3e-3, "tilt_max_deg": 0.6, "rotor_jitter": 1.5, "cant_mean_deg": 16},
    "unfelt push": {"position_max": 0.055},
    "wind": {"position_rms": 0.012},
    "eight": {"position_rms": 0.006, "tilt_max_deg": 1.0},
    "eight, polled": {"position_rms": 0.010, "rotor_jitter": 3.0},
    "eight, slow actuators": {"position_rms": 0.012},
    "eight, slower than the file": {"position_max": 0.1},
    "eight, no MoCap for 1 s": {"position_max": 0.1},
    "press": {"force_error_rms": 0.3},
    "rotor stops in hover": {"drift": 0.3, "tilt_max_deg": 20.0, **_LANDS},
    "rotor stops on the move": _LANDS,
    "rotor stops under a push": _LANDS,
}
"""By flight and KPI, in SI units and degrees."""
LIMITS_UNDER_VIBRATION: dict[str, dict[str, float]] = {
    "hover": {"rotor_jitter": 2.6},
    "eight": {"position_rms": 0.007, "rotor_jitter": 3.0},
    "eight, no MoCap for 1 s": {"position_max": 0.3},
}
"""These replace or join the above where the IMU is shaken as in a real flight. The jitter is that
of a flight without any IMU."""
DEFAULT_SEEDS = 10


def limits_for(settings: Settings, is_recorded: bool = False) -> dict[str, dict[str, float]]:
    """Return the limits. That on the cant judges the selector, and so is not for a fixed cant.

    `is_recorded` says that a real flight's vibration is played.
    """
    vibrates = is_recorded or any(settings.vibration.acceleration + settings.vibration.rate)
    replaced = LIMITS_UNDER_VIBRATION if vibrates else {}
    left_out = "cant_mean_deg" if settings.servo.is_fixed else ""
    return {
        flight: {
            key: limit
            for key, limit in (limits | replaced.get(flight, {})).items()
            if key != left_out
        }
        for flight, limits in LIMITS.items()
    }


class Case(NamedTuple):
    """One flight with one seed."""

    flight: str
    experiment: Experiment


def make_case(
    flight: str,
    settings: Settings,
    seed: int,
    physics: str = "builtin",
    vibration: Array | None = None,
) -> Case:
    """Return a flight of `LIMITS`. The seed also draws its directions, moments and rotor."""
    random = np.random.default_rng([seed, 10])
    bearing, moment = random.uniform(0.0, tau), round(random.uniform(9.0, 17.0), 2)

    def level(size: float) -> Vector:
        return size * cos(bearing), size * sin(bearing), 0.0

    eight = load_scenario("level_eight", settings)
    hover = replace(eight, reference=replace(eight.reference, sway=None))
    stalls = tuple((t + random.uniform(0, 1), random.uniform(0.05, 0.1)) for t in range(6, 26, 2))
    slow = max(_SLOW_MOTORS - settings.motor.time_constant, 0.0)
    stop = RotorStop(seed % 6 + 1, moment)
    point, normal = (1.2, 0.0, 1.0), (-1.0, 0.0, 0.0)
    shove = Push((7.0, 7.2, 10.0, 10.2), (ZERO, level(8.0), level(8.0), ZERO))
    scenarios = {
        "hover": hover,
        "unfelt push": replace(hover, duration=13.0, unfelt_push=shove),
        "wind": replace(hover, duration=46.0, wind=Wind(level(5.0), start=2.0)),
        "eight": eight,
        "eight, polled": replace(eight, faults=Faults(camera_rate=120.0, mocap_stall=stalls)),
        "eight, slow actuators": replace(eight, faults=Faults(extra_servo_delay=_SLOWER_SERVO)),
        "eight, slower than the file": replace(
            eight, faults=Faults(extra_motor_lag=slow, extra_servo_delay=_SLOWER_SERVO)
        ),
        "eight, no MoCap for 1 s": replace(eight, faults=Faults(mocap_gap=((moment, 1.0),))),
        "press": replace(
            hover,
            duration=90.0,
            inspection=InspectionSpec((point,), normal),
            wall=Wall(point, normal, friction=0.4),
        ),
        "rotor stops in hover": replace(hover, duration=40.0, rotor_stop=stop),
        "rotor stops on the move": replace(eight, duration=40.0, rotor_stop=stop),
        "rotor stops under a push": replace(
            hover, duration=40.0, rotor_stop=stop, push=Push((4.0, 6.0), (ZERO, level(8.0)))
        ),
    }
    if flight == "eight, slow actuators":
        settings = replace(settings, motor=replace(settings.motor, time_constant=_SLOW_MOTORS))
    return Case(flight, Experiment(settings, scenarios[flight], seed, physics, vibration=vibration))


def fly_case(case: Case) -> Result:
    """Fly, and hold the figures against their limits."""
    experiment = case.experiment
    limits = limits_for(experiment.settings, experiment.vibration is not None)[case.flight]
    drift, pressed, squares, faults_reported = 0.0, 0, [], set()

    def note(time: int, topic: str, stamp: int, value: Any) -> None:
        nonlocal drift, pressed
        if topic == topics.TRUTH:
            drift = max(drift, dist(value.position[:2], (0.0, 0.0)))
        elif topic == topics.SENSOR_FAULT:
            faults_reported.add(value.message)
        elif topic == topics.FLIGHT:
            pressed = (pressed or time) if value.contact_phase == ContactPhase.PRESS else 0
        elif topic == topics.PLANT and pressed and (time - pressed) * 1e-9 > FORCE_SETTLING_TIME:
            squares.append((value.contact_force - experiment.settings.contact.force) ** 2)

    kpis = fly(experiment, note)
    kpis |= {"drift": drift, "force_error_rms": sqrt(np.mean(squares)) if squares else None}
    stop = experiment.scenario.rotor_stop
    expected = f"failsafe, landed: rotor {stop.rotor} has stopped" if stop else COMPLETED
    figures = {key: kpis.get(key) for key in limits}
    within = all(value is not None and value <= limits[key] for key, value in figures.items())
    if faults_reported and not experiment.scenario.faults.mocap_gap:
        kpis["outcome"] += f", with a false alarm: {min(faults_reported)}"
    return {
        "flight": case.flight,
        "seed": experiment.seed,
        "outcome": kpis["outcome"],
        "passed": within and kpis["outcome"] == expected,
        "figures": list(figures.values()),
    }


def read_vibration(path: Path) -> Array:
    """Return a PX4 log's vibration, as `RecordedVibration` takes it."""
    with Bag(path) as bag:
        found = vibration_in(bag.px4_log) if bag.px4_log else None
    if found is None:
        raise TinghError(f"--vibration: {path} is no PX4 log with the IMU's samples of a flight")
    steps = np.diff(found.times, prepend=found.times[0])
    steps = np.minimum(steps, 3 * np.median(steps))  # several flights follow without a pause
    return np.column_stack([np.cumsum(steps) / SECOND, found.values])


def lab_study(
    campaign: Campaign,
    settings: Settings,
    seeds: int,
    first: int,
    physics: str,
    vibration: Array | None = None,
) -> Result:
    """Fly every flight with each seed, and with a recorded vibration if one is given."""
    inputs = {"settings": settings, "seed": first, "physics": physics}
    if vibration is not None:
        inputs["vibration"] = sha256(vibration.round(6).tobytes()).hexdigest()
    cases = (
        make_case(flight, settings, seed, physics, vibration)
        for seed in range(first, first + seeds)
        for flight in LIMITS
    )
    if campaign.run("lab", inputs, fly_case, cases, seeds * len(LIMITS)) in EARLY_VERSIONS:
        settings, vibration = as_early_versions_read(settings), None
    all_limits = limits_for(settings, vibration is not None)
    results = list(campaign.results())
    worst = {
        flight: {
            key: _worst([r["figures"][i] for r in results if r["flight"] == flight])
            for i, key in enumerate(limits)
        }
        for flight, limits in all_limits.items()
    }
    failed = [result for result in results if not result["passed"]]
    return campaign.finish(
        {
            "study": "lab",
            "seed": first,
            "cases": len(results),
            "worst": worst,
            "limits": all_limits,
            "failed": failed,
        }
    )


def lab_table(summary: Result) -> str:
    """Return the worst figures beside their limits, and the flights that failed."""
    lines = [f"{'Flight':<30}{'Figure':<18}{'Worst':>10}{'Limit':>10}"]
    for flight, figures in summary["worst"].items():
        for key, value in figures.items():
            k, unit = (1e3, " mm") if key.startswith("position") else (1.0, _UNITS[key])
            limit = summary["limits"][flight][key]
            worst = "none" if value is None else f"{k * value:.3g}{unit}"
            lines.append(f"{flight:<30}{key:<18}{worst:>10}{f'{k * limit:g}{unit}':>10}")
    lines += [f"failed: {r['flight']}, seed {r['seed']}: {r['outcome']}" for r in summary["failed"]]
    return "\n".join(lines)


def _worst(figures: list[Any]) -> float | None:
    """A flight that lacks the figure is worse than any."""
    return None if None in figures else max(figures)
