"""Least squares within bounds, for a handful of unknowns.

SciPy has this too, but its optimisers would add a second to the allocator's start.
"""

import numpy as np

from tingh_control.model.airframe import Array

_ROUNDS = 30  # each frees or fixes one unknown; with six, a third of these is rarely needed


def bounded_least_squares(matrix: Array, wanted: Array, low: float, high: float) -> Array:
    """Return the x in [low, high] that minimises |matrix · x − wanted|, by an active set.

    Every round stays within the bounds and lowers the error, so the answer is usable in any case.
    """
    count = matrix.shape[1]
    x, is_free = np.full(count, 0.5 * (low + high)), np.full(count, True)
    for _ in range(_ROUNDS):
        step = np.zeros(count)
        step[is_free] = np.linalg.lstsq(matrix[:, is_free], wanted - matrix @ x, rcond=None)[0]
        room = np.where(step > 0.0, high - x, x - low)
        shares = np.divide(room, np.abs(step), out=np.ones(count), where=np.abs(step) > room)
        x = np.clip(x + shares.min() * step, low, high)
        if shares.min() < 1.0:  # an unknown has met a bound on the way
            is_free[shares.argmin()] = False
            continue
        descent = matrix.T @ (wanted - matrix @ x)
        inwards = np.where(is_free, 0.0, np.where(x > 0.5 * (low + high), -descent, descent))
        if inwards.max() <= 1e-9 * high:
            break
        is_free[inwards.argmax()] = True
    return x
