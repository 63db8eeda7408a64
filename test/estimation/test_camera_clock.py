import numpy as np
import pytest
from support import PERIOD, SECOND

from tingh_control.estimation.camera_clock import CameraClock

FRAMES = np.arange(1500)


def errors(stamps, frames=FRAMES, period=PERIOD):
    """Return by frame, in ms, how far the recovered time is from the camera's."""
    clock = CameraClock()
    timed = [pair for sent in zip(map(int, stamps), frames.tolist()) for pair in clock.put(*sent)]
    assert np.diff([time for time, _ in timed]).min() > 0
    return {frame: (time - SECOND - frame * period) / 1e6 for time, frame in timed if frame > 300}


def test_stamps_that_are_right_stay_as_they_are():
    assert set(errors(SECOND + FRAMES * PERIOD).values()) == {0.0}


@pytest.mark.parametrize("seed", range(5))
def test_jitter_shrinks(seed):
    late = np.abs(np.random.default_rng(seed).normal(0, 1.5e6, FRAMES.size))
    found = errors(SECOND + FRAMES * PERIOD + late)
    assert len(found) >= 1195
    assert np.std(list(found.values())) < 0.33 * np.std(late) / 1e6


@pytest.mark.parametrize("rate", [120, 180, 240, 360])
def test_cameras_that_are_polled_at_100_hz_get_their_own_grid_back(rate):
    taken = FRAMES * SECOND / rate
    stamps = SECOND + np.ceil((taken + 1e5) / PERIOD) * PERIOD + FRAMES % 8 * 1000
    found = errors(np.sort(stamps), period=SECOND / rate)
    assert len(found) >= 1195
    assert np.std(list(found.values())) < 1.0  # the stamps themselves scatter by 2.9 ms


@pytest.mark.parametrize("held", [3, 15, 50])
def test_a_burst_goes_back_to_where_it_was_taken(held):
    stamps = SECOND + FRAMES * PERIOD
    stamps[800 : 800 + held + 1] = stamps[800 + held] + np.arange(held + 1) * 20_000
    found = errors(stamps)
    assert len(found) == 1199
    assert max(map(abs, found.values())) < 0.5


@pytest.mark.parametrize("lost", [1, 15, 100])
def test_lost_frames_are_not_taken_for_late_ones(lost):
    kept = np.delete(FRAMES, range(800, 800 + lost))
    found = errors(SECOND + kept * PERIOD, kept)
    assert len(found) >= 1198 - lost
    assert max(map(abs, found.values())) < 0.01
