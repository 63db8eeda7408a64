import numpy as np
import pytest
import reference_values as reference
from scipy.spatial.transform import Rotation
from support import settings_for, sized

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe

PAPER = Airframe(settings_for().airframe)
MIRRORED = Airframe(
    settings_for(airframe__first_rotor_spin="cw", airframe__first_arm_deg=0).airframe
)


def rotors(airframe, angle):
    """Hub, axis and sign of drag moment, as the paper defines them."""
    frame = airframe.settings
    for i in range(1, 7):
        arm = Rotation.from_euler("z", frame.first_arm_deg + 60 * (i - 1), degrees=True)
        axis = (arm * Rotation.from_euler("x", (-1) ** i * angle)).apply([0, 0, 1])
        spin = (-1) ** i * (1 if frame.first_rotor_spin == "ccw" else -1)
        yield arm.apply([frame.arm_length, 0, 0]), axis, spin


def test_allocation_matrix_and_singularity_match_the_reference():
    matrix = PAPER.allocation_matrix(np.radians(25))
    np.testing.assert_allclose(1e3 * matrix, reference.ALLOCATION_MATRIX_25_DEG, atol=1e-11)
    assert np.degrees(PAPER.yaw_singularity) == pytest.approx(reference.YAW_SINGULARITY_DEG, 1e-12)


@pytest.mark.parametrize("airframe", [PAPER, MIRRORED])
def test_allocation_matrix_matches_the_sum_over_rotors(airframe):
    c_f, c_t = airframe.thrust_coefficient, airframe.settings.torque_coefficient
    for angle in np.random.default_rng(0).uniform(-1.05, 1.05, 20):
        columns = [
            [*(c_f * z), *(c_f * np.cross(p, z) + k * c_t * z)]
            for p, z, k in rotors(airframe, angle)
        ]
        np.testing.assert_allclose(
            airframe.allocation_matrix(angle), np.transpose(columns), atol=1e-15
        )


@pytest.mark.parametrize(("airframe", "safe_sign"), [(PAPER, -1), (MIRRORED, 1)])
def test_rank_is_lost_at_the_singular_angles_and_not_on_the_safe_branch(airframe, safe_sign):
    assert airframe.safe_sign == safe_sign
    for angle in airframe.singular_angles().values():
        assert np.linalg.matrix_rank(airframe.allocation_matrix(angle), 1e-12) < 6
    determinants = [
        np.linalg.det(airframe.allocation_matrix(safe_sign * a))
        for a in np.arange(0.01, 1.05, 0.01)
    ]
    assert len(set(np.sign(determinants))) == 1


def test_aerodynamics_match_the_vector_formulas():
    air, random = settings_for().aerodynamics, np.random.default_rng(1)
    for _ in range(20):
        velocity, rate = random.normal(0, 2, (2, 3))
        angle, speeds = random.uniform(-1, 1), random.uniform(0, 108, 6)
        force, moment = -np.linalg.norm(velocity) * np.multiply(air.frame_drag, velocity), 0
        for (hub, axis, _), speed in zip(rotors(PAPER, angle), speeds):
            airspeed = velocity + np.cross(rate, hub)
            in_plane = airspeed - axis * (airspeed @ axis)
            drag = -air.rotor_drag * speed * in_plane
            force += drag
            moment += np.cross(hub, drag) + air.flapping * speed * np.cross(in_plane, axis)
        found = Aerodynamics(PAPER, air).wrench(tuple(velocity), tuple(rate), angle, tuple(speeds))
        np.testing.assert_allclose(found, [*force, *moment], atol=1e-12)


def test_constants_scale_with_the_vehicle_and_stay_as_they_are_for_the_shipped_ones():
    for name in ("paper", "paper_wall", "realistic", "lab"):
        shipped = Airframe(settings_for(name).airframe)
        assert (shipped.force_scale, shipped.length_scale) == (1.0, 1.0)
    large = Airframe(sized(28.0, 0.04).airframe)
    assert (large.force_scale, large.length_scale) == pytest.approx((8.0, 2.0))
