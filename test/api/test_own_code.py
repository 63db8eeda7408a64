"""A user's own controller and selector, and ours taking over."""

import runpy
import threading
import time

import numpy as np
import pytest
from support import NAN, ROOT

from tingh_control import Pilot, compare, simulate
from tingh_control.ros.punctual import Punctual
from tingh_control.signals.own_code import LateError

Pid = runpy.run_path(str(ROOT / "examples/own_controller.py"))["Pid"]
SWAYING = {
    "duration": 12,
    "reference": {
        "times": [0, 2.5],
        "positions": [[0, 0, 0], [0, 0, 1]],
        "sway": {"start": 3, "end": 20, "amplitudes": [0.4, 0.3, 0], "periods": [6, 5, 9]},
    },
    "unfelt_push": {"times": [3, 4], "forces": [[0, 0, 0], [2, -1, 0]]},
}


class Failing(Pid):
    """Seven seconds after it has taken over, its wrench goes through `spoil`."""

    def __init__(self, spoil):
        self.spoil, self.calls = spoil, 0

    def control(self, state, reference):
        self.calls += 1
        wrench = np.concatenate(super().control(state, reference))
        return self.spoil(wrench) if self.calls > 700 else wrench


class Opaque:
    def __array__(self, *_):
        raise RuntimeError

    __repr__ = __array__


def errors(flight):
    return np.linalg.norm(flight.position - flight.reference, axis=1)


def test_an_own_controller_flies_and_is_given_what_the_manual_says():
    class Watching(Pid):
        def control(self, state, reference):
            self.last = state, reference
            self.wrench = np.concatenate(super().control(state, reference))
            return self.wrench

    flight = simulate(SWAYING, "lab", controller=(mine := Watching()))
    state, reference = mine.last
    assert (flight.kpis["outcome"], flight.kpis["overruled_steps"]) == ("completed", 0)
    assert flight.desired_wrench[-1] == pytest.approx(mine.wrench)
    assert errors(flight)[-300:].max() < 0.02
    assert (state.dt, *state.velocity) == pytest.approx((0.01, *flight.velocity[-1]), abs=0.06)
    assert reference.position == pytest.approx(flight.reference[-1], abs=0.005)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _: 1 / 0, r"raised ZeroDivisionError: division by zero \(test_own_code.py:\d+\)"),
        (lambda wrench: NAN * wrench, "is not a force and a moment"),
        (lambda wrench: 0 * wrench, "with a lift of 8.6 N or more"),
        (lambda wrench: 1e3 * wrench, "that the rotors could give"),
        (lambda wrench: wrench[:3], "is not a force"),
        (lambda _: None, "None is not"),
        (lambda _: Opaque(), "its Opaque is not"),
    ],
)
def test_ours_takes_over_without_a_bump_and_says_so(spoil, words):
    with pytest.warns(RuntimeWarning, match=f"the controller was overruled in .*{words}"):
        flight = simulate(SWAYING, "lab", controller=(mine := Failing(spoil)))
    first = len(flight.time) - flight.kpis["overruled_steps"]
    assert (flight.kpis["outcome"], mine.calls) == ("completed", 701)
    assert errors(flight)[first:].max() < 0.03
    assert np.abs(np.diff(flight.desired_wrench[first - 1 : first + 1], axis=0)).max() < 0.3


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ((1, 1, 1, -1, -1, 1), "turn"),
        ((-1, -1, 1, 1, 1, 1), "stray|move off"),
        ((1, 1, 0.4, 1, 1, 1), "move off"),
        ((1, 1, 2.5, 1, 1, 1), "move off"),
    ],
)
def test_a_controller_that_loses_the_vehicle_is_caught(factors, words):
    with pytest.warns(RuntimeWarning, match=f"it let the vehicle ({words})"):
        flight = simulate(SWAYING, "lab", controller=Failing(lambda wrench: wrench * factors))
    assert flight.kpis["outcome"] == "completed"
    assert (errors(flight).max() < 0.7, flight.kpis["tilt_max_deg"] < 40) == (True, True)


def test_ours_lands_a_failsafe_and_theirs_gets_another_chance_in_the_next_flight():
    mine = Failing(lambda _: 1 / 0)
    with Pilot.simulated(
        "lab", controller=mine, scenario={"rotor_stop.rotor": 2, "rotor_stop.time": 30}
    ) as pilot:
        pilot.takeoff()
        with pytest.warns(RuntimeWarning, match="ours has taken over") as warned:
            pilot.wait(6)
        pilot.land()
        mine.calls = -9999
        pilot.takeoff()
        pilot.wait(29.9 - pilot.time)
        assert (len(warned), mine.calls > -9999) == (1, True)
        link, calls = pilot._link, mine.calls
        while link.flight.is_in_control:
            link.step()
        assert mine.calls - calls < 30
        assert link.flight.describe() == "disarmed: rotor 2 has stopped"
        assert link._loop.world.touchdown.figures["touchdown_speed"] < 0.6
        pilot._has_taken_off = False


def test_a_controller_that_adds_the_contact_force_presses_with_it():
    class Pressing(Pid):
        def control(self, state, reference):
            force, moment = super().control(state, reference)
            return force + state.rotation.T @ (
                state.external_force + reference.contact_force
            ), moment

    with Pilot.simulated("lab", controller=Pressing()) as pilot:
        pilot.takeoff()
        assert pilot.touch([3, 2, 1], [-1, 0, 0], force=3, hold=2).mean_force == pytest.approx(
            3, abs=0.6
        )


def test_a_selector_that_raises_is_taken_over_from_at_its_last_angle():
    class Tiring:
        calls = 0

        def select(self, wrench, previous):
            self.calls += 1
            return 0.5 if self.calls < 700 else 1 / 0

    with pytest.warns(
        RuntimeWarning, match="selector was overruled in .* raised ZeroDivisionError"
    ):
        flight = simulate(SWAYING, "lab", selector=(mine := Tiring()))
    after = flight.time > 6
    assert (flight.kpis["outcome"], mine.calls) == ("completed", 700)
    first = len(flight.time) - flight.kpis["overruled_steps"]
    assert flight.cant_angle[first : first + 30] == pytest.approx(0.5, abs=0.02)
    assert errors(flight)[after].max() < 0.02


def test_a_comparison_takes_a_controller():
    class Brief:
        def control(self, state, reference):
            raise RuntimeError

    outcomes = compare(controller=Brief(), runs=1, duration=4).methods["Brief"]["outcomes"]
    assert outcomes == {"the controller was overruled": 1}


def test_a_function_that_never_answers_is_late_and_is_stopped():
    stopped, entered = threading.Event(), threading.Event()

    def spin(forever):
        try:
            while forever:
                entered.set()
        finally:
            stopped.set()
        return "done"

    punctual = Punctual(spin, 9.0, 0.05)
    while not entered.is_set():  # on a busy computer its thread may not have begun in time
        with pytest.raises(LateError, match="within 50 ms"):
            punctual(True)
    assert stopped.wait(60)
    punctual._deadline = 60.0
    assert punctual(False) == "done"
    punctual.close()


def test_a_function_that_is_always_slow_is_late_and_one_that_exits_ends_nothing():
    slow = Punctual(time.sleep, 0.001, 60.0)
    for _ in range(9):
        slow(0.002)
    with pytest.raises(LateError, match="10 answers in a row"):
        slow(0.002)
    with pytest.raises(RuntimeError, match="SystemExit"):
        Punctual(exit, 9.0, 60.0)()
