"""The cant angles at which the rotors lose an axis of the wrench."""

from math import atan, pi, remainder
from typing import NamedTuple

import numpy as np

from tingh_control.model.airframe import Airframe, Array

_KINDS = {"lateral force": [0, 1], "yaw": [5], "roll and pitch": [3, 4]}  # with their axes
_TRIALS = (-0.61, 0.67, -0.23, 1.13)  # rad: no airframe is singular at all of them by chance
_SAME = 1e-7  # rad within which two roots are one, and a root counts as real


class SingularAngles(NamedTuple):
    """All in radians, within ±90°."""

    every: list[float]
    """Rising."""
    by_kind: dict[str, float]
    """For each thing that is lost, the angle with the least tilt."""
    yaw: float
    """Where yaw is lost. On an irregular airframe that may be only where it is weakest."""


def singular_angles(airframe: Airframe) -> SingularAngles:
    """Find them as eigenvalues.

    With B the matrix at a regular angle, and B' its derivative, the matrix at θ from there is
    (cos θ + sin θ · B' B⁻¹) B. That is singular where tan θ = −1 / λ for an eigenvalue λ of
    B' B⁻¹. The left eigenvector is the combination of axes that is lost.
    """
    regular = min(_TRIALS, key=lambda angle: np.linalg.cond(_matrix(airframe, angle)))
    change = _matrix(airframe, regular + 0.5 * pi) @ np.linalg.pinv(_matrix(airframe, regular))
    values, lost = np.linalg.eig(change.T)
    roots = [_wrapped(regular + 0.5 * pi + atan(value.real)) for value in values]
    real = sorted(root for root, value in zip(roots, values) if abs(value.imag) < _SAME)
    every = [root for root, below in zip(real, [-pi, *real]) if root - below > _SAME]
    nearest_first = sorted(every, key=lambda root: abs(root - airframe.flat_angle))
    kinds = {root: _kinds_lost(_matrix(airframe, root)) for root in nearest_first}
    by_kind = {
        kind: next(root for root in nearest_first if kind in kinds[root])
        for kind in _KINDS
        if any(kind in found for found in kinds.values())
    }
    return SingularAngles(every, by_kind, by_kind.get("yaw", roots[np.abs(lost[5]).argmax()]))


def _matrix(airframe: Airframe, angle: float) -> Array:
    """Return the matrix from thrusts to the wrench, with moments as forces at the arm's length."""
    matrix = np.array(airframe.effectiveness(angle))
    matrix[3:] /= airframe.arm
    return matrix


def _wrapped(angle: float) -> float:
    """A turn by 180° only reverses every thrust. Zero is returned as exactly zero."""
    wrapped = remainder(angle, pi)
    return wrapped if abs(wrapped) > 1e-13 else 0.0


def _kinds_lost(matrix: Array) -> list[str]:
    """Return the kinds that make up half an axis or more of what a singular matrix cannot give."""
    left, sizes, _ = np.linalg.svd(matrix)
    shares = np.sum(left[:, sizes < 100.0 * _SAME] ** 2, axis=1)
    return [kind for kind, axes in _KINDS.items() if shares[axes].sum() >= 0.5]
