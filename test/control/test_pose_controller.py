from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import HOVER, NAN, PERIOD, settings_for

from tingh_control.control.force_regulator import ForceRegulator, without_push
from tingh_control.control.geometric_law import GeometricLaw
from tingh_control.control.lean import Lean
from tingh_control.control.pose_controller import PoseController
from tingh_control.model.lut_file import lut_for
from tingh_control.signals.values import AIRBORNE, ContactPhase, Flight, Reference, Response, State

OFF = State((0.1, 0.0, 0.0))


class Bench:
    def __init__(self):
        settings = settings_for(controller__lean=False)
        self.controller, self.stamp = PoseController(settings), PERIOD

    def step(self, state=OFF, flight=AIRBORNE, reference=Reference()):  # noqa: B008
        if flight:
            self.controller.inputs.flights.put(self.stamp, flight)
        if reference:
            self.controller.inputs.references.put(self.stamp, reference)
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
    bench.controller.inputs.on_external(0, (NAN,) * 6)
    assert bench.step(State((NAN, 0, 0))) is None
    assert bench.step(State(), reference=Reference((NAN, 0, 0))) == pytest.approx(HOVER)
    assert bench.controller.faults.total() == 3


@pytest.mark.parametrize(("at_tip", "is_felt"), [(False, False), (True, False), (True, True)])
def test_near_a_wall_no_moment_is_cancelled_for_a_touch_or_for_an_observed_gust(at_tip, is_felt):
    settings, flight = settings_for("lab"), Flight(contact_phase=ContactPhase.APPROACH)
    regulator, force = ForceRegulator(settings), (0.0, 6.0, -8.0)
    measured = (*force, *np.cross(settings.tool.tip, force) * at_tip)
    for wrench in [(0.0,) * 6] + [measured] * 100:
        cancelled = regulator.step(0.01, flight, State(), Reference(), wrench, is_felt)
    assert cancelled == pytest.approx((0.0,) * 6, abs=1e-6)


@pytest.mark.parametrize("error", [(3.0, -4.0, 0.0), (0.0, 0.0, 9.0), (-0.5, 0.0, -0.5)])
def test_from_far_away_it_asks_for_a_bounded_force_and_none_once_it_returns_at_1_m_s(error):
    settings = settings_for("lab")

    def acceleration(velocity):
        state, none = State(error, velocity=velocity), (0.0,) * 6
        wrench = GeometricLaw(settings).step(0.0, settings.gains, state, Reference(), none, none)
        return np.subtract(wrench, HOVER)[:3] / 3.5

    x, y, z = acceleration((0.0, 0.0, 0.0))
    assert max(np.hypot(x, y), abs(z)) == pytest.approx(0.6 * 9.81)
    assert np.dot((x, y, z), error) < 0
    back = *np.divide(error[:2], -(np.hypot(*error[:2]) or 1)).tolist(), -np.sign(error[2])
    assert acceleration(back) == pytest.approx((0, 0, 0), abs=1e-9)


def test_tilted_and_short_of_lateral_force_it_still_asks_to_hold_its_height():
    settings, turn = settings_for("lab"), Rotation.from_euler("y", 0.4)
    state, none = State(attitude=tuple(turn.as_quat().tolist())), (0.0,) * 6
    pose = Reference(attitude=state.attitude)
    x, y, _, *_ = GeometricLaw(settings).step(0.0, settings.gains, state, pose, none, none)
    lift = GeometricLaw(settings).step(0.0, settings.gains, state, pose, none, (x, y, 0, 0, 0, 0))[
        2
    ]
    assert turn.apply((0, 0, lift))[2] == pytest.approx(HOVER[2])


@pytest.mark.parametrize(
    ("cant", "allowed", "most"), [(-0.5, 20, 20), (None, 20, 30), (None, 25, 30)]
)
def test_on_five_rotors_it_may_lean_further_but_not_near_the_tilt_limit(cant, allowed, most):
    settings, level = settings_for("lab", controller__max_lean_deg=allowed), State().attitude
    lean = Lean(settings, lut_for(settings))
    for _ in range(300):
        if cant is None:
            lean.step_on_five(0.01, (90.0, 0.0, HOVER[2]), level, level, 1.0)
        else:
            lean.step(0.01, (90.0, 0.0, HOVER[2]), (0.0, 0.0, 0.0), level, level, cant)
    assert np.degrees(lean.rotation) == pytest.approx((0, most, 0), abs=0.01)


def test_pushed_up_hard_it_keeps_a_quarter_of_its_weight_on_the_rotors():
    settings, up, none = settings_for("lab"), (0.0, 0.0, 20.0, 0.0, 0.0, 0.0), (0.0,) * 6
    law, high = GeometricLaw(settings), State((0.0, 0.0, 0.5))
    assert law.step(0.0, settings.gains, high, Reference(), up, none)[2] == 0.25 * HOVER[2]


@pytest.mark.parametrize(("along", "kept"), [(-9.0, 0.0), (4.0, 4.0)])
def test_on_five_rotors_a_walls_push_is_not_cancelled_but_one_towards_it_is(along, kept):
    rest = (1.0, 2.0, 0.3, 0.4, 0.5)
    assert without_push((along, *rest), (-1.0, 0.0, 0.0)) == (kept, *rest)
