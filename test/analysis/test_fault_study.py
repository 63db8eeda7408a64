"""The study of random faults."""

import json
import shlex
from dataclasses import fields, replace
from pathlib import Path

import pytest
from support import hovering, settings_for

from tingh_control.analysis.studies import fault_study
from tingh_control.analysis.studies.campaign import Campaign
from tingh_control.analysis.studies.fault_draw import TASKS, Draw, draw
from tingh_control.analysis.studies.fault_limits import limit_passed
from tingh_control.analysis.studies.fault_verdict import fly_and_judge
from tingh_control.cli.common import columns
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import NEED_PX4, Faults, Push, RotorStop, Wind
from tingh_control.sim.direct import Experiment, read_experiment

pytest.importorskip("joblib")
LAB = settings_for("lab")


def test_every_fault_is_drawn_in_every_task_and_most_flights_are_within_the_limits():
    draws = [draw(LAB, 0, run) for run in range(1400)]
    for field in fields(Faults):
        tasks = {
            each.task
            for each in draws
            if getattr(each.experiment.scenario.faults, field.name) != field.default
        }
        if field.name in NEED_PX4:
            assert not tasks
        else:
            assert len(tasks) >= len(TASKS) - 2 * (field.default is False), field.name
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
    ],
)
def test_a_flight_is_judged_by_the_truth(scenario, kind):
    verdict = fly_and_judge(Experiment(settings_for("realistic"), scenario))
    assert (verdict["kind"], verdict["bad_commands"]) == (kind, 0)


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


def test_a_limit_excuses_only_its_own_kinds_of_failure():
    scenario = hovering(5.0, (90.0, 0.0, 0.0), servo_jam=((0.0, 9.0),))
    row = fault_study.fly_case(Draw(0, "push", (), Experiment(LAB, scenario)))
    assert (row["survived"], row["limit"], row["excused"]) == (False, "jam", True)
    scenario = replace(scenario, faults=Faults())
    row = fault_study.fly_case(Draw(0, "push", (), Experiment(LAB, scenario)))
    assert (row["survived"], row["limit"], row["excused"]) == (False, "", False)


def test_a_study_counts_by_limit_and_its_command_repeats_a_failure_exactly(tingh):
    folder = "my $tudy's"
    code, summary = tingh("study", "faults", "--runs", 4, "--jobs", 1, "--out", folder)
    assert (code, summary["cases"], summary["survived"], summary["failed"]) == (0, 4, 3, [])
    assert summary["kinds"]["miswired"] == {"crashed": 1}
    (failure,) = summary["excused"]
    assert f"\n  {failure['repeat']}" in "\n".join(fault_study.failure_lines(summary))
    assert "  crashed " in columns(fault_study.count_rows(summary))
    code, kpis = tingh(*shlex.split(failure["repeat"])[1:])
    assert (code, kpis["outcome"]) == (1, failure["outcome"])
    files = (f"{folder}/failures/3/{kind}.yaml" for kind in ("vehicle", "profile", "scenario"))
    vehicle, profile, scenario = files
    kept = read_experiment(RunOptions(vehicle, profile, scenario=scenario, seed=kpis["seed"]))
    assert kept == draw(LAB, 0, 3).experiment

    log = Path(folder, "runs.jsonl")
    rows = [json.dumps(row | {"excused": False}) for row in Campaign(Path(folder)).results()]
    log.write_text("\n".join([*rows, ""]))
    assert tingh("study", "faults", "--runs", 4, "--jobs", 1, "--out", folder)[0] == 1
