"""simulate, read_bag and compare."""

import base64
import re
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import NAN, SHORT_PUSH

from tingh_control import Hexarotor, TinghError, compare, read_bag, run_node, simulate

ARRAYS = ("time", "position", "attitude", "reference", "cant_angle", "rotor_speeds", "tip")
ARRAYS += ("velocity", "desired_wrench", "margin")


class Always:
    def __init__(self, answer):
        self.answer, self.asked = answer, []

    def select(self, wrench, previous):
        self.asked.append((wrench, previous))
        return self.answer


@pytest.fixture
def push():
    Path("push.yaml").write_text(SHORT_PUSH)
    return Path("push.yaml")


def test_a_flight_is_the_commands_and_its_bag_gives_the_same_arrays(tingh, recorded):
    flight, again = simulate(recorded.parent / "flight.yaml"), read_bag(recorded)
    kpis = tingh("sim", recorded.parent / "flight.yaml")[1]
    assert flight.kpis | {"allocation_time": 0} == kpis | {"allocation_time": 0}
    for name in ARRAYS:
        assert np.isfinite(getattr(flight, name)).all()
        np.testing.assert_allclose(getattr(again, name), getattr(flight, name), atol=1e-12)
    assert flight.position.shape == (len(flight.time), 3)
    assert flight.cant_angle.shape == flight.time.shape
    assert (flight.time[-1], np.diff(flight.time).max()) == pytest.approx((3.99, 0.01))
    errors = np.linalg.norm(flight.position - flight.reference, axis=1)[flight.time >= 0]
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(kpis["position_rms"], rel=0.01)


def test_a_notebook_shows_the_kpis_and_the_plots_and_text_stays_text(push):
    flight = simulate(push)
    flight.kpis["outcome"] = "<script>"
    page = flight._repr_html_()
    pictures = re.findall(r"base64,([^\"]+)", page)
    assert len(pictures) == len(flight.figures()) >= 5
    assert all(base64.b64decode(picture).startswith(b"\x89PNG") for picture in pictures)
    assert "&lt;script&gt;" in page
    assert "Position error, RMS" in repr(flight)


def test_a_bag_that_is_cut_off_is_read_with_a_warning(recorded):
    shutil.copytree(recorded / "bag", "bag")
    part = next(Path("bag").glob("*.mcap"))
    part.write_bytes(part.read_bytes()[: part.stat().st_size // 2])
    with pytest.warns(RuntimeWarning, match="cut off"):
        assert 100 < len(read_bag("bag").time) < len(read_bag(recorded).time)


@pytest.mark.parametrize("answer", [-0.5, np.float32(-0.5), np.array([-0.5])])
def test_ones_own_angle_is_flown(push, answer):
    flight = simulate(push, selector=(selector := Always(answer)))
    assert (flight.kpis["outcome"], flight.kpis["overruled_steps"]) == ("completed", 0)
    assert set(flight.cant_angle[flight.time > -0.9]) == {-0.5}
    wrench, previous = selector.asked[-1]
    assert (wrench[:3], previous) == (pytest.approx([-4, 6, 31.3], abs=0.5), -0.5)
    assert min(wrench[2] for wrench, _ in selector.asked) > 25  # also in the ramp


def test_a_model_is_a_selector_and_the_papers_flies_as_the_papers(push):
    own = simulate(push, profile="paper", selector=Hexarotor(profile="paper"))
    ours = simulate(push, profile="paper")
    np.testing.assert_array_equal(own.cant_angle[own.time > 0], ours.cant_angle[ours.time > 0])


@pytest.mark.parametrize("answer", [NAN, np.inf, -25, 10**400, None, "-0.3", True, 1j, [0.1, 0.2]])
def test_a_wrong_answer_never_reaches_an_actuator(push, answer):
    with pytest.warns(RuntimeWarning, match="overruled in .* is not an angle from -1.047"):
        flight = simulate(push, selector=Always(answer), duration=1.5)
    ours = simulate(push, duration=1.5)
    np.testing.assert_array_equal(flight.cant_angle, ours.cant_angle)
    np.testing.assert_array_equal(flight.rotor_speeds, ours.rotor_speeds)
    assert flight.kpis["overruled_steps"] > 200


def test_a_selector_cannot_spoil_the_wrench_or_the_rotors_limits(push):
    class Vandal:
        def select(self, wrench, previous):
            wrench[:] = NAN
            return Hexarotor().yaw_singularity if previous == 0 else 0

    speeds = simulate(push, selector=Vandal(), duration=0.3).rotor_speeds
    assert 0 <= speeds.min() < speeds.max() <= 108


def test_a_comparison_gives_each_flight_a_fresh_copy_and_the_same_pushes():
    class Tiring:
        steps = 0

        def select(self, wrench, previous):
            self.steps += 1
            return -0.3 if self.steps < 300 else NAN

    found = compare(Tiring(), runs=2, duration=1)
    assert {name: entry["failures"] for name, entry in found.methods.items()} == dict.fromkeys(
        ("paper", "flight", "Tiring"), 0
    )
    assert found.methods["Tiring"]["kpis"]["cant_mean_deg"]["mean"] == pytest.approx(
        17.19, abs=0.01
    )
    assert [run["run"] for run in found.runs] == [0, 0, 0, 1, 1, 1]
    assert "| Tiring" in repr(found)
    outcomes = compare(Tiring(), runs=1, duration=3).methods["Tiring"]["outcomes"]
    assert outcomes == {"the selector was overruled": 1}


def test_a_dict_flies_as_its_file_and_the_table_has_every_array(push):
    scenario = yaml.safe_load(SHORT_PUSH) | {"wind": None}
    scenario["push"]["forces"] = np.array(scenario["push"]["forces"])
    flight, table = simulate(scenario), simulate(push).table()
    assert {column.shape for column in table.values()} == {flight.time.shape}
    assert len(table) == 32
    np.testing.assert_array_equal(table["rotor_speeds_6"], flight.rotor_speeds[:, 5])
    rates = np.gradient(flight.position, flight.time, axis=0)
    np.testing.assert_allclose(flight.velocity[flight.time > 0], rates[flight.time > 0], atol=0.01)
    assert flight.desired_wrench[-1, :3] == pytest.approx((-4, 6, 31.3), abs=0.5)
    polytope = Hexarotor().polytope(flight.cant_angle[-1])
    assert table["margin"][-1] == pytest.approx(
        polytope.margin(flight.desired_wrench[-1, :3]), abs=0.5
    )


def test_pandas_takes_the_table(push):
    pandas = pytest.importorskip("pandas")
    flight = simulate(push, duration=0.2)
    assert list(pandas.DataFrame(flight.table()).position_z) == list(flight.position[:, 2])


class Broken:
    def select(self, wrench, previous):
        return 1 / 0


LOOP = {}
LOOP["wall"] = LOOP


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: simulate({"duration": 1}), "scenario: reference.times is missing"),
        (lambda: simulate({"duraton": 1}), "scenario: unknown key 'duraton'; the nearest is"),
        (lambda: simulate({"duration": NAN}), "scenario: duration: expected a finite number"),
        (lambda: simulate({"push": {"times": np.arange(1e5)}}), "larger than the limit"),
        (lambda: simulate(LOOP), "scenario: expected nested dicts"),
        (lambda: simulate(controller=Broken()), r"no method control\(state, reference\)"),
        (lambda: compare(runs=1), "give a selector, a controller, or both"),
        (lambda: run_node(), "give a selector, a controller, or both"),
        (lambda: simulate(selector=Broken), r"such as Broken\(\)"),
        (lambda: simulate(selector=object()), "no method select"),
        (lambda: compare(Always(threading.Lock())), "cannot be copied"),
        (lambda: compare(Always(0), runs=0), "runs: 0 is out of range"),
        (lambda: simulate("free"), "Pilot.simulated"),
        (lambda: simulate(physics="bullet"), "simulate: physics: 'bullet' is not one of"),
        (lambda: simulate(seed=-1), "seed: -1 is out of range"),
        (lambda: read_bag("nowhere"), "nowhere: no such file"),
    ],
)
def test_bad_input_gets_one_of_our_errors(call, words):
    with pytest.raises(TinghError, match=words):
        call()
