from itertools import product

import numpy as np
import pytest
import reference_values as reference
from geometries import fixed, listed, random_airframe
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from support import HOVER, settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.model.branches import flight_branches
from tingh_control.model.lut import build_lut, tabulate
from tingh_control.model.polytope import Polytope, margin_at

SETTINGS = settings_for()
LUT = build_lut(SETTINGS)
AIRFRAME, TOP = LUT.airframe, 108.0**2
NEGATIVE, POSITIVE = flight_branches(LUT, SETTINGS.selector)


@pytest.mark.parametrize("degrees", [-60, -25, -4, -1, 1, 4, reference.YAW_SINGULARITY_DEG, 25, 59])
def test_zero_moment_polytope_of_a_flat_star_is_the_papers_parallelepiped(degrees):
    angle = np.radians(degrees)
    inputs = np.array([2 * corner for corner in product((0, TOP), repeat=3)])
    wrenches = inputs @ AIRFRAME.allocation_matrix(angle).T
    assert np.abs(wrenches[:, 3:]).max() < 1e-12
    hull, polytope = ConvexHull(wrenches[:, :3]), Polytope(AIRFRAME, angle)
    closed_form = 12 * np.sqrt(3) * AIRFRAME.max_thrust**3 * np.cos(angle) * np.sin(angle) ** 2
    assert (polytope.volume, hull.volume) == pytest.approx((closed_form, closed_form))
    rounding = 1e-12 if isinstance(degrees, int) else 1e-4  # N: the singular one is a limit
    np.testing.assert_allclose(polytope.vertices, wrenches[:, :3], atol=rounding)
    assert (len(polytope.edges()), len(polytope.faces)) == (12, 6)
    for force in map(
        tuple, np.random.default_rng(0).uniform((-20, -20, 0), (20, 20, 100), (50, 3))
    ):
        distance = -(hull.equations @ [*force, 1]).max()
        assert margin_at(AIRFRAME, angle, force) == pytest.approx(distance, abs=rounding)
        if isinstance(degrees, int):
            assert LUT.margins(force)[degrees + 60] == pytest.approx(distance)


def test_volume_matches_the_reference_and_zero_cant_holds_no_ball():
    volume, flat = Polytope(AIRFRAME, np.radians(25)).volume, Polytope(AIRFRAME, 0.0)
    assert volume == pytest.approx(reference.POLYTOPE_VOLUME_25_DEG, 1e-12)
    assert margin_at(AIRFRAME, 0.0, HOVER) == pytest.approx(0.0, abs=1e-9)
    assert (flat.vertices.shape, flat.volume) == ((8, 3), pytest.approx(0.0, abs=1e-9))
    assert LUT.angles_deg.tolist() == list(range(-60, 60))


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_the_polytopes_of_random_airframes_match_a_linear_program(first):
    solid = 0
    for seed in range(first, first + 50):
        airframe, random = Airframe(random_airframe(seed).airframe), np.random.default_rng(seed)
        degrees = random.choice([-1, 1]) * random.uniform(15, 55)
        angle, limits = np.radians(degrees), (airframe.min_thrust, airframe.max_thrust)
        matrix, polytope = np.array(airframe.effectiveness(angle)), Polytope(airframe, angle)
        for direction in random.normal(size=(4, 3)):
            found = linprog(-direction @ matrix[:3], A_eq=matrix[3:], b_eq=[0] * 3, bounds=limits)
            assert found.success == bool(len(polytope.vertices))
            if found.success:
                assert (polytope.vertices @ direction).max() == pytest.approx(-found.fun, abs=1e-6)
        if polytope.volume < 1.0:
            continue
        solid, hull = solid + 1, ConvexHull(polytope.vertices)
        assert polytope.volume == pytest.approx(hull.volume)
        assert len(polytope.vertices) - len(polytope.edges()) + len(polytope.faces) == 2
        inside = tuple(random.dirichlet([1] * len(polytope.vertices)) @ polytope.vertices)
        distance, table = -(hull.equations @ [*inside, 1]).max(), tabulate(airframe, np.r_[degrees])
        assert margin_at(airframe, angle, inside) == pytest.approx(distance)
        assert table.margins(inside) == pytest.approx([distance])
        cut = polytope.section(inside[2])
        margins = [margin_at(airframe, angle, (*point, inside[2])) for point in cut]
        assert margins == pytest.approx([0.0] * max(len(cut), 3), abs=1e-7)
        shoelace = np.sum(cut[:, 0] * np.roll(cut[:, 1], -1) - cut[:, 1] * np.roll(cut[:, 0], -1))
        assert 0.5 * shoelace == pytest.approx(ConvexHull(cut).volume)
    assert solid > 45


@pytest.mark.parametrize("settings", [SETTINGS, random_airframe(2), random_airframe(5)])
def test_a_whole_wrench_passes_exactly_when_both_balls_fit_the_rotor_limits(settings):
    lut, random, passed = build_lut(settings), np.random.default_rng(2), 0
    airframe = lut.airframe
    for table in (branch.table for branch in flight_branches(lut, settings.selector)):
        inverses = np.linalg.inv([airframe.effectiveness(angle) for angle in table.angles])
        per_force, per_moment = (np.linalg.norm(part, axis=2) for part in np.split(inverses, 2, 2))
        for wrench in map(tuple, random.normal(HOVER, (5, 5, 10, 0.5, 0.5, 0.3), (100, 6))):
            thrusts = inverses @ wrench
            room = np.minimum(thrusts - airframe.min_thrust, airframe.max_thrust - thrusts)
            fits = (room >= np.maximum(1.0 * per_force, 0.3 * per_moment)).all(axis=1)
            margins = table.margins(wrench)
            assert ((margins >= 1.0) == fits).all()
            np.testing.assert_allclose([table.margin(i, wrench) for i in range(len(fits))], margins)
            passed += fits.sum()
    assert passed > 1000


def test_angles_beside_the_yaw_singularity_drop_out():
    assert POSITIVE.lut.angles_deg[0] == 5
    assert LUT.margins(HOVER)[65] > 1.0 > POSITIVE.hover_margins[0]


@pytest.mark.parametrize("moment", [(0.0, 0.0, 0.0), (0.5, -0.3, 0.6)])
@pytest.mark.parametrize("settings", [SETTINGS, settings_for("dihedral")])
def test_lateral_reach_is_where_the_margin_runs_out(settings, moment):
    branch = flight_branches(build_lut(settings), settings.selector)[0]
    for turn in np.linspace(0, 6, 13):
        x, y = np.cos(turn), np.sin(turn)
        reach = max(branch.lut.lateral_reaches(30.0, moment, (x, y), 1.5).max(), 0.0)
        shifted = branch.lut.rows @ (reach * x, reach * y, 30.0, *moment)
        lower, upper = branch.lut.slabs[1:]
        assert np.minimum(shifted - lower, upper - shifted).min(1).max() == pytest.approx(1.5)
        assert reach >= branch.lut.lateral_radius(30.0, float(np.linalg.norm(moment)), 1.5) > 0


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [(-1, -60), (5, 59)]),
        ({"airframe__first_rotor_spin": "cw"}, [(1, 59), (-5, -60)]),
        ({"servo__min_deg": 0, "servo__max_deg": 35}, [(5, 34)]),
        ({"servo__min_deg": 10, "servo__max_deg": 80}, [(10, 79)]),
        ({"servo__min_deg": -2, "servo__max_deg": 35}, [(5, 34), (-1, -2)]),
        ({"servo__min_deg": -40, "servo__max_deg": -20}, [(-21, -40)]),
        ({"servo__min_deg": 24.2, "servo__max_deg": 24.8}, [(24.5, 24.5)]),
        # Here a hover fits between zero and the singularity at 17°, but little more does.
        ({"servo__min_deg": 0, "airframe__torque_coefficient": 1.8e-4}, [(18, 59)]),
        (listed(SETTINGS, np.radians(-20)), [(19, -60), (25, 59)]),
    ],
)
def test_the_branches_that_are_flown_keep_clear_of_the_singular_angles(changes, expected):
    settings = settings_for(**changes)
    found = flight_branches(build_lut(settings), settings.selector)
    assert [tuple(branch.lut.angles_deg[[0, -1]]) for branch in found] == expected


def test_a_fixed_cant_has_one_entry_even_off_the_grid():
    assert build_lut(fixed(-27.3)).angles_deg.tolist() == [-27.3]
