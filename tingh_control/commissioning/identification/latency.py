"""MoCap's latency: by how much its rates come after the gyroscope's."""

from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from tingh_control.commissioning.identification.findings import Findings, Trace, covariance
from tingh_control.commissioning.identification.motion import STEP, Motion, Smoother, fitted_part
from tingh_control.commissioning.identification.recording import Recording
from tingh_control.signals import topics

KEY = "mocap.latency"
_SEARCHED = np.arange(-0.1, 0.3, 0.01)  # s
_WIDTH, _WIDEST, _METHOD = 0.03, 0.008, 0.0005  # s
_LEAST_EXPLAINED = 0.3  # of the variance of MoCap's rates


def find_latency(recording: Recording, motion: Motion, findings: Findings) -> None:
    """The IMU may be turned, scaled and biased in any way. Its own stamps are taken to be right."""
    imu = recording.series.get(topics.IMU)
    if imu is None or {topics.IMU, topics.POSE} & set(recording.other_clocks):
        lack = "without an IMU" if imu is None else "while MoCap and the IMU share no clock"
        findings.leave([KEY], f"{lack} it cannot be told from the delays, which take up its error")
        return
    is_usable = motion.is_seen
    for shift in _SEARCHED[::4]:
        is_usable = is_usable & imu.covers(motion.times - shift, 0.035)
    smooth = Smoother(_WIDTH, is_usable)
    is_fitted, seen = smooth.instants < fitted_part(is_usable), smooth(motion.raw_rate)
    if is_fitted.sum() < 50:
        findings.leave([KEY], "the poses and the IMU overlap too briefly")
        return
    # Its integral, so that every sample counts, at any rate.
    angles = CubicSpline(imu.times, imu.values[:, :3]).antiderivative()
    weights = np.ones(len(seen))

    def gyro(latency: float) -> Any:
        rates = smooth(np.diff(angles(motion.edges - latency), axis=0) / STEP)
        return np.column_stack([rates, np.ones(len(rates))])

    def predicted(latency: float) -> Any:
        rates = gyro(latency)
        rows = np.where(is_fitted, weights, 0.0)[:, None]
        return rates @ np.linalg.lstsq(rows * rates, rows * seen, rcond=None)[0]

    def errors(latency: float) -> Any:
        return (weights[:, None] * (predicted(latency) - seen))[is_fitted]

    def cost(latency: float) -> float:
        return float(np.sum(errors(latency) ** 2))

    latency = min(_SEARCHED, key=cost)
    for _ in range(3):  # impacts and slips of the markers count less in each round
        missed = np.linalg.norm(predicted(latency) - seen, axis=1)
        weights = 1.0 / np.hypot(1.0, missed / (3.0 * np.median(missed) + 1e-12))
        latency = minimize_scalar(
            cost, bounds=(latency - 0.015, latency + 0.015), method="bounded"
        ).x
    slope = (errors(latency + 0.001) - errors(latency - 0.001)).reshape(-1, 1) / 0.002
    times = motion.times[smooth.instants]
    square = covariance(slope, errors(latency).ravel(), times[is_fitted].repeat(3))[0, 0]
    spread = (weights[:, None] * (seen - np.median(seen, axis=0)))[is_fitted]
    is_explained = cost(latency) < (1.0 - _LEAST_EXPLAINED) * np.sum(spread**2)
    interval = np.sqrt(square + _METHOD**2) if is_explained else np.inf
    findings.add(KEY, latency, interval, _WIDEST, ["the vehicle did not turn enough"])
    if KEY in findings.values:
        rates = [
            each[~is_fitted, 0]
            for each in (seen, predicted(latency), predicted(findings.before[KEY]))
        ]
        findings.traces.append(Trace("roll rate by the IMU (rad/s)", times[~is_fitted], *rates))
