"""How well `tingh identify` finds random vehicles, and how often its intervals hold the truth."""

from collections.abc import Iterator
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.bags.reader import Bag
from tingh_control.bags.writer import BagWriter
from tingh_control.commissioning.identification.identify import identify
from tingh_control.model.actuators import resting_angle
from tingh_control.settings.loading import changed, flatten
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED
from tingh_control.sim.rotors import Rotors
from tingh_control.studies.campaign import Campaign, Result

DEFAULT_RUNS = 20
LIMITS = {"thrust_share": 0.03, "inertia_share": 0.1, "motor_time": 0.01, "latency": 0.004}
"""On the errors: as shares of the truth, and in seconds."""
_VARIED, _FILE_OFF = 0.15, 0.2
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
    return Experiment(
        around(truth, _FILE_OFF), load_scenario("identify", None), seed, physics, truth
    )


def fly_case(case: Experiment) -> Result:
    """Fly, record, identify, and hold each value against the truth."""
    with TemporaryDirectory() as folder:
        with BagWriter(Path(folder, "bag")) as writer:
            outcome = fly(case, writer.write)["outcome"]
        with Bag(Path(folder, "bag")) as bag:
            findings = identify(bag, case.settings)
    vehicle = case.truth or case.settings
    truth, rotors = flatten(vehicle), Rotors(vehicle.airframe, vehicle.flaws, case.seed)
    truth["flaws.rotor_shares"] = np.divide(rotors.shares, np.mean(rotors.shares))
    if vehicle.servo.is_fixed:  # its wake never changes, and so is a part of the coefficients
        for key in ("airframe.thrust_coefficient", "airframe.torque_coefficient"):
            truth[key] *= rotors.efficiency(resting_angle(vehicle.servo), inf)
    for key in ("rotor_drag", "flapping", "frame_drag"):
        truth[f"aerodynamics.{key}"] = np.multiply(
            truth[f"aerodynamics.{key}"], vehicle.flaws.drag_scale
        )
    found = findings.before | findings.values
    off = {key: np.subtract(found[key], truth[key]) for key in (*_DRAWN, *findings.values)}
    held = {
        key: [bool(abs(e) <= w) for e, w in zip(np.ravel(off[key]), np.ravel(widths)) if w]
        for key, widths in findings.intervals.items()
    }
    errors = {
        "thrust_share": off["airframe.thrust_coefficient"] / vehicle.airframe.thrust_coefficient,
        "inertia_share": off["airframe.inertia"] / vehicle.airframe.inertia,
        "motor_time": off["motor.delay"] + off["motor.time_constant"],
        "latency": off["mocap.latency"],
    }
    errors = {key: float(np.abs(error).max()) for key, error in errors.items()}
    passed = outcome == COMPLETED and all(errors[key] <= LIMITS[key] for key in LIMITS)
    return {"seed": case.seed, "outcome": outcome, "passed": passed, "errors": errors, "held": held}


def identification_study(
    campaign: Campaign, settings: Settings, runs: int, seed: int, physics: str
) -> Result:
    """Identify as many vehicles."""
    cases: Iterator[Experiment] = (
        random_case(settings, seed + run, physics) for run in range(runs)
    )
    inputs = {"settings": settings, "seed": seed, "physics": physics}
    campaign.run("identify", inputs, fly_case, cases, runs)
    results = list(campaign.results())
    keys = dict.fromkeys(key for result in results for key in result["held"])
    held = {key: [h for result in results for h in result["held"].get(key, ())] for key in keys}
    return campaign.finish(
        {
            "study": "identify",
            "seed": seed,
            "cases": len(results),
            "worst": {key: max(result["errors"][key] for result in results) for key in LIMITS},
            "limits": LIMITS,
            "intervals_held": float(np.mean(np.concatenate(list(held.values())))),
            "intervals_held_by_key": {key: float(np.mean(each)) for key, each in held.items()},
            "failed": [result["seed"] for result in results if not result["passed"]],
        }
    )
