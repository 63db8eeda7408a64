"""The solver that our speed is compared with must be no straw man."""

import pytest
from support import settings_for

from tingh_control.studies.benchmarks.allocation import _Ours, accuracy, record_wrenches
from tingh_control.studies.benchmarks.casadi_peer import CasadiSqp

pytest.importorskip("casadi")


def test_it_is_at_least_as_accurate_as_the_baseline_and_keeps_the_limits():
    settings, wrenches = settings_for("paper", "baseline"), record_wrenches("paper", 30.0)
    solver, baseline = CasadiSqp(settings), _Ours(settings)
    commands = [solver.step(wrench) for wrench in wrenches]
    objective, error = accuracy(settings, wrenches, commands)
    expected = accuracy(settings, wrenches, [baseline.command(wrench) for wrench in wrenches])
    assert (objective <= expected[0], error <= expected[1] < 0.1) == (True, True)
    solver.reset()
    assert solver.step(wrenches[0]) == commands[0]
    *speeds, angle = solver.step((0.0, 0.0, 500.0, 0.0, 0.0, 0.0))
    assert (max(speeds), abs(angle) < 1.05) == (pytest.approx(108.0), True)


def test_without_a_compiler_the_rest_is_measured_and_the_cause_is_given(tingh, monkeypatch):
    monkeypatch.setenv("CC", "absent-compiler")
    found = tingh("bench", "--only", "allocation", "--duration", 1)[1]
    assert (found["speedup_casadi"], found["speedup"] > 0) == (None, True)
    assert found["casadi_skipped"].endswith("needs a C compiler (apt install gcc)")
