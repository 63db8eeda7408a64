"""How well `tingh identify` finds random vehicles, and how often its intervals hold the truth."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.bags.reader import Bag
from tingh_control.bags.writer import BagWriter
from tingh_control.commissioning.identification.findings import Findings
from tingh_control.commissioning.identification.identify import identify
from tingh_control.commissioning.identification.recording import TOPICS_READ
from tingh_control.model.actuators import resting_angle
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import ZERO, subtract
from tingh_control.settings.loading import changed, flatten
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Imu, State
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED
from tingh_control.sim.rotors import Rotors
from tingh_control.sim.sensors import specific_force
from tingh_control.sim.unmodelled import Unmodelled
from tingh_control.studies.campaign import Campaign, Result

DEFAULT_RUNS = 20
LIMITS = {"thrust_share": 0.03, "inertia_share": 0.1, "motor_time": 0.01, "latency": 0.004}
"""On the errors, where the plant has the model's form: as shares of the truth, and in seconds."""
LEAST_HELD = 0.9
"""The share of the intervals that must hold the truth, whatever the plant's form."""
_VARIED, _FILE_OFF = 0.15, 0.2
_ALOFT = 1.0  # m: the scenario has climbed
_DRAWN = (
    *(f"airframe.{key}" for key in ("thrust_coefficient", "torque_coefficient", "inertia")),
    *(f"{group}.{key}" for group in ("motor", "servo") for key in ("delay", "time_constant")),
    "mocap.latency",
    "aerodynamics.rotor_drag",
    "force_sensor.carried_mass",
)


def random_case(settings: Settings, seed: int, physics: str = "builtin") -> Experiment:
    """Return a flight of a vehicle near this one, whose file is up to 20% off in each key."""
    random = np.random.default_rng([seed, 11])

    def around(vehicle: Settings, share: float) -> Settings:
        values = flatten(vehicle)
        drawn = {
            k: values[k] * random.uniform(1 - share, 1 + share, np.shape(values[k])) for k in _DRAWN
        }
        x, y, z = drawn["airframe.inertia"]
        drawn["airframe.inertia"] = np.array([x, y, min(z, x + y)])
        return changed(vehicle, {key: np.asarray(value).tolist() for key, value in drawn.items()})

    truth = around(settings, _VARIED)
    file, scenario = around(truth, _FILE_OFF), load_scenario("identify", None)
    truth = changed(truth, {"flaws.rotor_inertia_scale": random.uniform(0.0, 2.0)})
    return Experiment(file, scenario, seed, physics, truth)


def record_case(case: Experiment, folder: Path) -> tuple[str, dict[str, Any]]:
    """Fly into a bag. Return the outcome, and the true value of each key."""
    samples: dict[str, list[Any]] = {topics.IMU: [], topics.TRUTH: []}

    def record(time: int, topic: str, stamp: int, value: Any) -> None:
        if topic in TOPICS_READ:
            writer.write(time, topic, stamp, value)
        if topic in samples:
            samples[topic].append(value)

    with BagWriter(folder) as writer:
        outcome = fly(case, record)["outcome"]
    vehicle = case.truth or case.settings
    truth = _true_values(vehicle, case)
    if vehicle.imu.enabled:
        truth |= _true_noises(vehicle, samples[topics.IMU], samples[topics.TRUTH])
    return outcome, truth


def _true_values(vehicle: Settings, case: Experiment) -> dict[str, Any]:
    truth, rotors = flatten(vehicle), Rotors(vehicle.airframe, vehicle.flaws, case.seed)
    truth["flaws.rotor_shares"] = np.divide(rotors.shares, np.mean(rotors.shares))
    truth["airframe.rotor_inertia"] = rotors.inertia
    if case.has_other_form:  # so short a lag acts as a delay
        truth["motor.delay"] += Unmodelled(vehicle, case.seed).sizes["current lag"]
    if vehicle.servo.is_fixed:  # its wake never changes, and so is a part of the coefficients
        for key in ("airframe.thrust_coefficient", "airframe.torque_coefficient"):
            truth[key] *= rotors.efficiency(resting_angle(vehicle.servo), inf)
    for key in ("rotor_drag", "flapping", "frame_drag"):
        truth[f"aerodynamics.{key}"] = np.multiply(
            truth[f"aerodynamics.{key}"], vehicle.flaws.drag_scale
        )
    return truth


def _true_noises(vehicle: Settings, readings: list[Imu], states: list[State]) -> dict[str, Any]:
    """Return the variances that the IMU and the force sensor had in the air, with the vibration."""
    mounting, dt = from_degrees(vehicle.imu.rpy_deg), 1.0 / vehicle.mocap.rate
    errors = [
        subtract(rotate(mounting, reading.rate), state.rate)
        + subtract(
            rotate(mounting, reading.acceleration or ZERO), specific_force(before, state, dt)
        )
        for reading, before, state in zip(readings[1:], states, states[1:])
        if state.position[2] > _ALOFT
    ]
    if not errors:
        return {}
    rate, force = np.split(np.var(errors, axis=0), 2)
    sensor = vehicle.force_sensor
    shaken = sensor.carried_mass**2 * np.maximum(force - vehicle.imu.acceleration_variance, 0.0)
    levers = np.cross(sensor.carried_position, np.eye(3)) ** 2
    return {
        "imu.variance": rate.mean(),
        "imu.acceleration_variance": force.mean(),
        "force_sensor.variance": sensor.variance + shaken,
        "force_sensor.moment_variance": sensor.moment_variance + np.mean(shaken @ levers),
    }


def fly_case(case: Experiment) -> Result:
    """Fly, record, identify, and hold each value against the truth."""
    with TemporaryDirectory() as folder:
        outcome, truth = record_case(case, Path(folder, "bag"))
        with Bag(Path(folder, "bag")) as bag:
            return judged(case.seed, outcome, truth, identify(bag, case.settings))


def fly_both_forms(case: Experiment) -> Result:
    """Do that once as it is, and once with effects that the fitted model lacks."""
    return fly_case(case) | {"other_form": fly_case(replace(case, has_other_form=True))}


def judged(seed: int, outcome: str, truth: dict[str, Any], findings: Findings) -> Result:
    """Return the errors, and whether each interval holds the truth."""
    found = findings.before | findings.values
    off = {key: np.subtract(found[key], truth[key]) for key in (*_DRAWN, *findings.values)}
    held = {
        key: [bool(abs(e) <= w) for e, w in zip(np.ravel(off[key]), np.ravel(widths)) if w]
        for key, widths in findings.intervals.items()
    }
    errors = {
        "thrust_share": off["airframe.thrust_coefficient"] / truth["airframe.thrust_coefficient"],
        "inertia_share": off["airframe.inertia"] / truth["airframe.inertia"],
        "motor_time": off["motor.delay"] + off["motor.time_constant"],
        "latency": off["mocap.latency"],
    }
    errors = {key: float(np.abs(error).max()) for key, error in errors.items()}
    passed = outcome == COMPLETED and all(errors[key] <= LIMITS[key] for key in LIMITS)
    return {"seed": seed, "outcome": outcome, "passed": passed, "errors": errors, "held": held}


def identification_study(
    campaign: Campaign, settings: Settings, runs: int, seed: int, physics: str
) -> Result:
    """Identify as many vehicles."""
    cases: Iterator[Experiment] = (
        random_case(settings, seed + run, physics) for run in range(runs)
    )
    inputs = {"settings": settings, "seed": seed, "physics": physics}
    campaign.run("identify", inputs, fly_both_forms, cases, runs)
    results = list(campaign.results())
    others = [result["other_form"] for result in results if "other_form" in result]
    return campaign.finish(
        {
            "study": "identify",
            "seed": seed,
            "cases": len(results),
            "limits": LIMITS,
            **_accuracy(results),
            "other_form": _accuracy(others) if others else None,
            "failed": [result["seed"] for result in results if not result["passed"]],
        }
    )


def has_passed(summary: Result) -> bool:
    """Tell whether the errors are within their limits, and the intervals hold often enough."""
    forms = filter(None, (summary, summary["other_form"]))
    return not summary["failed"] and all(form["intervals_held"] >= LEAST_HELD for form in forms)


def _accuracy(results: list[Result]) -> Result:
    keys = dict.fromkeys(key for result in results for key in result["held"])
    held = {key: [h for result in results for h in result["held"].get(key, ())] for key in keys}
    return {
        "worst": {key: max(result["errors"][key] for result in results) for key in LIMITS},
        "intervals_held": float(np.mean(np.concatenate(list(held.values())))),
        "intervals_held_by_key": {key: float(np.mean(each)) for key, each in held.items()},
        "intervals_by_key": {key: len(each) for key, each in held.items()},
    }
