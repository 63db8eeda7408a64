import numpy as np
import pytest
from scipy.optimize import approx_fprime, lsq_linear
from support import settings_for

from tingh_control.allocation.sqp_baseline import SqpBaseline
from tingh_control.model.lut import build_lut

SETTINGS = settings_for("paper", "baseline")
LUT = build_lut(SETTINGS)
WRENCH = (5.0, -3.0, 30.0, 0.2, -0.1, 0.1)


def test_the_gradient_matches_finite_differences():
    baseline, point = SqpBaseline(SETTINGS, LUT), np.array([4.0, 5, 6, 7, 3, 2, -1.5])
    numeric = approx_fprime(point, lambda x: baseline.cost(x, np.array(WRENCH))[0], 1e-7)
    np.testing.assert_allclose(baseline.cost(point, np.array(WRENCH))[1], numeric, atol=1e-4)


def test_it_leaves_zero_cant_and_reaches_the_optimum_of_a_search_over_angles():
    def cost(angle):
        fit = lsq_linear(LUT.airframe.allocation_matrix(angle) / 1.5e-3, WRENCH, (0, 17.496))
        return 2 * fit.cost + abs(angle)

    found = SqpBaseline(SETTINGS, LUT).step(WRENCH, 0.01)
    side = np.sign(found.angle) * np.radians(np.arange(1, 40, 0.25))
    residual = np.subtract(LUT.airframe.wrench(found.angle, found.rotor_speeds), WRENCH)
    assert residual @ residual + abs(found.angle) == pytest.approx(min(map(cost, side)), abs=2e-3)
