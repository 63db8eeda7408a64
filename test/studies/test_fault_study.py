"""The study of random faults."""

import json
import shlex
from dataclasses import fields, replace
from pathlib import Path

import pytest
from support import hovering, settings_for, touching

from tingh_control.cli.common import columns
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import NEED_PX4, Faults, Push, RotorStop, Wind
from tingh_control.sim.direct import Experiment, read_experiment
from tingh_control.studies import fault_study
from tingh_control.studies.campaign import Campaign
from tingh_control.studies.fault_draw import TASKS, Draw, draw
from tingh_control.studies.fault_expectations import endings_called_for
from tingh_control.studies.fault_limits import limit_passed
from tingh_control.studies.fault_verdict import fly_and_judge

pytest.importorskip("joblib")
LAB = settings_for("lab")
SEED = 22  # one of its first four flights is lost to a fault beyond a limit


def test_every_fault_is_drawn_in_every_task_and_most_flights_are_within_the_limits():
    draws = [draw(LAB, 0, run) for run in range(2400)]
    for field in fields(Faults):
        tasks = {
            each.task
            for each in draws
            if getattr(each.experiment.scenario.faults, field.name) != field.default
        }
        if field.name in NEED_PX4:
            assert not tasks
        else:
            is_rare = field.default is False or field.name == "swapped_rotors"
            assert len(tasks) >= len(TASKS) - 3 * is_rare, field.name
    for key in ("rotor_stop", "weak_rotor", "unfelt_push"):
        assert {d.task for d in draws if getattr(d.experiment.scenario, key)} == set(TASKS)
    assert sum(not limit_passed(each.experiment) for each in draws) > 0.75 * len(draws)
    assert draw(LAB, 0, 5) == draws[5] != draw(LAB, 1, 5)


@pytest.mark.parametrize(
    ("scenario", "kind"),
    [
        (hovering(1.0), "completed"),
        (hovering(3.0, mocap_gap=((0.5, 9.0),)), "handed over"),
        (hovering(5.0, (90.0, 0.0, 0.0)), "strayed"),
        (replace(hovering(9.0), rotor_stop=RotorStop(1, 1.0)), "landed"),
        (hovering(9.0, thrust_scale=0.5, mass_scale=2.0), "crashed"),
        (replace(hovering(1.5), rotor_stop=RotorStop(1, 1.0)), "landed"),
        (replace(hovering(9.0), landing_time=1.0), "completed"),
        (replace(hovering(2.0), landing_time=1.0), "not landed"),
        (hovering(9.0, mocap_two_bodies=True), "stayed down"),
        (hovering(9.0, slope_deg=25.0), "gave up needlessly"),
        (hovering(9.0, slope_deg=25.0, mocap_gap=((1.0, 9.0),)), "gave up needlessly"),
    ],
)
def test_a_flight_is_judged_by_the_truth(scenario, kind):
    verdict = fly_and_judge(Experiment(settings_for("realistic"), scenario))
    assert (verdict["kind"], verdict["bad_commands"]) == (kind, 0)


def test_a_landing_is_flown_to_the_ground_even_past_the_end_of_its_scenario():
    scenario = replace(hovering(1.5), rotor_stop=RotorStop(1, 1.0))
    assert fly_and_judge(Experiment(LAB, scenario))["outcome"].startswith("failsafe, landed")


@pytest.mark.parametrize(
    ("changes", "scenario", "kind"),
    [
        ({}, touching(), "completed"),
        ({}, touching(force_numb=((1.0, 99.0),)), "contact given up"),
        ({}, touching(None, force_numb=((80.0, 9.0),)), "gave up needlessly"),
        ({}, replace(touching(), duration=5.0), "unfinished"),
        ({"tool__stiffness": 0.0, "contact__approach_speed": 0.1}, touching(), "pressed too hard"),
        (
            {"wrench_filter__source": "observer"},
            replace(touching(), unfelt_push=Push((15.0, 16.0), ((0.0, 0.0, 0.0), (3.0, 0.0, 0.0)))),
            "wrong force",
        ),
    ],
)
def test_a_contact_is_judged_by_its_true_force(changes, scenario, kind):
    assert fly_and_judge(Experiment(settings_for("lab", **changes), scenario))["kind"] == kind


@pytest.mark.parametrize(
    ("faults", "is_called_for"),
    [
        ({"mocap_gap": ((1.0, 0.5),)}, False),
        ({"mocap_gap": ((1.0, 0.7),), "mocap_nan": ((1.7, 0.7),)}, True),
        ({"mocap_gap": ((1.0, 0.5),), "imu_gap": ((0.5, 9.0),)}, True),
        ({"mocap_gap": ((6.0, 9.0),)}, False),
        ({"force_gap": ((1.0, 9.0),), "servo_jam": ((1.0, 9.0),)}, False),
    ],
)
def test_a_hand_over_is_called_for_only_once_mocap_is_lost_for_too_long(faults, is_called_for):
    endings = endings_called_for(Experiment(LAB, hovering(9.0, **faults)), 5.0)
    assert ("handed over" in endings) == is_called_for


def test_a_vehicle_that_never_arms_fails_the_study(tingh):
    fence = "supervisor.geofence_min=[5, 5, -0.5]"
    code, summary = tingh("study", "faults", "--set", fence, "--runs", 3, "--jobs", 1)
    assert (code, summary["lost"], summary["survived"]) == (1, 0, 0)


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({}, ""),
        ({"wind": Wind((2.9, 0.0, 0.0))}, ""),
        ({"wind": Wind((0.0, 3.1, 0.0))}, "pushed on five"),
        ({"push": Push((2.0, 4.0), ((9.0, 0.0, 0.0), (0.0, 0.0, 0.0)))}, ""),
        ({"unfelt_push": Push((6.0, 7.0), ((0.0, 0.0, 0.0), (9.0, 0.0, 0.0)))}, "pushed on five"),
        ({"faults": Faults(imu_gap=((1.0, 2.0),))}, ""),
        ({"faults": Faults(imu_gap=((6.0, 0.5),))}, "blinded on five"),
        ({"faults": Faults(force_gap=((4.0, 9.0),))}, "blinded on five"),
        ({"faults": Faults(mocap_sign=((4.0, 9.0),))}, ""),
    ],
)
def test_a_stopped_rotor_is_excused_only_with_what_its_limits_name(changes, limit):
    scenario = replace(hovering(20.0), rotor_stop=RotorStop(1, 5.0), **changes)
    assert limit_passed(Experiment(LAB, scenario)) == limit


@pytest.mark.parametrize(
    ("scenario", "limit"),
    [
        (hovering(9.0, mocap_gap=((2.0, 0.3),), stamp_back=((2.1, 0.09),)), "hidden step"),
        (hovering(9.0, mocap_gap=((2.0, 0.3),), stamp_back=((2.1, 0.2),)), ""),
        (hovering(9.0, mocap_gap=((2.0, 0.3),), stamp_back=((2.4, 0.09),)), ""),
        (replace(hovering(9.0), wind=Wind((0.0, 6.0, 0.0))), ""),
        (replace(hovering(9.0), wind=Wind((0.0, 8.0, 0.0))), "overload"),
        (hovering(9.0, (18.0, 0.0, 0.0), force_reversed=((3.0, 1.0),)), "pushed hard"),
        (hovering(9.0, (16.0, 0.0, 0.0), force_reversed=((3.0, 1.0),)), ""),
        (hovering(9.0, (18.0, 0.0, 0.0), force_gap=((3.0, 1.0),)), ""),
    ],
)
def test_the_limits_on_six_rotors_begin_where_they_say(scenario, limit):
    assert limit_passed(Experiment(LAB, scenario)) == limit


def test_a_limit_excuses_a_failure_only_if_the_flight_goes_well_without_its_fault():
    def judged(push, jam):
        scenario = hovering(9.0, (push, 0.0, 0.0), servo_jam=jam)
        row = fault_study.fly_case(Draw(0, "push", (), Experiment(LAB, scenario)))
        return row["survived"], row["lost"], row["limit"], row["excused"]

    jam = ((0.0, 99.0),)
    assert judged(20.0, jam) == (False, True, "jam", True)
    assert judged(90.0, jam) == (False, True, "jam", False)
    assert judged(90.0, ()) == (False, True, "", False)


def test_a_study_leads_with_the_lost_and_its_command_repeats_a_failure_exactly(tingh):
    folder, words = "my $tudy's", ("study", "faults", "--runs", 4, "--jobs", 1, "--seed", SEED)
    code, summary = tingh(*words, "--out", folder)
    assert (code, summary["cases"], summary["survived"], summary["failed"]) == (0, 4, 3, [])
    assert fault_study.headline(summary) == "Vehicles lost, excused or not: 1 of 4"
    (failure,) = summary["excused"]
    assert summary["kinds"][failure["limit"]][failure["kind"]] == 1
    assert f"\n  {failure['repeat']}" in "\n".join(fault_study.failure_lines(summary))
    table = columns(fault_study.count_rows(summary))
    assert (table.startswith("Vehicles lost"), "1 excused" in table) == (True, True)
    code, kpis = tingh(*shlex.split(failure["repeat"])[1:])
    assert (code, kpis["outcome"]) == (1, failure["outcome"])
    kept = Path(folder, "failures", str(failure["run"]))
    vehicle, profile, scenario = (f"{kept}/{k}.yaml" for k in ("vehicle", "profile", "scenario"))
    flight = read_experiment(RunOptions(vehicle, profile, scenario=scenario, seed=kpis["seed"]))
    assert flight == draw(LAB, SEED, failure["run"]).experiment

    log = Path(folder, "runs.jsonl")
    rows = [json.dumps(row | {"excused": False}) for row in Campaign(Path(folder)).results()]
    log.write_text("\n".join([*rows, ""]))
    assert tingh(*words, "--out", folder)[0] == 1


def test_a_failure_that_shows_after_the_scenarios_end_is_repeated_to_its_end(tingh, monkeypatch):
    scenario = hovering(2.6, (20.0, 0.0, 0.0), servo_jam=((0.0, 99.0),))
    case = Draw(0, "push", (), Experiment(LAB, scenario))
    monkeypatch.setattr(fault_study, "draw", lambda *_: case)
    _, summary = tingh("study", "faults", "--runs", 1, "--jobs", 1, "--out", "study")
    (failure,) = summary["excused"] + summary["failed"]
    assert failure["flown_for"] > scenario.duration + 0.1
    assert tingh(*shlex.split(failure["repeat"])[1:])[1]["outcome"] == failure["outcome"]


def test_a_fixed_cant_is_drawn_no_fault_of_a_servo():
    draws = [draw(settings_for("fixed_tilt"), 0, run) for run in range(150)]
    assert not any("servo" in fault for each in draws for fault in each.faults)
    assert any(
        "motors_swapped" in fault or "rotor_stop" in fault for d in draws for fault in d.faults
    )
