import json
import os
import signal
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from support import settings_for
from terminal import PATIENCE, TINGH, Terminal, is_running, wait_until

from tingh_control.sim.pushing import Pushing
from tingh_control.studies import lab_study
from tingh_control.studies.cant_study import power_ratios
from tingh_control.studies.handover_study import DEFAULT_RUNS, _cases, scenario_of
from tingh_control.studies.paper_studies import random_push

pytest.importorskip("joblib")
SMALL = ("study", "monte-carlo", "--duration", 0.3, "--methods", "baseline", "paper-3", "flight")


def runs(folder):
    lines = Path(folder, "runs.jsonl").read_text().splitlines()
    return [json.loads(line) | {"allocation_time": None} for line in lines]


def test_pushes_are_drawn_from_the_papers_ranges():
    forces = np.array([random_push(0, run).forces for run in range(500)])
    assert not forces[:, :2].any()
    np.testing.assert_allclose(forces[:, 2:].min(axis=(0, 1)), (-15, -15, 0), atol=0.2)
    np.testing.assert_allclose(forces[:, 2:].max(axis=(0, 1)), (15, 15, 15), atol=0.2)


def test_a_study_resumes_and_gives_the_same_on_cores_and_on_a_dask_cluster(tingh):
    code, summary = tingh(*SMALL, "--runs", 2, "--jobs", 2, "--out", "cores")
    assert (code, len(runs("cores")), summary["methods"]["flight"]["failures"]) == (0, 6, 0)
    assert {"summary.csv", "runs.csv", "polytope.png", "sections.png"} <= {
        p.name for p in Path("cores").iterdir()
    }

    tingh(*SMALL, "--runs", 1, "--jobs", 1, "--out", "resumed")
    log = Path("resumed/runs.jsonl")
    kept = log.read_text()
    log.write_text(kept + '{"method": "base')
    tingh(*SMALL, "--runs", 2, "--jobs", 1, "--out", "resumed")
    assert log.read_text().startswith(kept)
    assert runs("resumed") == runs("cores")
    assert "other settings" in tingh(*SMALL, "--seed", 1, "--out", "resumed")[1]

    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        tingh(*SMALL, "--runs", 2, "--scheduler", cluster.scheduler_address, "--out", "dask")
    assert runs("dask") == runs("cores")


def test_equal_and_double_weights_give_the_same_angles(tingh):
    assert tingh("study", "weights", "--duration", 2, "--jobs", 1, "--out", "w")[0] == 0
    half, equal, double = (run["trace"] for run in runs("w"))
    assert half != equal == double
    assert Path("w/weights.png").read_bytes().startswith(b"\x89PNG")


def test_the_lab_study_fails_a_vehicle_that_misses_a_limit(tingh, monkeypatch):
    short = {"unfelt push": lab_study.LIMITS["unfelt push"]}
    monkeypatch.setattr(lab_study, "LIMITS", short)
    code, summary = tingh("study", "lab", "--runs", 1, "--jobs", 1, "--out", "good")
    assert (code, summary["cases"], summary["failed"]) == (0, 1, [])
    soft = "--set", "gains.position_p=[20, 20, 20]"
    code, summary = tingh("study", "lab", "--runs", 1, "--jobs", 1, *soft, "--out", "soft")
    assert (code, summary["worst"]["unfelt push"]["position_max"] > 0.055) == (1, True)
    assert "failed: unfelt push, seed 0" in lab_study.lab_table(summary)


def test_an_interrupted_study_leaves_no_traceback_and_keeps_its_flights():
    words = ("study", "weights", "--runs", "9999", "--duration", "0.2", "--jobs", "1", "--out", "s")
    log = Path("s/runs.jsonl")
    with Terminal(*TINGH, *words) as terminal:
        wait_until(lambda: log.is_file() and log.stat().st_size)
        children = terminal.children()
        os.killpg(terminal.process.pid, signal.SIGINT)
        assert terminal.process.wait(PATIENCE) == 130
        wait_until(lambda: not any(map(is_running, children)))
    assert "Traceback" not in terminal.text
    assert runs("s")[0]["outcome"] == "completed"


def test_the_cant_study_holds_the_selector_against_each_fixed_angle(tingh):
    words = ("study", "cant", "--vehicle", "paper", "--runs", 1, "--duration", 6, "--jobs", 1)
    code, found = tingh(*words, "--out", "s")
    power = found["power_ratios"]
    assert (code, list(power)[:2]) == (0, ["selector", "fixed at -15°"])
    for tilt in (15, 30, 45):  # in a hover, thrust goes as 1 / cos α, and power as its 1.5th power
        expected = (np.cos(np.radians(4)) / np.cos(np.radians(tilt))) ** 1.5
        assert power[f"fixed at -{tilt}°"] == pytest.approx(expected, rel=0.02)
    assert "no selector to compare" in tingh("study", "cant", "--vehicle", "fixed_tilt")[1]


def test_a_fixed_cant_gains_no_power_by_failing_on_the_hard_pushes():
    flights = [  # the method, the run, its power, and its worst error in m
        *[("selector", 0, 1.0, 0.01), ("selector", 1, 2.0, 0.01)],
        *[("small", 0, 0.9, 0.01), ("small", 1, 1.0, 2.0)],
        *[("tiny", 0, 0.8, 2.0), ("tiny", 1, 0.9, 2.0)],
    ]
    keys = "method", "run", "power_index", "position_max"
    results = [dict(zip(keys, flight), outcome="completed") for flight in flights]
    assert power_ratios(results) == {"selector": 1.0, "small": 0.9}


def test_the_hand_over_study_ends_with_each_failure_under_a_lasting_push():
    settings = settings_for()
    cases = list(islice(_cases(settings, "", 0, Path()), DEFAULT_RUNS))
    assert len({(case.fault, case.situation) for case in cases}) == DEFAULT_RUNS == 40
    assert {case.situation for case in cases[30:]} == {"lasting push"}
    push = scenario_of("", "lasting push", settings).push
    assert np.linalg.norm(Pushing(push).force_at(99.0)) == pytest.approx(8.0, abs=0.01)
