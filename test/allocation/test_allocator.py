import numpy as np
import pytest
from geometries import random_airframe
from support import HOVER, NAN, settings_for

from tingh_control.allocation.allocator import Allocator
from tingh_control.model.airframe import Airframe
from tingh_control.signals.values import Selection, Status

AIRFRAME = Airframe(settings_for().airframe)
YAW_SINGULARITY = np.arctan(4.59e-5 / 1.5e-3 / 0.385)


def selection(angle, wrench):
    return Selection(angle, Status.NOMINAL, 1.0, tuple(wrench))


def allocate(angle, wrench, profile="flight"):
    allocator = Allocator(settings_for("paper", profile))
    allocator.reset(angle)
    return allocator.step(selection(angle, wrench), 0.01)


def test_paper_clips_the_pseudoinverse_even_at_singular_angles():
    allocator, random = Allocator(settings_for("paper", "paper")), np.random.default_rng(0)
    for angle in [0.0, YAW_SINGULARITY, *random.uniform(-1, 1, 200)]:
        wrench, matrix = (
            random.normal(HOVER, (4, 4, 9, 1, 1, 0.5)),
            AIRFRAME.allocation_matrix(angle),
        )
        expected = np.clip(np.linalg.pinv(matrix, 1e-10) @ wrench, 0, 108**2)
        command = allocator.step(selection(angle, wrench), 0.01)
        np.testing.assert_allclose(np.square(command.rotor_speeds), expected, atol=1e-6)
        np.testing.assert_allclose(command.unallocated, wrench - matrix @ expected, atol=1e-9)


@pytest.mark.parametrize("profile", ["paper", "flight"])
def test_commands_are_bounded_near_zero_cant_and_the_yaw_singularity(profile):
    allocator, random = Allocator(settings_for("paper", profile)), np.random.default_rng(1)
    for centre in (0.0, YAW_SINGULARITY, 1.5):
        for offset in (0.0, 1e-15, -1e-9, 1e-5, -0.01):
            allocator.reset(centre + offset - 1e-16)
            for wrench in random.normal(HOVER, 10.0 ** random.uniform(-3, 6, (20, 6))).tolist():
                command = allocator.step(selection(centre + offset, wrench), 0.01)
                assert all(0.0 <= speed <= 108.0 for speed in command.rotor_speeds)
                assert abs(command.cant_angle) <= np.radians(60)


@pytest.mark.parametrize("force", [(90, 40, 34), (0, 0, 500), (0, 0, -20)])
def test_a_force_that_no_angle_gives_keeps_roll_and_pitch_and_reports_the_shortfall(force):
    wrench = (*force, 1.0, -0.8, 0.2)
    command = allocate(-0.6, wrench)
    made = AIRFRAME.allocation_matrix(-0.6) @ np.square(command.rotor_speeds)
    np.testing.assert_allclose(made[3:5], (1.0, -0.8))
    np.testing.assert_allclose(command.unallocated, wrench - made, atol=1e-9)
    assert any(command.saturated)


def test_lateral_force_goes_before_yaw_and_yaw_before_lift():
    short = allocate(-0.3, (40, 20, 34, 0.5, 0, 1)).unallocated
    assert short[2:] == pytest.approx((0, 0, 0, 0), abs=1e-9)
    assert short[0] == pytest.approx(2 * short[1])
    short = allocate(-0.3, (2, 0, 34, 0.5, 0, 30)).unallocated
    assert short[2:5] == pytest.approx((0, 0, 0), abs=1e-9)
    assert short[5] > 20


@pytest.mark.parametrize(("motors", "servo"), [(0, 0), (0.03, 0), (0.055, 0.035), (0.02, 0.05)])
def test_it_allocates_for_the_angle_when_the_motors_answer(motors, servo):
    lags = {"motor__delay": motors / 2, "motor__time_constant": motors / 2, "servo__delay": servo}
    allocator = Allocator(settings_for("realistic", **lags))
    allocator.reset(-0.1)
    used = [allocator.step(selection(-0.9, HOVER), 0.01).allocation_angle for _ in range(40)]
    moving_for = np.maximum(0.01 * (np.arange(10) + 0.5) + motors - servo, 0)
    assert used[:10] == pytest.approx(-0.1 - np.radians(300) * moving_for)
    assert used[-1] == -0.9


def test_a_measured_angle_corrects_the_model():
    allocator = Allocator(settings_for("realistic", motor__time_constant=0))
    allocator.reset(-0.1)
    allocator.step(selection(-0.9, HOVER), 0.01)
    allocator.measure(-0.5)
    command = allocator.step(selection(-0.9, HOVER), 0.01)
    assert command.allocation_angle == pytest.approx(-0.5 - np.radians(1.5))
    assert AIRFRAME.wrench(command.allocation_angle, command.rotor_speeds) == pytest.approx(HOVER)


def test_nan_gives_no_command_and_a_zero_wrench_stops_the_motors():
    assert Allocator(settings_for()).step(selection(NAN, HOVER), 0.01) is None
    for axis in range(6):
        assert allocate(-0.3, (*HOVER[:axis], NAN, *HOVER[axis + 1 :])) is None
    command = allocate(-0.3, [0.0] * 6)
    assert (command.armed, command.rotor_speeds) == (False, (0.0,) * 6)


@pytest.mark.parametrize("seed", range(12))
def test_any_airframe_gets_what_fits_and_else_keeps_roll_and_pitch(seed):
    settings, random = random_airframe(seed), np.random.default_rng(seed)
    airframe, allocator = Airframe(settings.airframe), Allocator(settings)
    allocator.reset(-0.6)
    matrix, least = airframe.allocation_matrix(-0.6), airframe.min_speed
    for speeds in random.uniform(least + 1, 107, (10, 6)):
        command = allocator.step(selection(-0.6, matrix @ speeds**2), 0.01)
        assert command.rotor_speeds == pytest.approx(speeds)
    for force in random.uniform((-80, -80, -20), (80, 80, 200), (20, 3)):
        command = allocator.step(selection(-0.6, (*force, 0.4, -0.3, 9.0)), 0.01)
        assert least <= min(command.rotor_speeds) <= max(command.rotor_speeds) <= 108
        assert (matrix @ np.square(command.rotor_speeds))[3:5] == pytest.approx((0.4, -0.3))
