"""The vibration in a PX4 log: what the IMU read above the frequencies of flight."""

from typing import Any

import numpy as np
from scipy.signal import butter, sosfiltfilt

from tingh_control.bags.px4_log import Px4Log, Samples
from tingh_control.signals.values import SECOND

LOWEST = 10.0
"""Hz, from which on a reading counts as vibration. A multirotor's own motion is slower."""
_LEAST_RATE = 4.0 * LOWEST  # Hz of samples, below which too little of the vibration is seen
_LEAST_SAMPLES = 200
_SEGMENT = 128  # samples that give one spectrum, with a resolution of 1 to 2 Hz
_MOST_SEGMENTS = 200  # that are averaged, which bounds the time for a long log


def vibration_in(log: Px4Log) -> Samples | None:
    """Return the rate's and the specific force's in flight, or None if the log cannot show it."""
    imu = log.imu and log.during_flight(log.imu)
    if imu is None or imu.times.size < _LEAST_SAMPLES or (rate := sample_rate(imu)) < _LEAST_RATE:
        return None
    high_pass = butter(4, LOWEST, "highpass", fs=rate, output="sos")
    return Samples(imu.times, sosfiltfilt(high_pass, imu.values[:, :6], axis=0))


def sample_rate(samples: Samples) -> float:
    """Return the mean rate in Hz, without the pauses between flights."""
    steps = np.diff(samples.times)
    return float(SECOND / steps[steps <= 10 * np.median(steps)].mean())


def spectrum(samples: Samples) -> tuple[Any, Any]:
    """Return frequencies in Hz, and each column's one-sided power spectral density at them.

    It is Welch's method, but with each sample at its own time: PX4 spaces them unevenly.
    """
    rate, window = sample_rate(samples), np.hanning(_SEGMENT)
    frequencies = np.arange(1, _SEGMENT // 2) * rate / _SEGMENT
    count = min(2 * samples.times.size // _SEGMENT - 1, _MOST_SEGMENTS)
    power = np.zeros((frequencies.size, samples.values.shape[1]))
    for start in np.linspace(0, samples.times.size - _SEGMENT, count).astype(int):
        times, values = samples.only(slice(start, start + _SEGMENT))
        waves = np.exp(-2j * np.pi * np.outer(frequencies, (times - times[0]) / SECOND))
        power += np.abs((waves * window) @ values) ** 2
    return frequencies, 2.0 * power / (count * rate * np.sum(window**2))
