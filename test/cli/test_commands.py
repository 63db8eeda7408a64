import json
import os
import re
from pathlib import Path

import pytest
from support import SHORT_PUSH, settings_for

from tingh_control.cli import bench_tables
from tingh_control.model.lut import build_lut
from tingh_control.settings.loading import load_settings
from tingh_control.studies.benchmarks import usage


def test_select_answers_for_each_profile(tingh):
    words = ("select", "--force", "-1.5e1", 15, 21, "--previous", -30, "--profile")
    assert tingh(*words, "paper") == (
        0,
        {"alpha_deg": 58, "status": "nominal", "margin": pytest.approx(1.408192)},
    )
    assert tingh("select", "--force", 0, 0, 34.335)[1]["alpha_deg"] == -4


def test_a_built_table_is_shown_and_used_but_not_overwritten(tingh):
    assert tingh("lut", "build", "t.json", "--set", "lut.step_deg=5")[1]["entries"] == 24
    assert tingh("lut", "show", "t.json")[1]["alpha_deg"] == list(range(-60, 60, 5))
    assert tingh("select", "--force", 0, 0, 34, "--set", "lut.path=t.json")[1]["alpha_deg"] == -5
    assert "exists already" in tingh("lut", "build", "t.json")[1]


def test_check_finds_the_pushes_at_which_the_margin_runs_out(tingh):
    code, found = tingh("check", "--vehicle", "realistic")
    assert (code, found["safe_branch"], found["hover_angle_deg"]) == (0, "negative", -4)
    branch, push = build_lut(settings_for(servo__max_deg=0)), found["largest_push"]
    for force in ((-push["+x"], 0, 34.335), (0, push["-y"], 34.335), (0, 0, 34.335 + push["-z"])):
        assert branch.margins(force).max() == pytest.approx(1.0)


def test_sim_keeps_its_results_and_never_overwrites_them(recorded, tingh):
    assert {"bag", "kpis.json", "report.html", "scenario.yaml"} <= {
        p.name for p in recorded.iterdir()
    }
    assert (
        load_settings(str(recorded / "vehicle.yaml"), str(recorded / "profile.yaml"))
        == settings_for()
    )
    kept = json.loads((recorded / "kpis.json").read_text())
    code, again = tingh("sim", recorded / "scenario.yaml")
    assert (code, again | {"allocation_time": 0}) == (0, kept | {"allocation_time": 0})
    assert "earlier results" in tingh("sim", "--out", recorded)[1]


def test_a_failed_flight_exits_with_one(tingh):
    Path("s.yaml").write_text(
        "duration: 2\nreference: {times: [0], positions: [[0, 0, 1]]}\n"
        "faults: {mocap_gap: [[0, 5]]}"
    )
    code, kpis = tingh("sim", "s.yaml")
    assert (code, kpis["outcome"][:8]) == (1, "failsafe")


def test_bench_reports_ratios_of_its_own_times(tingh):
    found = tingh("bench", "--only", "allocation", "simulator", "--duration", 1)[1]
    times = found["allocation_time"]
    assert set(times) - {"casadi"} == {"baseline", "paper", "flight"}
    assert found["speedup"] == times["baseline"] / times["flight"]
    assert found["speedup_casadi"] == (times.get("casadi") and times["casadi"] / times["flight"])
    assert min(found["sim_speed"], found["out_time_ratio"]) > 0
    shown = "\n".join([*bench_tables.allocation(found), *bench_tables.simulator(found)])
    assert re.search(rf"\nmean +{1e6 * times['baseline']:.2f} µs ", shown)
    assert re.search(rf"\nspeed against baseline +1 × .* {found['speedup']:.0f} ×\n", shown)
    assert f"{found['sim_speed']:.1f} × real time" in shown


def test_a_processs_use_is_read_as_the_system_counts_it():
    before = usage.resident_megabytes(os.getpid())
    filled = b"x" * 64 * 2**20
    assert usage.resident_megabytes(os.getpid()) - before == pytest.approx(
        len(filled) / 2**20, abs=4
    )
    earlier, read, later = sum(os.times()[:2]), usage.processor_seconds(), sum(os.times()[:2])
    assert earlier - 0.02 <= read <= later + 0.02


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sim nowhere --out x", "one of figure_eight, free, hover"),
        ("sim free --out x", "add --ros"),
        ("study handover", "needs --px4"),
        ("study faults --px4 x", "does not go with"),
        ("sim --set lut.path=absent.json --out x", "tingh lut build"),
        ("sim --set airframe.mas=3", "nearest is 'airframe.mass'"),
        ("sim --duration nan", "finite number"),
        ("sim --seed -1", "out of range"),
        ("sim --real-time", "with --ros"),
        ("select --force 0 0 1,5", "decimal comma"),
        ("select --force 0 0 1 --previous 90", "servo's range"),
        ("check --set airframe.mass=10.6", "best hover margin"),
        ("study monte-carlo --methods sqp", "choose from baseline"),
        ("replay absent", "no such file"),
        ("replay . --remap /a:=mocap/poze", "nearest is 'mocap/pose'"),
        ("fly", "invalid choice"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing_behind(tingh, words, cause):
    code, message = tingh(*words.split())
    assert (code, message.count("\n"), list(Path().iterdir())) == (2, 1, [])
    assert cause in message


def test_a_fault_of_px4s_is_refused_without_px4(tingh):
    Path("s.yaml").write_text(SHORT_PUSH + "faults: {pilot_takeover: 2}")
    assert "s.yaml: faults.pilot_takeover needs PX4" in tingh("sim", "s.yaml")[1]


def test_sim_reads_each_file_once(tingh, monkeypatch):
    Path("s.yaml").write_text(SHORT_PUSH)
    opened, real = [], Path.open
    monkeypatch.setattr(
        Path, "open", lambda path, *a, **k: opened.append(path.name) or real(path, *a, **k)
    )
    assert tingh("sim", "s.yaml", "--duration", 0.1)[0] == 0
    assert sorted(n for n in opened if n.endswith(".yaml")) == [
        "flight.yaml",
        "paper.yaml",
        "s.yaml",
    ]
