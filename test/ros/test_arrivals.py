import numpy as np
import pytest
from support import PERIOD, SECOND

from tingh_control.ros.arrivals import Arrivals

SENT = 100 * SECOND + 700_000 + PERIOD * np.arange(1000)


def recorded(middleware, skew=0, step=0):
    """Return by how many ms each time is off. The wall clock steps half way."""
    random, now, waiting, times = np.random.default_rng(0), 100 * SECOND, SENT.tolist(), []
    arrivals = Arrivals(now)

    def wall(time):
        return time + step * (time > 105 * SECOND)

    while waiting:
        now += int(random.uniform(0.025, 0.06) * SECOND)
        arrivals.begin_round(now, wall(now))
        while waiting and waiting[0] < now:
            sent = waiting.pop(0)
            received = {"fast": sent + 1000, "cyclone": now + 50, "humble": None}[middleware]
            info = {"received_timestamp": received and wall(received)}
            times.append(
                arrivals.time_of("a", info | {"source_timestamp": wall(sent) + skew}, now + 99)
            )
    return (np.array(times) - SENT) / 1e6


@pytest.mark.parametrize("middleware", ["fast", "cyclone", "humble"])
def test_messages_keep_their_timing_on_any_middleware_and_any_senders_clock(middleware):
    assert np.abs(recorded(middleware)).max() < 0.01
    for skew in (-3 * SECOND, SECOND // 2):
        assert np.abs(recorded(middleware, skew)[100:]).max() < 3


@pytest.mark.parametrize("middleware", ["fast", "cyclone"])
@pytest.mark.parametrize("step", [-5 * SECOND, 5 * SECOND])
def test_a_step_of_the_wall_clock_leaves_no_gap(middleware, step):
    off = np.abs(recorded(middleware, step=step))
    assert (off.max() < 61, np.sum(off > 0.01) < 20) == (True, True)
