from itertools import product

import numpy as np
import pytest
import reference_values as reference
from scipy.spatial import ConvexHull
from support import HOVER, settings_for

from tingh_control.model.lut import build_lut
from tingh_control.model.polytope import Polytope
from tingh_control.model.wrench_table import WrenchTable

LUT = build_lut(settings_for())
AIRFRAME, TOP = LUT.airframe, 108.0**2


@pytest.mark.parametrize("degrees", [-60, -25, -4, -1, 1, 4, 25, 59])
def test_zero_moment_polytope_matches_convex_hull_of_rotor_limits(degrees):
    inputs = np.array([2 * corner for corner in product((0, TOP), repeat=3)])
    wrenches = inputs @ AIRFRAME.allocation_matrix(np.radians(degrees)).T
    assert np.abs(wrenches[:, 3:]).max() < 1e-12
    hull, polytope = ConvexHull(wrenches[:, :3]), Polytope(AIRFRAME, np.radians(degrees))
    assert polytope.volume() == pytest.approx(hull.volume)
    np.testing.assert_allclose(polytope.vertices(), wrenches[:, :3], atol=1e-12)
    for force in map(
        tuple, np.random.default_rng(0).uniform((-20, -20, 0), (20, 20, 100), (50, 3))
    ):
        distance = -(hull.equations @ [*force, 1]).max()
        assert polytope.margin(force) == pytest.approx(distance)
        assert LUT.margins(force)[degrees + 60] == pytest.approx(distance)
    assert [polytope.margin((*p, 34.0)) for p in polytope.section(34.0)] == pytest.approx(
        [0.0] * len(polytope.section(34.0)), abs=1e-9
    )


def test_volume_matches_the_reference_and_zero_cant_holds_no_ball():
    volume = Polytope(AIRFRAME, np.radians(25)).volume()
    assert volume == pytest.approx(reference.POLYTOPE_VOLUME_25_DEG, 1e-12)
    assert Polytope(AIRFRAME, 0.0).margin(HOVER) == 0.0
    assert LUT.angles_deg.tolist() == list(range(-60, 60))


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_whole_wrench_passes_exactly_when_both_balls_fit_the_rotor_limits(sign):
    table, random, passed = WrenchTable(LUT.branch(sign), 1.0, 0.3), np.random.default_rng(2), 0
    inverses = np.linalg.inv([AIRFRAME.allocation_matrix(angle) for angle in table.angles])
    per_force, per_moment = (np.linalg.norm(part, axis=2) for part in np.split(inverses, 2, 2))
    for wrench in map(tuple, random.normal(HOVER, (5, 5, 10, 0.5, 0.5, 0.3), (100, 6))):
        room = np.minimum(inverses @ wrench, TOP - inverses @ wrench)
        fits = (room >= np.maximum(1.0 * per_force, 0.3 * per_moment)).all(axis=1)
        margins = table.margins(wrench)
        assert ((margins >= 1.0) == fits).all()
        np.testing.assert_allclose([table.margin(i, wrench) for i in range(len(fits))], margins)
        passed += fits.sum()
    assert passed > 1000


def test_angles_beside_the_yaw_singularity_drop_out():
    margins = WrenchTable(LUT.branch(1), 1.0, 0.3).margins(HOVER)
    assert LUT.margins(HOVER)[64:66].min() > 1.0 > margins[3:5].max()


def test_lateral_reach_is_where_the_margin_runs_out():
    branch = LUT.branch(-1)
    for turn in np.linspace(0, 6, 13):
        x, y = np.cos(turn), np.sin(turn)
        reach = branch.lateral_reach(30.0, (x, y), 1.5)
        assert branch.margins((reach * x, reach * y, 30.0)).max() == pytest.approx(1.5)
        assert reach >= branch.lateral_radius(30.0, 1.5)
