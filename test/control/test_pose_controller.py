from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import HOVER, NAN, PERIOD, settings_for

from tingh_control.control.force_regulator import ForceRegulator
from tingh_control.control.geometric_law import GeometricLaw
from tingh_control.control.pose_controller import PoseController
from tingh_control.signals.values import AIRBORNE, Flight, Phase, Reference, Response, State

OFF = State((0.1, 0.0, 0.0))


class Bench:
    def __init__(self):
        settings = settings_for(controller__lean=False)
        self.controller, self.stamp = PoseController(settings), PERIOD

    def step(self, state=OFF, flight=AIRBORNE, reference=Reference()):  # noqa: B008
        if flight:
            self.controller.flights.put(self.stamp, flight)
        if reference:
            self.controller.references.put(self.stamp, reference)
        self.stamp += PERIOD
        return self.controller.step(self.stamp, state)


def test_the_law_matches_the_papers_matrix_form():
    settings, random = settings_for("paper", "paper"), np.random.default_rng(0)
    k, inertia = settings.gains, np.diag(settings.airframe.inertia)
    for _ in range(20):
        p, v, w, p_r, v_r, w_r, a_r, dw_r, force, moment = random.normal(size=(10, 3))
        q, q_r = Rotation.from_quat(random.normal(size=(2, 4))).as_quat()
        r, r_r = Rotation.from_quat([q, q_r]).as_matrix()
        e_r = 0.5 * (r_r.T @ r - r.T @ r_r)[[2, 0, 1], [1, 2, 0]]
        w_p = (
            a_r
            - k.position_d * (v - v_r)
            - (k.position_p + 0.01 * np.array(k.position_i)) * (p - p_r)
        )
        w_o = (
            dw_r
            - k.attitude_d * (w - r.T @ r_r @ w_r)
            - (k.attitude_p + 0.01 * np.array(k.attitude_i)) * e_r
        )
        expected = [
            *(3.5 * r.T @ (w_p + np.array([0, 0, 9.81])) - force),
            *(inertia @ w_o + np.cross(w, inertia @ w) - moment),
        ]
        state, reference = (
            State(*map(tuple, (p, q, v, w))),
            Reference(*map(tuple, (p_r, q_r, v_r, w_r, a_r, dw_r))),
        )
        found = GeometricLaw(settings).step(0.01, k, state, reference, (*force, *moment), (0,) * 6)
        np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(
    ("profile", "short", "held"), [("flight", -1, 0), ("flight", 1, 4), ("paper", -1, 30)]
)
def test_integrators_stop_against_a_shortfall_and_are_bounded(profile, short, held):
    settings = settings_for("paper", profile)
    law = GeometricLaw(settings)
    for _ in range(1000):
        law.step(0.01, settings.gains, OFF, Reference(), (0,) * 6, (short, 0, 0, 0, 0, 0))
    assert law.position_integral[0] == pytest.approx(held)


def test_new_gains_blend_in_without_a_jump():
    bench = Bench()
    forces = [bench.step()[0] for _ in range(200)]
    bench.controller.gains.change(
        replace(settings_for().gains, position_p=(55, 55, 55), position_i=(0, 0, 0))
    )
    forces += [bench.step()[0] for _ in range(150)]
    assert np.abs(np.diff(forces)).max() < 0.11
    assert np.abs(np.diff(forces[199:])).max() < 0.09
    assert forces[-1] - forces[199] == pytest.approx(-3.5 * 25 * 0.1)


def test_it_is_silent_without_a_supervisor_and_stops_the_motors_when_disarmed():
    assert Bench().step(flight=None) is None
    assert Bench().step(flight=AIRBORNE._replace(response=Response.HAND_OVER)) is None
    assert Bench().step(flight=Flight()) == (0.0,) * 6


@pytest.mark.parametrize("lost", ["flight", "reference"])
def test_a_stale_input_is_not_flown_on(lost):
    bench = Bench()
    bench.step()
    answers = [bench.step(**{lost: None}) is not None for _ in range(30)]
    assert 10 <= sum(answers) <= 12
    assert not any(answers[12:])


def test_nan_on_any_input_never_reaches_the_output():
    bench = Bench()
    bench.step(State())
    bench.controller.on_external(0, (NAN,) * 6)
    assert bench.step(State((NAN, 0, 0))) is None
    assert bench.step(State(), reference=Reference((NAN, 0, 0))) == pytest.approx(HOVER)
    assert bench.controller.faults.total() == 3


@pytest.mark.parametrize(("at_tip", "is_felt"), [(False, False), (True, False), (True, True)])
def test_near_a_wall_no_moment_is_cancelled_for_a_touch_or_for_an_observed_gust(at_tip, is_felt):
    settings, flight = settings_for("lab"), Flight(contact_phase=Phase.APPROACH)
    regulator, force = ForceRegulator(settings), (0.0, 6.0, -8.0)
    measured = (*force, *np.cross(settings.tool.tip, force) * at_tip)
    for wrench in [(0.0,) * 6] + [measured] * 100:
        cancelled = regulator.step(0.01, flight, State(), Reference(), wrench, is_felt)
    assert cancelled == pytest.approx((0.0,) * 6, abs=1e-6)
