"""Lasting trouble is answered while the vehicle can still land, and passing trouble is not."""

from dataclasses import replace

import numpy as np
import pytest
from support import TEMPLATE, fly_and_log, hovering, settings_for, touching

from tingh_control.analysis.flight_run import fly
from tingh_control.model.rotations import exp
from tingh_control.model.vectors import ZERO
from tingh_control.settings.scenario import Push, ReferenceSpec, WeakRotor, Wind
from tingh_control.signals.events import Event
from tingh_control.signals.values import Reference, State
from tingh_control.sim.direct import Experiment
from tingh_control.supervision.vehicle_monitors import TrackingMonitor

CLIMB = ReferenceSpec((0.0, 3.0), (ZERO, (0.0, 0.0, 1.2)))


def assert_landed_softly(kpis, words):
    assert kpis["outcome"].startswith("failsafe, landed")
    assert words in kpis["outcome"]
    assert (kpis["touchdown_speed"] < 0.8, kpis["tilt_max_deg"] < 25) == (True, True)


@pytest.mark.parametrize("top_speed", [85.0, 108.0, 140.0])
@pytest.mark.parametrize("wind", [None, Wind((0.0, -3.2, 0.0))])
def test_a_fading_battery_is_landed_while_thrust_is_left(top_speed, wind):
    scenario = replace(hovering(50.0, battery_fade=((1.0, 40.0),)), wind=wind)
    kpis = fly(Experiment(settings_for("lab", airframe__max_rotor_speed_hz=top_speed), scenario))
    assert_landed_softly(kpis, "check the battery")


@pytest.mark.parametrize("rotor", range(1, 7))
@pytest.mark.parametrize("time", [0.0, 4.0])
def test_a_weak_rotor_is_named_and_landed(rotor, time):
    scenario = replace(hovering(15.0), reference=CLIMB, weak_rotor=WeakRotor(rotor, 0.42, time))
    assert_landed_softly(fly(Experiment(settings_for("lab"), scenario)), f"rotor {rotor}")


@pytest.mark.parametrize(
    "changes",
    [
        {"weak_rotor": WeakRotor(3, 0.75, 1.0)},
        {"push": Push((1.0, 2.0), (ZERO, (0.0, 0.0, -30.0)))},
        {"push": Push((1.0, 2.0), (ZERO, (0.0, 0.0, -6.0)), (0.6, 0.0, 0.0))},
        {"unfelt_push": Push((1.0, 2.0), (ZERO, (0.0, 0.0, -15.0)))},
    ],
)
def test_a_load_that_the_rotors_carry_well_is_no_failsafe(changes):
    scenario = replace(hovering(8.0), **changes)
    assert fly(Experiment(settings_for("lab"), scenario))["outcome"] == "completed"


def test_a_shove_that_the_vehicle_comes_back_from_is_no_lasting_error():
    shove = Push((1.0, 1.1, 1.6, 1.7), (ZERO, (21.0, 0.0, 0.0), (21.0, 0.0, 0.0), ZERO))
    kpis = fly(Experiment(settings_for(TEMPLATE), replace(hovering(8.0), unfelt_push=shove)))
    assert (kpis["outcome"], kpis["position_max"] > 0.3) == ("completed", True)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (State((0.4, 0.0, 0.0)), "0.4 m"),
        (State(attitude=exp((0.0, 0.0, 0.7))), "40°"),
        (State((0.4, 0.0, 0.0), velocity=(-0.3, 0.0, 0.0)), None),
        (State((0.2, 0.0, 0.0), exp((0.4, 0.0, 0.0))), None),
    ],
)
def test_an_error_of_position_or_heading_gives_the_goal_up_after_1_s_and_lands_after_3(
    state, words
):
    monitor, raised = TrackingMonitor(), []
    for _ in range(14):
        raised.append({})
        monitor.step(raised[-1], 0.25, state, Reference())
    for event, first in ((Event.TRACKING_ERROR, 4), (Event.TRACKING_ERROR_PERSISTS, 12)):
        assert [events.get(event) for events in raised] == [None] * first + [words] * (14 - first)


@pytest.mark.parametrize("vehicle", ["lab", "paper_wall"])
@pytest.mark.parametrize("push", [-3.5, 3.5, 7.0])
def test_the_contact_force_is_regulated_through_a_push_that_nothing_measures(vehicle, push):
    scenario = touching()
    scenario = replace(
        scenario,
        inspection=replace(scenario.inspection, hold=8.0),
        unfelt_push=Push((13.0, 14.0), (ZERO, (push, 0.0, 0.0))),
    )
    kpis, log = fly_and_log(settings_for(vehicle, contact__approach_speed=0.02), scenario)
    force = np.array([plant.contact_force for _, plant in log["sim/plant"]])
    assert (kpis["outcome"], "input/doubt" in log) == ("completed", False)
    assert force[force > 1][-200:-50].mean() == pytest.approx(5.0, abs=0.3)
