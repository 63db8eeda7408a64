"""Whole flights in the direct loop."""

import re
from dataclasses import replace

import numpy as np
import pytest
from reference_values import SIGN_CHANGE_PUSHES
from single_faults import FAULTS
from support import fly_and_log, hovering, settings_for

from tingh_control.analysis.flight_run import fly
from tingh_control.settings.scenario import ReferenceSpec
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.sim.direct import Experiment

PUSH = load_scenario("push", None)


def pushed(waypoints):
    return replace(PUSH, push=replace(PUSH.push, forces=(*PUSH.push.forces[:2], *waypoints)))


def test_both_profiles_track_the_nominal_push_and_flight_spares_the_servo():
    paper, flight = (
        fly(Experiment(settings_for("paper", name), PUSH)) for name in ("paper", "flight")
    )
    for kpis in (paper, flight):
        assert (kpis["outcome"], kpis["infeasible_steps"], kpis["duration"]) == ("completed", 0, 80)
        assert kpis["position_rms"] <= 0.005
        assert kpis["attitude_rms"] <= 0.001
    assert flight["cant_travel_deg"] <= 0.1 * paper["cant_travel_deg"]
    assert flight["power_index"] <= 1.01 * paper["power_index"]
    assert flight["position_rms"] <= 1.1 * paper["position_rms"]


def test_a_seed_repeats_exactly_and_another_does_not():
    scenario = hovering(1.5, (3.0, 0.0, 0.0))
    first, again, other = (fly_and_log(settings_for(), scenario, seed=s)[1] for s in (4, 4, 5))
    assert first == again != other


@pytest.mark.parametrize("waypoints", SIGN_CHANGE_PUSHES)
def test_flight_leans_through_the_pushes_that_make_the_paper_change_sign(waypoints):
    kpis, log = fly_and_log(settings_for("realistic"), pushed(waypoints))
    assert kpis["outcome"] == "completed"
    assert kpis["position_max"] <= 0.15
    assert 0 < kpis["lean_max_deg"] <= 20
    assert max(command.cant_angle for _, command in log["actuator/command"]) < 0


def test_without_the_lean_it_stays_level_and_changes_sign_under_control():
    settings = settings_for("realistic", controller__lean=False)
    kpis, log = fly_and_log(settings, replace(pushed(SIGN_CHANGE_PUSHES[2]), duration=65))
    assert (kpis["outcome"], kpis["lean_max_deg"]) == ("completed", 0)
    assert kpis["position_max"] < 1.0
    assert kpis["attitude_rms"] < 0.005
    assert max(command.cant_angle for _, command in log["actuator/command"]) > 0.9


def test_the_figure_eight_is_flown_level():
    kpis, log = fly_and_log(settings_for(), load_scenario("figure_eight", None, 20))
    assert np.ptp(
        [state.position for _, state in log["sim/ground_truth"]], axis=0
    ) == pytest.approx((4, 2, 1), abs=0.05)
    assert kpis["position_rms"] < 0.005
    assert kpis["attitude_rms"] < 0.001


def test_a_vehicle_with_every_driver_habit_flies_by_configuration_alone():
    settings = settings_for(
        "realistic",
        mocap__scale=0.001,
        mocap__up_axis="y",
        mocap__marker_position=(0.05, -0.02, 0.1),
        mocap__marker_rpy_deg=(0, 10, 90),
        imu__enabled=True,
        imu__rpy_deg=(180, 0, 45),
        servo__feedback=True,
        airframe__first_rotor_spin="cw",
    )
    kpis = fly(Experiment(settings, hovering(4.0, (5.0, 5.0, 2.0))))
    assert kpis["outcome"] == "completed"
    assert kpis["position_max"] < 0.01


def test_a_push_beyond_any_lean_is_reported_as_a_failure():
    kpis = fly(Experiment(settings_for(), hovering(10.0, (90.0, 0.0, 0.0))))
    assert kpis["outcome"].startswith("lost")
    assert kpis["infeasible_steps"] > 0
    assert kpis["lean_max_deg"] <= 20 + 1e-9


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault.key} {fault.value:g}")
def test_every_fault_alone_ends_as_it_should_under_a_push(fault):
    scenario = hovering(3.5, (5.0, -4.0, 3.0))
    if fault.value is True:
        climb = ReferenceSpec((0.0, 2.0), ((0.0, 0.0, 0.0), (0.0, 0.0, 1.0)))
        scenario = replace(scenario, reference=climb)
    kpis = fly(fault.experiment(Experiment(settings_for("realistic"), scenario), 1.2))
    assert re.match("|".join(fault.outcomes), kpis["outcome"]), kpis["outcome"]
    assert (kpis["position_max"] or 0.0) < (0.3 if fault.value is True else 0.15)
