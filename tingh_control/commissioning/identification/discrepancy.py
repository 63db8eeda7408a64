"""What the model gets wrong about a vehicle, and how far that may have moved the fit."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag

from tingh_control.commissioning.identification.motion import STEP, Motion

_LEAST_SIZE = 0.001  # of an axis's own excitation, for each term: no model is better than this
# A real error sits in one or two of some twenty-five terms, and is then five times their RMS. With
# this factor, each term may be as large as all that shows.
_CONCENTRATION = 5.0
_ROUNDS = 20  # of finding the terms' size, which has settled by then
_FIRST_GUESS = 10.0  # times the least size
_STILL = 1e-9  # a signal that varies less did not vary


def error_terms(motion: Motion, predicted: Any, cant: Any, axis: int) -> Any:
    """Return signals, one a column, of which any error of the model on an axis is mostly made.

    They are the first terms of its Taylor series: each predicted acceleration, velocity, rate and
    coordinate, the axis's own acceleration a little earlier or later, and the products that a
    wrong law of thrust, of cant or of drag would leave.
    """
    own, change = predicted[:, [axis]], predicted - predicted.mean(axis=0)
    swing = (cant - cant.mean())[:, None]
    slope = np.gradient(own, STEP, axis=0)
    own_speed = np.hstack([motion.velocity, motion.rate])[:, [axis]]
    return np.hstack(
        [
            *(change, motion.velocity, motion.rate, motion.position, swing),
            *(slope, change * swing, change * change[:, [axis]], own_speed * np.abs(own_speed)),
        ]
    )


class Discrepancy:
    """Lets each axis have an error that is a random mix of its `error_terms`.

    An error of the model is the same in every second of the flight, so a longer flight does not
    average it out, and the scatter of the residuals does not show it. Where it resembles the effect
    of an unknown, the fit takes it for that, and the residuals show nothing at all. But the part
    that resembles no unknown is left over. The mix gets the size that best explains this part (the
    method of Kennedy and O'Hagan, with the size found by its evidence), and the intervals then
    allow for as much in every term.
    """

    def __init__(self, terms: list[Any], excitations: list[float]) -> None:
        """Each axis has its smoothed terms, and the RMS of its predicted acceleration."""
        centred = [each - each.mean(axis=0) for each in terms]
        self._terms = [each / np.maximum(each.std(axis=0), _STILL) for each in centred]
        self._least = _LEAST_SIZE * np.array(excitations)
        self._owners = np.repeat(range(len(terms)), [each.shape[1] for each in terms])
        self.sizes = self._least.copy()
        """Of one term on each axis, RMS, in the unit of that axis."""

    def columns(self, weights: Any) -> Any:
        """Return what one standard deviation of each term adds to the weighted residuals."""
        return weights[:, None] * block_diag(*self._terms) * self.sizes[self._owners]

    def learn(self, weights: Any, jacobian: Any, residuals: Any) -> None:
        """Find the sizes by MacKay's iteration, from a fit's weighted Jacobian and residuals.

        The unknowns are in units of their priors, and the residuals are those at the priors.
        """
        count = jacobian.shape[1]
        self.sizes = _FIRST_GUESS * self._least
        design = np.hstack([jacobian, weights[:, None] * block_diag(*self._terms)])
        information, projection = design.T @ design, design.T @ residuals
        for _ in range(_ROUNDS):
            scales = np.concatenate([np.ones(count), self.sizes[self._owners]])
            spread = np.linalg.inv(information * np.outer(scales, scales) + np.eye(scales.size))
            mix = (spread @ (scales * projection))[count:]
            determined = np.bincount(self._owners, 1.0 - np.diag(spread)[count:])
            growth = np.sqrt(np.bincount(self._owners, mix**2) / np.maximum(determined, 1e-9))
            self.sizes = np.maximum(self.sizes * growth, self._least)
        # The same rotors act on every axis. What they get wrong on one, they may on all, even where
        # it hides in an unknown: a yaw that is too strong at large cant looks like a small inertia.
        self.sizes = _CONCENTRATION * self._least * np.max(self.sizes / self._least)
