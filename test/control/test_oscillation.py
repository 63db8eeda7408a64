import numpy as np
import pytest
from support import settings_for

from tingh_control.control.oscillation import OscillationGuard
from tingh_control.signals.values import Reference, State

TIMES = np.arange(600) / 100


def guard_after(errors):
    guard = OscillationGuard(0.385)
    for error in errors:
        guard.step(0.01, State(velocity=(0.0, error, 0.0)), Reference())
    return guard


@pytest.mark.parametrize(
    "errors",
    [
        0.5 * np.exp(-3 * TIMES) * np.sin(8 * TIMES),
        0.5 * np.sin(2 * TIMES),
        np.random.default_rng(0).normal(0, 0.02, 600),
    ],
    ids=["a shove", "slow gusts", "noise"],
)
def test_what_is_no_oscillation_changes_nothing(errors):
    assert guard_after(errors).gain_scale == 1.0


def test_an_oscillation_moves_every_pole_in_by_one_share():
    guard, gains = guard_after(0.2 * np.sin(10 * TIMES)), settings_for("lab").gains
    assert 0.45 <= guard.gain_scale < 0.7

    def poles(g):
        return np.sort_complex(np.roots([1, g.position_d[0], g.position_p[0], g.position_i[0]]))

    np.testing.assert_allclose(poles(guard.apply(gains)), guard.gain_scale * poles(gains))


def test_on_five_rotors_half_of_the_softening_is_given_back():
    guard = OscillationGuard(0.385)
    guard.derate()
    guard.relax_on_five_rotors()
    assert guard.gain_scale**2 == pytest.approx(0.7)
