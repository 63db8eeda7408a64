import numpy as np
import pytest
import reference_values as reference
from geometries import fixed, listed, random_airframe, star_rotors
from support import settings_for, sized

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.model.mixer import NEARLY_SINGULAR, Mixer
from tingh_control.model.singular_angles import singular_angles

PAPER = Airframe(settings_for().airframe)
MIRRORED = Airframe(
    settings_for(airframe__first_rotor_spin="cw", airframe__first_arm_deg=0).airframe
)
STARS = [PAPER, MIRRORED, *(Airframe(random_airframe(seed).airframe) for seed in (0, 2, 4))]


def test_allocation_matrix_and_singularity_match_the_reference():
    matrix, yaw = PAPER.allocation_matrix(np.radians(25)), singular_angles(PAPER).yaw
    np.testing.assert_allclose(1e3 * matrix, reference.ALLOCATION_MATRIX_25_DEG, atol=1e-11)
    assert np.degrees(yaw) == pytest.approx(reference.YAW_SINGULARITY_DEG, 1e-12)


@pytest.mark.parametrize("airframe", STARS)
def test_allocation_matrix_matches_the_sum_over_rotors(airframe):
    c_f, c_t = airframe.thrust_coefficient, airframe.settings.torque_coefficient
    random = np.random.default_rng(0)
    for angle in random.uniform(-1.05, 1.05, 20):
        columns = [
            [*(c_f * z), *(c_f * np.cross(p, z) - spin * c_t * z)]
            for p, z, spin in star_rotors(airframe.settings, angle)
        ]
        matrix, speeds = np.transpose(columns), random.uniform(0, 100, 6)
        np.testing.assert_allclose(airframe.allocation_matrix(angle), matrix, atol=1e-15)
        assert airframe.wrench(angle, tuple(speeds)) == pytest.approx(matrix @ speeds**2)
        assert airframe.rotor_wrench(angle, 2, 50.0) == pytest.approx(2500 * matrix[:, 2])
        assert airframe.tilt_sine(angle) == pytest.approx(abs(np.sin(angle)))


@pytest.mark.parametrize("built_in", [0.0, -0.4])
def test_a_star_is_only_the_short_way_to_list_six_rotors(built_in):
    """Axes that are canted already shift every angle, and nothing else."""
    star = settings_for(airframe__dihedral_deg=15, airframe__rotor_height=0.1)
    one, other = Airframe(star.airframe), Airframe(settings_for(**listed(star, built_in)).airframe)
    assert (other.arm, other.flat_angle) == pytest.approx((0.385, -built_in), abs=0.02)
    if not built_in:
        for angle in (-0.7, 0.0, 0.3):
            assert other.allocation_matrix(angle) == pytest.approx(one.allocation_matrix(angle))
    assert other.allocation_matrix(0.0) == pytest.approx(one.allocation_matrix(built_in))


@pytest.mark.parametrize(("airframe", "sign"), [(PAPER, 1), (MIRRORED, -1)])
def test_the_singular_angles_of_a_flat_star_are_those_of_its_closed_form(airframe, sign):
    yaw = sign * np.arctan(4.59e-5 / 1.5e-3 / 0.385)
    expected = {"lateral force": 0.0, "yaw": yaw, "roll and pitch": yaw - sign * np.pi / 2}
    assert singular_angles(airframe).by_kind == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_rank_is_lost_at_the_singular_angles_and_nowhere_else(seed):
    airframe = Airframe(random_airframe(seed).airframe)
    found = singular_angles(airframe).every
    for angle in found:
        assert np.linalg.matrix_rank(airframe.effectiveness(angle), 1e-9) < 6
    angles = np.linspace(-1.5, 1.5, 601)
    signs = np.sign([np.linalg.det(airframe.effectiveness(angle)) for angle in angles])
    for index in np.flatnonzero(np.diff(signs)):
        assert any(angles[index] <= angle <= angles[index + 1] for angle in found)


@pytest.mark.parametrize("seed", range(20))
def test_the_mixer_is_the_inverse(seed):
    airframe = Airframe(random_airframe(seed).airframe)
    for angle in (-0.6, 0.7):
        mixer = Mixer(airframe, angle, NEARLY_SINGULAR)
        expected = np.linalg.inv(airframe.effectiveness(angle))
        np.testing.assert_allclose(mixer.gains, expected, atol=1e-9)


def test_at_a_singular_angle_the_mixer_keeps_the_more_important_axes():
    """With a dihedral and no cant, nearly all lateral force comes with a roll or pitch moment."""
    airframe = Airframe(fixed(0, airframe__dihedral_deg=20).airframe)
    mixer = Mixer(airframe, 0.0, np.sin(np.radians(1.5)))
    given = np.array(airframe.effectiveness(0.0)) @ mixer.gains
    assert (mixer.is_regular, mixer.lost_axes()) == (False, ["lateral force"])
    np.testing.assert_allclose(given[2:], np.eye(6)[2:], atol=1e-12)


@pytest.mark.parametrize("airframe", STARS[::2])
def test_aerodynamics_match_the_vector_formulas(airframe):
    air, random = settings_for().aerodynamics, np.random.default_rng(1)
    for _ in range(20):
        velocity, rate = random.normal(0, 2, (2, 3))
        angle, speeds = random.uniform(-1, 1), random.uniform(0, 108, 6)
        force, moment = -np.linalg.norm(velocity) * np.multiply(air.frame_drag, velocity), 0
        for (hub, axis, _), speed in zip(star_rotors(airframe.settings, angle), speeds):
            airspeed = velocity + np.cross(rate, hub)
            in_plane = airspeed - axis * (airspeed @ axis)
            drag = -air.rotor_drag * speed * in_plane
            force += drag
            moment += np.cross(hub, drag) + air.flapping * speed * np.cross(in_plane, axis)
        found = Aerodynamics(airframe, air).wrench(
            tuple(velocity), tuple(rate), angle, tuple(speeds)
        )
        np.testing.assert_allclose(found, [*force, *moment], atol=1e-12)


def test_constants_scale_with_the_vehicle_and_stay_as_they_are_for_the_shipped_ones():
    for name in ("paper", "paper_wall", "realistic", "lab"):
        shipped = Airframe(settings_for(name).airframe)
        assert (shipped.force_scale, shipped.length_scale) == (1.0, 1.0)
    large = Airframe(sized(28.0, 0.04).airframe)
    assert (large.force_scale, large.length_scale) == pytest.approx((8.0, 2.0))
