"""The shortcuts that spare a scan of the table must give what the scan gives."""

import numpy as np
import pytest
from support import settings_for

from tingh_control.control.lateral_reach import LateralReach
from tingh_control.model.branches import safe_branch
from tingh_control.model.lut import build_lut


def wandering(vehicle):
    """Return a branch, and wrenches that drift in and out of its polytopes."""
    settings, random = settings_for(vehicle), np.random.default_rng(0)
    phases = np.cumsum(random.normal(0.0, 0.1, (1500, 6)), axis=0)
    wrenches = (0, 0, 34, 0, 0, 0) + (16, 16, 12, 1, 1, 0.5) * np.sin(phases)
    return safe_branch(build_lut(settings), settings.selector), map(tuple, wrenches.tolist())


@pytest.mark.parametrize("vehicle", ["paper", "dihedral"])
def test_the_force_that_is_held_is_the_scans(vehicle):
    branch, wrenches = wandering(vehicle)
    reach, shares = LateralReach(branch.lut, 1.5), []
    for x, y, z, *moment in wrenches:
        size = np.hypot(x, y)
        scanned = branch.lut.lateral_reaches(z, tuple(moment), (x / size, y / size), 1.5).max()
        held = reach.held((x, y, z), tuple(moment))
        assert held == pytest.approx(np.clip(scanned, 0.0, size), abs=1e-9)
        shares.append(held / size)
    assert min(shares) < 0.9 < 0.999 < max(shares)


def test_the_nearest_entry_with_a_margin_is_the_scans():
    branch, wrenches = wandering("paper")
    table, found = branch.table, set()
    for number, wrench in enumerate(wrenches):
        index, fitting = number % len(table.angles), np.flatnonzero(table.margins(wrench) >= 1.0)
        expected = min(fitting, key=lambda each: abs(each - index), default=None)
        assert table.nearest(index, wrench, 1.0) == expected
        found.add(None if expected is None else int(np.sign(expected - index)))
    assert found == {None, -1, 0, 1}
