"""A seeded campaign of sensor faults, timing faults and model errors."""

from collections.abc import Iterator
from dataclasses import replace
from math import radians
from typing import Any, NamedTuple

import numpy as np

from tingh_control.analysis.flight_run import fly
from tingh_control.analysis.studies.campaign import Campaign, Result
from tingh_control.analysis.studies.paper_studies import random_push
from tingh_control.analysis.studies.statistics import WORST_ERROR
from tingh_control.model.vectors import scale
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed
from tingh_control.settings.scenario import (
    Faults,
    InspectionSpec,
    Push,
    ReferenceSpec,
    Scenario,
    Wall,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Phase
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED

SITUATIONS = ("hover", "push", "contact")
_HANDED_OVER = "failsafe, handed over: state is silent"
_MOCAP_LOSSES = (
    "mocap_gap",
    "mocap_zero",
    "mocap_nan",
    "mocap_jump",
    "mocap_frozen",
    "mocap_flip",
    "stamp_repeated",
)

_GIVEN_UP = "failsafe, landed: take-off given up"
_SERVO_DOUBTED = "failsafe, landed: the measured cant angle"
_ON_THE_GROUND = "no take-off within 30 s"
_PAPER_MASS, _PAPER_PRESS = 3.5, 5.0  # kg, N: pushes go with the mass, and so may the contact
_FOR_GOOD = 600.0  # s


class Fault(NamedTuple):
    """A key of `Faults`, its value or its length in seconds, and how a flight may end with it."""

    key: str
    value: float
    outcomes: tuple[str, ...] = (COMPLETED,)
    sensor: str = ""
    """The flag that gives the vehicle the input that fails."""

    def experiment(self, flight: Experiment, start: float) -> Experiment:
        """Return the flight with this fault, from the scenario's time `start` if it has a span."""
        is_span = isinstance(getattr(Faults(), self.key), tuple)
        faults: dict[str, Any] = {self.key: ((start, self.value),) if is_span else self.value}
        settings = changed(flight.settings, {self.sensor: True}) if self.sensor else flight.settings
        return replace(
            flight, settings=settings, scenario=replace(flight.scenario, faults=Faults(**faults))
        )


FAULTS = [
    *(Fault(key, 0.2) for key in _MOCAP_LOSSES),
    *(Fault(key, 2.0) for key in ("mocap_sign", "stamp_zero", "stamp_unordered", "stamp_back")),
    Fault("force_gap", 60.0),
    Fault("force_nan", 1.0),
    *(
        Fault(key, 1.0 + sign * error)
        for key, error in (("mass_scale", 0.1), ("inertia_scale", 0.2), ("thrust_scale", 0.1))
        for sign in (-1, 1)
    ),
    Fault("servo_offset_deg", -1.0),
    Fault("servo_offset_deg", 1.0),
    Fault("extra_latency", 0.018),  # 30 ms in all, on the shipped vehicles
    Fault("extra_latency", 0.03),
    *(
        Fault(key, 2.0, (f"{_HANDED_OVER}: {cause}",))  # longer than an IMU bridges
        for key, cause in (
            ("mocap_gap", "no pose comes"),
            ("mocap_frozen", "MoCap's poses are rejected (frozen pose)"),
            ("mocap_jump", "MoCap's poses are rejected (position jump)"),
            ("mocap_flip", "MoCap's poses are rejected ("),
        )
    ),
    Fault("mocap_stall", 0.15),
    *(Fault(key, 1.0, sensor="imu.enabled") for key in ("imu_gap", "imu_rate_only")),
    *(Fault(key, _FOR_GOOD, sensor="imu.enabled") for key in ("imu_frozen", "imu_reversed")),
    Fault("twist_reversed", _FOR_GOOD, sensor="mocap.velocities"),
    *(Fault(key, 5.0) for key in ("clock_ahead", "clock_behind")),
    Fault("force_three_axis", True),
    Fault("force_frozen", _FOR_GOOD),
    *(
        Fault(key, _FOR_GOOD, (COMPLETED, "aborted: the force sensor"))
        for key in ("force_numb", "force_reversed")
    ),
    # While the command rests, a frozen reading is still right.
    Fault(
        "servo_reading_frozen",
        _FOR_GOOD,
        (COMPLETED, _SERVO_DOUBTED, "failsafe, landing: the measured cant angle"),
        "servo.feedback",
    ),
    Fault("servo_wrong_joint", True, (_SERVO_DOUBTED,), "servo.feedback"),
    Fault("mocap_two_bodies", True, (f"{_ON_THE_GROUND}: MoCap's poses hop",)),
    *(
        Fault(key, True, (_GIVEN_UP,))
        for key in ("mocap_wrong_body", "motors_swapped", "servo_reversed")
    ),
]
DEFAULT_RUNS = 243
"""Fixed, so that the same command still finds a stored study finished when faults are added."""


class Case(NamedTuple):
    """One flight with one fault."""

    run: int
    situation: str
    fault: str
    expected: tuple[str, ...]
    experiment: Experiment


def fly_case(case: Case) -> Result:
    """Fly, and check every command."""
    settings, bad = case.experiment.settings, 0
    low, high = radians(settings.servo.min_deg) - 1e-12, radians(settings.servo.max_deg) + 1e-12

    def check(time: int, topic: str, stamp: int, value: Any) -> None:
        nonlocal bad
        if topic == topics.COMMAND:
            speeds = all(
                0.0 <= speed <= settings.airframe.max_rotor_speed_hz for speed in value.rotor_speeds
            )
            bad += not (speeds and low <= value.cant_angle <= high)

    kpis = fly(case.experiment, check)
    is_near = (kpis["position_max"] or 0.0) <= WORST_ERROR
    as_expected = kpis["outcome"].startswith(case.expected) and is_near
    return {
        **{key: getattr(case, key) for key in ("run", "situation", "fault")},
        "expected": " or ".join(case.expected),
        "outcome": kpis["outcome"],
        "survived": as_expected and not bad,
        "bad_commands": bad,
        "position_max": kpis["position_max"],
        "peak_force": max(
            (contact["peak_force"] for contact in kpis.get("contacts", ())), default=None
        ),
    }


def fault_study(campaign: Campaign, settings: Settings, runs: int, seed: int) -> Result:
    """Take the faults in turn, each in every situation, at random moments."""
    campaign.run(
        "faults", {"settings": settings, "seed": seed}, fly_case, _cases(settings, runs, seed), runs
    )
    summary: Result = {
        "study": "faults",
        "seed": seed,
        "cases": 0,
        "survived": 0,
        "bad_commands": 0,
    }
    summary |= {"worst_position_error": 0.0, "peak_contact_force": 0.0, "failed": []}
    for result in campaign.results():
        summary["cases"] += 1
        summary["survived"] += result["survived"]
        summary["bad_commands"] += result["bad_commands"]
        summary["worst_position_error"] = max(
            summary["worst_position_error"], result["position_max"] or 0.0
        )
        summary["peak_contact_force"] = max(
            summary["peak_contact_force"], result["peak_force"] or 0.0
        )
        if not result["survived"]:
            summary["failed"].append(result)
    return campaign.finish(summary)


def _cases(settings: Settings, runs: int, seed: int) -> Iterator[Case]:
    size = settings.airframe.mass / _PAPER_MASS
    if size < 1.0:
        force = min(settings.contact.force, max(_PAPER_PRESS * size, 0.5))
        settings = replace(settings, contact=replace(settings.contact, force=force))
    hover = Scenario(
        duration=12.0, reference=ReferenceSpec((0.0, 3.0), ((0.0, 0.0, 0.0), (0.0, 0.0, 1.0)))
    )
    point, normal = (1.5, 0.0, 1.0), (-1.0, 0.0, 0.0)
    contact = replace(
        hover, duration=120.0, inspection=InspectionSpec((point,), normal), wall=Wall(point, normal)
    )
    touch = _time_of_touch(Experiment(settings, contact)) if runs > 2 else 0.0
    for run in range(runs):
        # Stepping both lists at once gives a short campaign a wide sample too.
        fault = FAULTS[run % len(FAULTS)]
        situation = SITUATIONS[(run % len(FAULTS) + run // len(FAULTS)) % len(SITUATIONS)]
        scenario, window = hover, (4.0, 8.0)
        if situation == "push":
            forces = tuple(scale(force, size) for force in random_push(seed, run).forces)
            push = Push((0.0, 3.0, 8.0, 14.0, 20.0), forces)
            scenario, window = replace(hover, duration=20.0, push=push), (7.0, 16.0)
        elif situation == "contact":
            scenario, window = contact, (touch + 1.5, touch + 3.5)
        start = round(np.random.default_rng([seed, run, 1]).uniform(*window), 2)
        experiment = fault.experiment(Experiment(settings, scenario, seed + run), start)
        yield Case(run, situation, f"{fault.key} {fault.value:g}", fault.outcomes, experiment)


def _time_of_touch(experiment: Experiment) -> float:
    times = []

    def note(time: int, topic: str, stamp: int, value: Any) -> None:
        if topic == topics.FLIGHT and value.contact_phase == Phase.PRESS:
            times.append((stamp - value.mission_start) * 1e-9)

    outcome = fly(experiment, note)["outcome"]
    if not times:
        raise TinghError(f"this vehicle does not reach the wall even without a fault ({outcome})")
    return float(times[0])
