"""Each sensor's noise, from differences of a high order, which leave little of any motion."""

from math import comb
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import stdtrit

from tingh_control.commissioning.identification.findings import BLOCK, LEAST_BLOCKS, Findings
from tingh_control.commissioning.identification.recording import Recording, Series
from tingh_control.signals import topics

_ORDER = 6
_STRAY = 50.0  # times the median square: five standard deviations
_WIDEST = 1.0  # of the value
_METHOD = 0.02  # of the value


def find_noise(recording: Recording, findings: Findings) -> None:
    """Vibration counts, so it is taken in flight if the bag says when that was."""
    flights = recording.series.get(topics.FLIGHT)

    def add(key: str, topic: str, columns: slice, is_scalar: bool = False) -> None:
        if topic not in recording.series:
            findings.leave([key], f"the bag has no {topic}")
            return
        times, values = recording.series[topic]
        values = _angles(values[:, columns]) if key.endswith("deg2") else values[:, columns]
        squares = _squares(Series(times, values))
        if flights is not None and flights.values.any():
            squares = squares.only(flights.held(squares.times)[:, 0] > 0.0)
        mean, interval = _mean(
            squares._replace(values=squares.values.mean(axis=1, keepdims=True))
            if is_scalar
            else squares
        )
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


def _squares(series: Series) -> Series:
    """Return squared differences whose mean is the variance, from runs without a missing sample."""
    times, values = series
    squares = np.diff(values, _ORDER, axis=0) ** 2 / comb(2 * _ORDER, _ORDER)
    is_whole = times[_ORDER:] - times[:-_ORDER] < (_ORDER + 0.6) * np.median(np.diff(times))
    return Series(times[_ORDER:], squares).only(is_whole & np.isfinite(squares).all(axis=1))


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
