import numpy as np
import pytest
from support import PERIOD, SECOND

from tingh_control.px4.sample_clock import SampleClock

TAKEN = 50 * SECOND + PERIOD * np.arange(2000)
DELAYS = np.random.default_rng(0).choice([2, 2, 12, 22], TAKEN.size) * 1_000_000


def stamps(px4_times, arrivals=TAKEN + DELAYS):
    clock = SampleClock()
    pairs = zip(np.maximum.accumulate(arrivals).tolist(), (px4_times // 1000).astype(int).tolist())
    return np.array([clock.stamp(*pair) for pair in pairs])


@pytest.mark.parametrize("rate", [1.0, 0.9998, 1.0002])
def test_samples_that_come_in_bunches_get_the_times_at_which_they_were_taken(rate):
    late = stamps(rate * (TAKEN - 40 * SECOND)) - TAKEN
    assert late[50:] == pytest.approx(2e6, abs=0.6e6)


@pytest.mark.parametrize("step", [-5 * SECOND, 10**9 * SECOND])
def test_a_step_of_px4s_clock_is_followed_at_once(step):
    late = stamps(TAKEN + step * (np.arange(TAKEN.size) > 1000)) - TAKEN
    assert (late.min() >= 2e6, late.max() <= 22.1e6, late[1050:].max() < 2.6e6) == (True,) * 3


def test_without_px4s_stamp_it_is_the_time_of_arrival():
    assert (stamps(0 * TAKEN, TAKEN) == TAKEN).all()
