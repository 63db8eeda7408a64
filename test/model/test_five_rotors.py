from math import radians

import numpy as np
import pytest
from scipy.optimize import linprog
from support import settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.model.five_rotors import five_thrusts, steering_angle, why_not_on_five


@pytest.mark.parametrize("spin", ["ccw", "cw"])
@pytest.mark.parametrize("stopped", range(1, 7))
def test_five_rotors_and_the_servo_give_lift_and_all_three_moments(stopped, spin):
    airframe = Airframe(settings_for(airframe__first_rotor_spin=spin).airframe)
    random = np.random.default_rng(stopped)
    for _ in range(20):
        wrench = (0, 0, random.uniform(30, 40), *random.uniform(-1, 1, 3) * (0.3, 0.3, 0.3))
        angle = steering_angle(airframe, stopped, wrench)
        thrusts = np.array(five_thrusts(airframe, stopped, wrench, angle))
        assert (thrusts[stopped - 1], thrusts.min()) == pytest.approx((0, 0), abs=1e-12)
        given = airframe.allocation_matrix(angle) @ thrusts / airframe.thrust_coefficient
        assert given[2:5] == pytest.approx(wrench[2:5])
        assert given[5] == pytest.approx(wrench[5], abs=0.005)


def test_at_a_fixed_cant_five_rotors_cannot_hover_with_anything_to_spare():
    """The opposite rotor would have to rest, by SciPy's linear program."""
    airframe = Airframe(settings_for().airframe)

    def most_on_the_opposite(angle):
        matrix = airframe.allocation_matrix(angle)[2:] / airframe.thrust_coefficient
        bounds = [(0, 0)] + [(0, airframe.max_thrust)] * 5
        hover = (airframe.weight, 0, 0, 0)
        return -linprog([0, 0, 0, -1, 0, 0], A_eq=matrix, b_eq=hover, bounds=bounds).fun

    assert most_on_the_opposite(radians(-15)) == pytest.approx(0, abs=1e-6)
    assert most_on_the_opposite(airframe.yaw_singularity) > 4


@pytest.mark.parametrize(
    ("changes", "lack"),
    [
        ({}, ""),
        ({"airframe__mass": 5.05}, ""),
        ({"airframe__mass": 5.6}, "thrust must be 2.1 times the weight"),
        ({"servo__max_deg": 5.0}, "the servo must reach from 1.5° to 7.5°"),
    ],
)
def test_what_an_airframe_lacks(changes, lack, tingh):
    settings = settings_for("lab", **changes)
    found = why_not_on_five(Airframe(settings.airframe), settings.servo)
    assert (found.startswith(lack), bool(found)) == (True, bool(lack))
    words = [w for k, v in changes.items() for w in ("--set", f"{k.replace('__', '.')}={v}")]
    checked = tingh("check", "--vehicle", "lab", *words)[1]
    assert (checked["lands_on_five_rotors"], checked["five_rotors_lack"] or "") == (not lack, found)


@pytest.mark.parametrize("stopped", range(1, 7))
def test_at_the_rotors_limit_lift_is_given_up_and_the_moment_keeps_its_direction(stopped):
    airframe, random = Airframe(settings_for().airframe), np.random.default_rng(stopped)
    angle, top = airframe.yaw_singularity, airframe.max_thrust
    matrix = airframe.allocation_matrix(angle) / airframe.thrust_coefficient
    bounds = [(0, top * (n != stopped)) for n in range(1, 7)]
    for size in (1.0, 2.0, 3.0, 30.0) * 5:
        bearing = random.uniform(0, 2 * np.pi)
        moment = size * np.array([np.cos(bearing), np.sin(bearing)])
        thrusts = np.array(five_thrusts(airframe, stopped, (0, 0, 90.0, *moment, 0), angle))
        assert -1e-9 <= thrusts.min() <= thrusts.max() <= top + 1e-9
        lift, *given = matrix[2:5] @ thrusts
        share = np.dot(given, moment) / size**2
        assert given == pytest.approx(share * moment)
        assert share == pytest.approx(1.0) if size < 30 else 0.1 < share < 1
        bounds[(stopped + 2) % 6] = (thrusts[(stopped + 2) % 6],) * 2
        most = -linprog(-matrix[2], A_eq=matrix[3:5], b_eq=given, bounds=bounds).fun
        assert lift == pytest.approx(most)
