import numpy as np
import pytest
from support import HOVER, settings_for

from tingh_control.allocation.flight_selector import FlightSelector
from tingh_control.allocation.own_selector import OwnSelector
from tingh_control.model.branches import flight_branches
from tingh_control.model.lut import build_lut
from tingh_control.signals.values import Status

ONLY_POSITIVE = (-15.0, 15.0, 21.0, 0.0, 0.0, 0.0)


def selector_for(vehicle="realistic", **changes):
    settings = settings_for(vehicle, **changes)
    return FlightSelector(settings, build_lut(settings))


def angles(selector, wrenches):
    return np.degrees([selector.step(tuple(wrench), 0.01).angle for wrench in wrenches])


@pytest.mark.parametrize(("spin", "expected"), [("ccw", -4), ("cw", 4)])
def test_it_hovers_on_the_airframes_safe_branch(spin, expected):
    assert angles(selector_for(airframe__first_rotor_spin=spin), [HOVER]) == pytest.approx(expected)


def test_it_is_nominal_whenever_the_plain_scan_of_its_branch_finds_an_angle():
    selector, settings = selector_for(), settings_for()
    table = flight_branches(build_lut(settings), settings.selector)[0].table
    for wrench in map(
        tuple, np.random.default_rng(0).normal(HOVER, (8, 8, 12, 1, 1, 0.5), (500, 6))
    ):
        found, margins = selector.step(wrench, 0.01), table.margins(wrench)
        assert (found.status == Status.NOMINAL) == (margins.max() >= 1.0)
        assert found.margin == pytest.approx(margins[table.angles.index(found.angle)])
        if margins.max() >= 0.0 and found.status != Status.NOMINAL:
            assert found.margin >= margins.max() - 0.05


def test_noise_does_not_make_it_chatter():
    noisy = np.random.default_rng(1).normal((3, 2, 30, 0, 0, 0), (0.09,) * 3 + (0,) * 3, (3000, 6))
    assert np.abs(np.diff(angles(selector_for(), noisy)[100:])).sum() <= 3


def test_a_moment_takes_more_tilt_and_the_tilt_comes_back_after_the_delay():
    history = angles(selector_for(), [(*HOVER[:5], 3.0)] + [HOVER] * 60)
    assert history[0] < -10
    assert history[39] == history[0]
    assert history[-1] == pytest.approx(-6)


def test_a_slow_servo_is_sent_ahead_of_a_rising_force():
    ramp = [(0.5 * k, 0.0, *HOVER[2:]) for k in range(20)]
    slow, fast = selector_for(servo__max_rate_deg=60), selector_for("paper")
    assert angles(slow, ramp).mean() < angles(fast, ramp).mean()


def test_the_sign_changes_only_after_a_lasting_shortfall_and_comes_back_when_calm():
    selector = selector_for()
    assert (angles(selector, ([ONLY_POSITIVE] * 50 + [HOVER]) * 3) < 0).all()
    assert angles(selector, [ONLY_POSITIVE] * 100)[-1] > 55
    assert angles(selector, [HOVER] * 100)[-1] < 0


def test_in_a_failsafe_the_sign_is_kept_even_where_ours_stands_in_for_an_own_rule():
    settings = settings_for("realistic")
    own = OwnSelector(settings, build_lut(settings), lambda *_: None, selector_for())
    own.may_change_sign = False
    assert (angles(own, [ONLY_POSITIVE] * 100) < 0).all()


def test_an_impossible_lateral_force_does_not_cost_the_lift():
    found = selector_for().step((200.0, 0.0, 80.0, 0.0, 0.0, 0.0), 0.01)
    assert found.status == Status.INFEASIBLE
    assert 6 * 1.5e-3 * 108**2 * np.cos(found.angle) > 80.0


@pytest.mark.parametrize(
    "wrench", [(-6.0, -28.0, -6.0, -3.0, 2.0, 0.3), (-2.0, 20.0, 9.0, -10.0, -1.0, 0.0)]
)
def test_lift_and_moments_that_no_angle_holds_do_not_cost_the_cant_or_its_sign(wrench):
    selector = selector_for()
    assert angles(selector, [(0.0, -14.0, *HOVER[2:])])[-1] < -30
    assert angles(selector, [wrench] * 150).max() < -10


def test_a_lift_that_no_angle_holds_takes_cant_away_for_as_long_as_that_gains_some():
    selector = selector_for()
    angles(selector, [(0.0, -14.0, *HOVER[2:])])
    angle = angles(selector, [(0.0, 0.0, 110.0, 0.0, 0.0, 0.0)])[-1]
    assert np.cos(np.radians(angle)) == pytest.approx(0.975, abs=0.005)


@pytest.mark.parametrize("torque", [4.59e-5, 1.8e-4])
def test_on_the_branch_with_the_yaw_singularity_it_never_crosses_that_angle(torque):
    selector = selector_for(
        servo__min_deg=0, servo__max_deg=45, airframe__torque_coefficient=torque
    )
    noisy = np.random.default_rng(2).normal(HOVER, (4, 4, 8, 1, 1, 1), (30, 6))
    flown = angles(selector, np.repeat([HOVER, *noisy, HOVER], 100, axis=0))
    assert flown.min() > np.degrees(np.arctan(torque / 1.5e-3 / 0.385)) + 1
