"""What the force sensor carries, from what it reads of the vehicle's own accelerations."""

from typing import Any

import numpy as np

from tingh_control.commissioning.identification.findings import Findings, covariance
from tingh_control.commissioning.identification.motion import Motion, Smoother
from tingh_control.commissioning.identification.recording import Series

KEYS = MASS, POSITION = "force_sensor.carried_mass", "force_sensor.carried_position"
_WIDTH = 0.08  # s
_WIDEST_MASS, _WIDEST_POSITION = 0.02, 0.1  # of the vehicle's mass; m
_METHOD = 0.03  # of each value


def find_carried_mass(readings: Series, motion: Motion, is_usable: Any, findings: Findings) -> None:
    """With m the mass, h its first moment, and f the specific force of the body's origin:

    F = −m f − ω̇ × h − ω × (ω × h),    τ = f × h − J ω̇

    and on each axis a bias that drifts. `readings` are on the clock of the poses' stamps.
    """
    smooth = Smoother(_WIDTH, is_usable & readings.covers(motion.times, 0.05))
    read = smooth(
        np.column_stack([np.interp(motion.times, readings.times, c) for c in readings.values.T])
    )
    times, f, spin, rate = (
        motion.times[smooth.instants],
        *map(smooth, (motion.force, motion.spin, motion.rate)),
    )
    axes = np.flatnonzero(np.isfinite(read).all(axis=0))
    if times.size < 50:
        findings.leave(KEYS, "the bag has too little free flight")
        return
    zero = np.zeros_like(f)
    columns = [np.hstack([-f, zero])]
    for h in np.eye(3):
        columns.append(
            np.hstack([np.cross(h, spin) - np.cross(rate, np.cross(rate, h)), np.cross(f, h)])
        )
    columns += [np.hstack([zero, -np.outer(spin[:, j], h)]) for h in np.eye(3) for j in range(3)]
    columns += [np.outer((times - times.mean()) ** n, axis) for axis in np.eye(6) for n in (0, 1)]
    model, read, weights = np.stack(columns, axis=2)[:, axes], read[:, axes], np.ones(axes.size)
    for _ in range(2):  # the second time, each axis counts by its noise
        matrix = (model * weights[:, None]).reshape(-1, len(columns))
        found = np.linalg.lstsq(matrix, (read * weights).ravel(), rcond=None)[0]
        errors = (model @ found - read) * weights
        weights = weights / (errors.std(axis=0) + 1e-12)
    spread = np.sqrt(
        np.abs(np.diag(covariance(matrix, errors.ravel(), times.repeat(axes.size)))[:4])
    )
    mass, spread = found[0], np.hypot(spread, _METHOD * found[:4])
    if mass < -2.0 * spread[0]:
        findings.leave(KEYS, "it comes out negative: check force_sensor.sign and rpy_deg")
        return
    findings.add(MASS, mass, spread[0], _WIDEST_MASS * findings.before["airframe.mass"])
    if MASS in findings.values and mass > 2.0 * spread[0]:
        position = found[1:4] / mass
        findings.add(
            POSITION, position, np.hypot(spread[1:], position * spread[0]) / mass, _WIDEST_POSITION
        )
    else:
        findings.leave([POSITION], "no carried mass shows")
