"""Each sensor's noise, from what is too quick in its readings to be any motion."""

from math import comb
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import savgol_coeffs
from scipy.spatial.transform import Rotation
from scipy.special import stdtrit

from tingh_control.commissioning.identification.findings import BLOCK, LEAST_BLOCKS, Findings
from tingh_control.commissioning.identification.recording import Recording, Series
from tingh_control.signals import topics

# A sixth difference passes the top third of the frequencies. What a sliding polynomial leaves is
# all but the lowest tenth: more of a vibration, but also of a brisk motion.
_DIFFERENCE = np.array([(-1.0) ** k * comb(6, k) for k in range(7)])
_RESIDUAL = np.eye(25)[12] - savgol_coeffs(25, 7)
_STRAY = 50.0  # times the median square: five standard deviations
_WIDEST = 1.0  # of the value
_METHOD = 0.02  # of the value
_UNSEEN = 0.3  # of the value: the most that the lowest frequencies may add or lack


def find_noise(recording: Recording, findings: Findings) -> None:
    """Vibration counts, so it is taken in flight if the bag says when that was."""
    flights = recording.series.get(topics.FLIGHT)

    def add(key: str, topic: str, columns: slice, is_scalar: bool = False) -> None:
        if topic not in recording.series:
            findings.leave([key], f"the bag has no {topic}")
            return
        times, values = recording.series[topic]
        values = _angles(values[:, columns]) if key.endswith("deg2") else values[:, columns]
        series = Series(times, values)
        mean, interval = _variance(series, _DIFFERENCE, flights, is_scalar)
        if topic != topics.POSE:
            # Vibration is not white, and then the two disagree. The wider band sees more of it.
            wide, wide_interval = _variance(series, _RESIDUAL, flights, is_scalar)
            if np.isfinite(wide_interval).all():
                unseen = np.minimum(np.abs(wide - mean), _UNSEEN * wide)
                mean, interval = wide, np.hypot(wide_interval, unseen)
        findings.add(key, mean, interval, _WIDEST * mean - 1e-30, ["too few samples vary"] * 3)

    add("mocap.position_variance", topics.POSE, slice(0, 3))
    add("mocap.attitude_variance_deg2", topics.POSE, slice(3, 7))
    add("imu.variance", topics.IMU, slice(0, 3), True)
    add("imu.acceleration_variance", topics.IMU, slice(3, 6), True)
    add("force_sensor.variance", topics.RAW, slice(0, 3))
    add("force_sensor.moment_variance", topics.RAW, slice(3, 6), True)


def _angles(quaternions: Any) -> Any:
    """Return the turns about the body's axes so far, in degrees."""
    attitude = Rotation.from_quat(quaternions)
    turns = np.degrees((attitude[:-1].inv() * attitude[1:]).as_rotvec())
    return np.vstack([np.zeros(3), np.cumsum(turns, axis=0)])


def _variance(
    series: Series, kernel: Any, flights: Series | None, is_scalar: bool
) -> tuple[Any, Any]:
    """Return the variance of white noise that a filter would pass as much of, and its interval.

    Only runs without a missing sample count.
    """
    (times, values), reach = series, kernel.size - 1
    if times.size <= reach:
        return _mean(Series(times[:0], values[:0, : 1 if is_scalar else None]))
    filtered = sliding_window_view(values, kernel.size, axis=0) @ kernel
    squares = filtered**2 / np.sum(kernel**2)
    longest_step = sliding_window_view(np.diff(times), reach).max(axis=1)
    is_used = (longest_step < 1.6 * np.median(np.diff(times))) & np.isfinite(squares).all(axis=1)
    if flights is not None and flights.values.any():
        is_used &= flights.held(times[reach:])[:, 0] > 0.0
    squares = squares.mean(axis=1, keepdims=True) if is_scalar else squares
    return _mean(Series(times[reach:], squares).only(is_used))


def _mean(squares: Series) -> tuple[Any, Any]:
    """Return each column's mean without stray samples, and its interval."""
    times, values = squares
    blocks = np.unique(times // BLOCK, return_inverse=True)[1]
    count = blocks.max(initial=0) + 1
    if count < LEAST_BLOCKS:
        return np.zeros(values.shape[1]), np.full(values.shape[1], np.inf)
    usual = np.median(values, axis=0)
    values = np.minimum(values, np.where(usual > 0.0, _STRAY * usual, np.inf))
    mean = values.mean(axis=0)
    sums = np.array([np.bincount(blocks, column) for column in (values - mean).T])
    error = np.sqrt(np.sum(sums**2, axis=1) * count / (count - 1)) / len(values)
    return mean, np.hypot(stdtrit(count - 1, 0.975) * error, _METHOD * mean)
