"""The curve through timed points, which never swings far beyond them.

A cubic spline is smooth, but where the pace changes it overshoots: by over a metre, for a pause
after a leg of 1.5 m. So the slope at a point is left to the spline only where that does no harm.
The units are metres, or radians for a curve of angles.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tingh_control.model.airframe import Array

_SAME = 1e-9  # two points that are nearer than this are one point, given twice
_LEEWAY = 0.08  # that our curve may stray from a straight leg: nine points still make a unit circle
_LEAST_LEEWAY = 0.01  # on the shortest leg, so that a near pause is nearly a pause
_BULGE = 0.25  # of a leg's length: a quarter of a circle bulges by a fifth of its chord
_FAR = 0.1  # beyond the ends of a leg, or beside it if that is more than its bulge
_SHRINKING, _ROUNDS = 0.75, 30  # of a slope in each round; after so many, nothing is left of it
_SHARES = np.linspace(0.0, 1.0, 9)[1:-1, None, None]  # of each leg's time, where it is checked


def readings(times: Array, points: Array, given: Array) -> Iterator[Any]:
    """Yield SciPy's curves with the `given` slopes, from rest to rest and then in motion.

    A slope that is not given is NaN. Between two equal points the curve pauses.
    """
    from scipy.interpolate import CubicHermiteSpline

    given, is_repeated = given.copy(), np.linalg.norm(np.diff(points, axis=0), axis=1) < _SAME
    given[_at_either_end(is_repeated) & np.isnan(given[:, 0])] = 0.0
    is_free = np.isnan(given[:, 0])
    for in_motion in (False, True):
        ends = _plain_spline(times, points, True)(times[[0, -1]], 1) if in_motion else 0.0
        given[[0, -1]] = np.where(is_free[[0, -1], None], ends, given[[0, -1]])
        slopes = _tamed(times, points, _smooth_slopes(times, points, given), is_free)
        yield CubicHermiteSpline(times, points, slopes)


def plain_readings(times: Array, points: Array) -> Iterator[Any]:
    """Yield the smoothest curves, which know of no pause or stop, unless they swing far."""
    for in_motion in (False, True):
        if not far_swing(curve := _plain_spline(times, points, in_motion), times, points):
            yield curve


def far_swing(curve: Any, times: Array, points: Array) -> tuple[int, float] | None:
    """Return the first leg from which a curve swings far, if there is one, and by how much."""
    beyond, beside, lengths = _strays(times, points, curve(times, 1))
    is_far = (beyond > _FAR) | (beside > np.maximum(_FAR, _BULGE * lengths))
    leg = int(is_far.argmax())
    return (leg, float(max(beyond[leg], beside[leg]))) if is_far.any() else None


def _plain_spline(times: Array, points: Array, in_motion: bool) -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(times, points, bc_type="not-a-knot" if in_motion else "clamped")


def _smooth_slopes(times: Array, points: Array, given: Array) -> Array:
    """Fill in the slopes with which the acceleration is continuous. The ends must be given."""
    from scipy.linalg import solve_banded

    spans = np.diff(times)
    means = np.diff(points, axis=0) / spans[:, None]
    bands, sums = np.zeros((3, len(times))), given.copy()
    bands[1] = 1.0
    free = np.flatnonzero(np.isnan(given[:, 0]))
    before, after = spans[free - 1], spans[free]
    bands[0, free + 1], bands[1, free], bands[2, free - 1] = before, 2.0 * (before + after), after
    sums[free] = 3.0 * (after[:, None] * means[free - 1] + before[:, None] * means[free])
    slopes: Array = solve_banded((1, 1), bands, sums)
    return slopes


def _tamed(times: Array, points: Array, slopes: Array, is_free: Any) -> Array:
    """Shrink the free slopes at both ends of each leg that strays, until none does."""
    for _ in range(_ROUNDS):
        beyond, beside, lengths = _strays(times, points, slopes)
        strays = np.hypot(beyond, beside) > np.minimum(_LEEWAY, _LEAST_LEEWAY + _BULGE * lengths)
        if not (is_steep := _at_either_end(strays) & is_free).any():
            break
        slopes[is_steep] *= _SHRINKING
    return slopes


def _strays(times: Array, points: Array, slopes: Array) -> tuple[Array, Array, Array]:
    """Return for each leg how far the cubic gets beyond its ends and beside it, and its length."""
    s, legs, spans = _SHARES, np.diff(points, axis=0), np.diff(times)[:, None]
    swing = spans * s * (1.0 - s) * ((1.0 - s) * slopes[:-1] - s * slopes[1:])
    offsets = s * s * (3.0 - 2.0 * s) * legs + swing
    lengths = np.linalg.norm(legs, axis=1)
    directions = legs / np.maximum(lengths, _SAME)[:, None]
    along = (offsets * directions).sum(axis=2)
    beside = np.linalg.norm(offsets - along[:, :, None] * directions, axis=2)
    beyond = np.maximum(np.maximum(-along, along - lengths), 0.0)
    return beyond.max(axis=0), beside.max(axis=0), lengths


def _at_either_end(legs: Any) -> Any:
    """Take a flag for each leg, and return one for each point."""
    return np.append(legs, False) | np.append(False, legs)
