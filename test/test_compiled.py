"""The numeric modules, compiled and as plain Python."""

import ast
import copy
import json
import os
import pickle
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

from tingh_control import Hexarotor, _compiled, simulate

needs_library = pytest.mark.skipif(bool(_compiled.why_plain), reason=_compiled.form())
ARRAYS = ("position", "attitude", "cant_angle", "rotor_speeds", "contact_force")
FLY = f"""
import pickle, sys
from tingh_control import _compiled, simulate
quick = {{"contact.slide_speed": 0.3}}
result = simulate(*sys.argv[1:4], duration=float(sys.argv[4]) or None, parameters=quick)
found = _compiled.form(), result.kpis, [getattr(result, name) for name in {ARRAYS}]
sys.stdout.buffer.write(pickle.dumps(found))
"""


def python(*words, **environment):
    return subprocess.check_output([sys.executable, *words], env=os.environ | environment)


def both(*flight):
    """Each in a process of its own, since the baseline's rounding depends on the BLAS threads."""
    words = "-c", FLY, *map(str, flight)
    plain, compiled = (pickle.loads(python(*words, TINGH_PLAIN=flag)) for flag in "10")
    assert (plain[0], compiled[0]) == ("plain Python: TINGH_PLAIN is set", "compiled")
    return plain[1:], compiled[1:]


def figures(value, key=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, item in items for k, v in figures(item, f"{key}/{name}").items()}
    return {key: value} if isinstance(value, int | float) and "allocation_time" not in key else {}


def test_scripts_setup_compiles_where_it_can():
    if Path(sys.prefix) != ROOT / ".venv" or "TINGH_PLAIN" in _compiled.why_plain:
        pytest.skip("not the compiled form of scripts/setup")
    if cause := runpy.run_path(str(ROOT / "scripts" / "compile.py"))["why_not"]():
        pytest.skip(cause)
    assert _compiled.form() == "compiled"
    for name in _compiled.sources():
        assert type(__import__(name, fromlist="_").__loader__).__name__ == "ExtensionFileLoader"


def test_the_hints_for_the_compiler_move_no_line_and_change_no_value():
    script = runpy.run_path(str(ROOT / "scripts" / "compile.py"))
    source = '"""Doc."""\nA1, _B2 = 1, (2.0,\n  3)\nsmall = _B2\nPAIR = A1, 4\nX1, X2 = PAIR\n'
    before, after, hinted = {}, {}, script["with_hints"](source)
    exec(source, before)
    exec(hinted, after)
    assert all(after[name] == before[name] for name in ("A1", "_B2", "small", "PAIR", "X2"))
    assert (hinted.count(": Final ="), hinted.split("\n")[3]) == (3, "small = _B2")
    for name in ("pyproject.toml", "scripts/test-tools.txt", "docs/guides/install.md"):
        assert f"mypy=={script['MYPY_VERSION']}" in (ROOT / name).read_text(encoding="utf-8")


@needs_library
@pytest.mark.parametrize(
    "flight",
    [("push", "paper", "paper", 5), ("push", "paper", "baseline", 1), ("wind", "lab", "flight", 5)],
    ids=str,
)
def test_both_forms_agree_at_every_step_of_a_short_flight(flight):
    (_, plain), (_, compiled) = both(*flight)
    for ours, theirs in zip(plain, compiled):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9)
    assert np.ptp(plain[ARRAYS.index("rotor_speeds")]) > 10


@needs_library
def test_both_forms_agree_in_every_kpi_of_a_long_flight():
    (plain, _), (compiled, _) = both("slide", "lab", "flight", 0)
    assert (plain["outcome"], compiled["outcome"]) == ("completed", "completed")
    assert plain["duration"] > 30
    assert figures(compiled) == pytest.approx(figures(plain), rel=0.01)


@pytest.fixture
def checkout():
    """A copy of the package, which Python finds first in the working folder."""
    shutil.copytree(_compiled.PACKAGE, "tingh_control", ignore=shutil.ignore_patterns("__pyc*"))
    return Path("tingh_control")


def form_and_norm():
    code = (
        "from tingh_control import _compiled; from tingh_control.model.vectors import norm; "
        "import json; print(json.dumps([_compiled.form(), norm((3.0, 4.0, 0.0))]))"
    )
    return json.loads(python("-c", code))


@needs_library
def test_an_edit_takes_effect_whatever_its_date_and_undoing_it_brings_the_library_back(checkout):
    source = checkout / "model" / "vectors.py"
    before, dates = source.read_bytes(), source.stat()
    source.write_bytes(before + b"\n\ndef norm(vector):\n    return -1\n")
    os.utime(source, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert form_and_norm() == ["plain Python: a source has changed since it was compiled", -1]
    source.write_bytes(before)
    assert form_and_norm() == ["compiled", 5]


@needs_library
def test_a_library_that_does_not_load_is_named_and_passed_over(checkout):
    (checkout / _compiled.library_name()).write_bytes(b"from another machine")
    form, length = form_and_norm()
    assert (form.partition(" (")[0], length) == (
        "plain Python: the compiled library does not load",
        5,
    )


def test_the_librarys_name_depends_on_every_module_of_ours_that_it_imports(checkout, monkeypatch):
    monkeypatch.setattr(_compiled, "PACKAGE", checkout.resolve())
    modules = set(_compiled.sources())
    for path in _compiled.sources().values():
        imports = (n for n in ast.walk(ast.parse(path.read_bytes())) if type(n) is ast.ImportFrom)
        modules |= {node.module for node in imports if node.module.startswith("tingh_control.")}
    names = {_compiled.library_name()}
    for module in modules:
        path = Path(*module.split("."))
        with (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).open("a") as file:
            file.write("\n")
        names.add(_compiled.library_name())
    assert len(names) == len(modules) + 1 > 50


@pytest.mark.parametrize("again", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_what_the_api_returns_can_be_copied_and_sent_to_another_process(again):
    vehicle, result = Hexarotor("lab"), simulate("hover", duration=0.3)
    assert (
        again(vehicle).select([0, 8, 30])
        == vehicle.select([0, 8, 30])
        == again(vehicle.select([0, 8, 30]))
    )
    np.testing.assert_array_equal(
        again(vehicle.polytope(-0.4)).vertices, vehicle.polytope(-0.4).vertices
    )
    assert again(result).kpis == result.kpis
    assert again(result).figures().keys() == result.figures().keys()
