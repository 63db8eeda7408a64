"""The curve through timed points."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial import cKDTree

from tingh_control.guidance.splines import plain_readings, readings


def farthest_from_the_legs(curve, times, points):
    legs = np.vstack([np.linspace(a, b, 1000) for a, b in pairwise(points)])
    return cKDTree(legs).query(curve(np.linspace(times[0], times[-1], 3000)))[0].max()


@pytest.mark.parametrize("seed", range(20))
def test_no_reading_swings_far_and_a_repeated_point_is_a_pause(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(10 ** random.uniform(-0.5, 1.3, 7))
    points = random.uniform(-1.5, 1.5, (7, 3))
    points[3], points[5] = points[2], points[4] + 0.002
    for curve in readings(times, points, np.nan * points):
        np.testing.assert_allclose(curve(times), points, atol=1e-9)
        assert farthest_from_the_legs(curve, times, points) < 0.085
        assert np.ptp(curve(np.linspace(*times[2:4])), axis=0).max() < 1e-9
        assert np.ptp(curve(np.linspace(*times[4:6])), axis=0).max() < 0.025
    assert list(plain_readings(times, points)) == []


def test_a_gentle_path_gets_scipys_splines():
    times = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.4, 30))
    points, probes = np.column_stack([np.cos(times), np.sin(times), times]), np.arange(0.5, 6, 0.07)
    for curve, ends in zip(readings(times, points, np.nan * points), ("clamped", "not-a-knot")):
        np.testing.assert_allclose(curve(probes), CubicSpline(times, points, bc_type=ends)(probes))


def test_a_given_slope_is_kept_and_the_acceleration_is_continuous_elsewhere():
    times, points = np.arange(7.0), np.outer(np.arange(7.0), (0.2, 0.1, 0))
    given = np.nan * points
    given[3] = 0.0
    curve = next(readings(times, points, given))
    assert curve(3.0, 1) == pytest.approx(0)
    free = times[[1, 2, 4, 5]]
    np.testing.assert_allclose(curve(free - 1e-9, 2), curve(free + 1e-9, 2), atol=1e-6)
