from math import radians

import numpy as np
import pytest
from geometries import fixed, random_airframe
from scipy.optimize import linprog, lsq_linear
from support import HOVER, settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.model.five_rotors import HELD_SHARE, plans_on_five
from tingh_control.model.least_squares import bounded_least_squares


def plan_for(settings, stopped):
    airframe = Airframe(settings.airframe)
    return airframe, plans_on_five(airframe, settings.servo)[stopped - 1]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"airframe__first_rotor_spin": "cw"},
        {"airframe__dihedral_deg": 15, "airframe__rotor_height": 0.1},
    ],
)
@pytest.mark.parametrize("stopped", range(1, 7))
def test_five_rotors_and_the_servo_give_lift_and_all_three_moments(stopped, changes):
    (airframe, plan), random = plan_for(settings_for(**changes), stopped), np.random.default_rng(0)
    for _ in range(20):
        wrench = (0, 0, random.uniform(30, 40), *random.uniform(-1, 1, 3) * (0.3, 0.3, 0.3))
        angle = plan.angle(wrench)
        thrusts = np.array(plan.thrusts(wrench, angle))
        assert (thrusts[stopped - 1], thrusts.min()) == (0, 0)
        given = np.array(airframe.effectiveness(angle)) @ thrusts
        assert given[2:5] == pytest.approx(wrench[2:5], abs=1e-5)
        assert given[5] == pytest.approx(wrench[5], abs=0.03 if len(changes) == 2 else 0.005)


@pytest.mark.parametrize("stopped", range(1, 7))
def test_on_a_flat_star_the_hover_is_that_of_the_closed_form(stopped):
    """Three rotors carry the held share more than their opposites, at the yaw singularity."""
    _, plan = plan_for(settings_for(), stopped)
    angle = np.arctan(4.59e-5 / 1.5e-3 / 0.385)
    lift, held = HOVER[2] / np.cos(angle), HELD_SHARE * HOVER[2] * np.cos(angle)
    rest = (lift - held) / 4
    expected = np.roll(
        [0, rest + held / 2, rest - held / 2, held, rest - held / 2, rest + held / 2], stopped - 1
    )
    assert (plan.steers, plan.angle(HOVER)) == (True, pytest.approx(angle))
    assert plan.thrusts(HOVER, angle) == pytest.approx(expected, abs=0.01)


def most_on_the_opposite(settings, degrees):
    airframe = Airframe(settings.airframe)
    matrix, bounds = airframe.effectiveness(radians(degrees))[2:], [(0, 0)] + [(0, 17.5)] * 5
    return -linprog([0, 0, 0, -1, 0, 0], A_eq=matrix, b_eq=HOVER[2:], bounds=bounds).fun


def test_at_a_fixed_cant_only_a_dihedral_or_raised_rotors_leave_five_anything_to_spare():
    """On a flat star the opposite rotor would have to rest, by SciPy's linear program."""
    assert most_on_the_opposite(settings_for(), -15) == pytest.approx(0, abs=1e-6)
    assert most_on_the_opposite(settings_for(), np.degrees(np.arctan(0.0306 / 0.385))) > 4
    assert most_on_the_opposite(settings_for(airframe__dihedral_deg=20), -25) > 0.3
    assert most_on_the_opposite(settings_for(airframe__rotor_height=0.1), -25) > 1


@pytest.mark.parametrize("stopped", range(1, 7))
def test_without_a_servo_yaw_is_given_up_and_roll_pitch_and_lift_are_not(stopped):
    airframe, plan = plan_for(fixed(-25, airframe__min_rotor_speed_hz=15), stopped)
    missed = []
    for moment in np.random.default_rng(stopped).uniform(-0.6, 0.6, (20, 2)):
        wrench = (0.0, 0.0, 34.0, *moment, 0.0)
        assert (plan.steers, plan.angle(wrench)) == (False, radians(-25))
        thrusts = plan.thrusts(wrench, radians(-25))
        given = np.array(airframe.effectiveness(radians(-25))) @ thrusts
        assert given[2:5] == pytest.approx(wrench[2:5], abs=2e-3)
        assert sorted(thrusts)[1] >= airframe.min_thrust > thrusts[stopped - 1] == 0
        missed.append(abs(given[5]))
    assert min(missed) > 0.1


@pytest.mark.parametrize("stopped", range(1, 7))
def test_at_the_rotors_limit_lift_is_given_up_before_roll_and_pitch(stopped):
    (airframe, plan), random = plan_for(settings_for(), stopped), np.random.default_rng(stopped)
    angle, top = plan.angle(HOVER), airframe.max_thrust
    matrix = np.array(airframe.effectiveness(angle))
    bounds = [(0, top * (n != stopped)) for n in range(1, 7)]
    for size in (1.0, 2.0, 3.0) * 5:
        bearing = random.uniform(0, 2 * np.pi)
        moment = size * np.array([np.cos(bearing), np.sin(bearing)])
        thrusts = np.array(plan.thrusts((0, 0, 90.0, *moment, 0), angle))
        assert 0 <= thrusts.min() <= thrusts.max() <= top
        lift, *given = matrix[2:5] @ thrusts
        assert given == pytest.approx(moment, abs=0.03)
        most = -linprog(-matrix[2], A_eq=matrix[3:5], b_eq=given, bounds=bounds).fun
        assert lift == pytest.approx(most, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_any_airframe_has_bounded_thrusts_on_five(seed):
    settings, random = random_airframe(seed), np.random.default_rng(seed)
    airframe, plan = plan_for(settings, 1 + seed % 6)
    for wrench in map(tuple, random.normal(HOVER, 10.0 ** random.uniform(-2, 4, (10, 6)))):
        thrusts = np.delete(plan.thrusts(wrench, plan.angle(wrench)), seed % 6)
        assert airframe.min_thrust <= thrusts.min() <= thrusts.max() <= airframe.max_thrust
        assert abs(plan.angle(wrench)) <= radians(60)


def test_bounded_least_squares_matches_scipy():
    random = np.random.default_rng(0)
    for _ in range(200):
        weights = 10.0 ** random.uniform(-1, 2, (8, 1))
        matrix, wanted = (
            weights * random.normal(size=(8, 5)),
            weights[:, 0] * random.normal(0, 4, 8),
        )
        expected = lsq_linear(matrix, wanted, (0.2, 2.0), method="bvls", tol=1e-14, max_iter=100).x
        assert bounded_least_squares(matrix, wanted, 0.2, 2.0) == pytest.approx(expected, abs=1e-6)
