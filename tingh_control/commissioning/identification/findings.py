"""What has been found, how well, and what has not."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from tingh_control.settings.loading import flatten
from tingh_control.settings.schema import Settings

BLOCK = 2.0
"""Seconds of flight whose errors are taken to be independent of those of the next."""
LEAST_BLOCKS = 3
NOT_EXCITED = "the flight did not excite it"


class Trace(NamedTuple):
    """Measured against predicted, on a part of the flight that was kept out of the fit."""

    label: str
    times: Any
    measured: Any
    fitted: Any
    before: Any


class Findings:
    """`values` and `intervals` are by key. An interval is the half-width at 95%; that of a
    component which was left as it was is None. `left` gives the reason for each of those."""

    def __init__(self, settings: Settings) -> None:
        self.before = flatten(settings)
        self.values: dict[str, Any] = {}
        self.intervals: dict[str, Any] = {}
        self.left: dict[str, str] = {}
        self.traces: list[Trace] = []

    def add(
        self, key: str, value: Any, interval: Any, widest: Any, why: Sequence[str] = ()
    ) -> None:
        """Keep each component whose interval is within `widest`. `why` explains the others."""
        value, interval = np.atleast_1d(value, interval)
        is_known = (interval <= widest) & np.isfinite(value)
        reasons = why or [NOT_EXCITED] * value.size
        if not is_known.any():
            self.leave([key], reasons[0])
            return
        self.left |= {f"{key}[{i}]": reasons[i] for i in np.flatnonzero(~is_known).tolist()}
        values = np.where(is_known, value, self.before[key]).tolist()
        widths = [width if known else None for width, known in zip(interval.tolist(), is_known)]
        is_vector = isinstance(self.before[key], tuple)
        self.values[key], self.intervals[key] = (
            (tuple(values), widths) if is_vector else (values[0], widths[0])
        )

    def leave(self, keys: Sequence[str], why: str) -> None:
        """Name keys that stay as they were."""
        for key in keys:
            self.values.pop(key, None)
            self.intervals.pop(key, None)
            self.left[key] = why


def covariance(jacobian: Any, residuals: Any, times: Any, has_prior: bool = False) -> Any:
    """Return a least-squares solution's covariance, scaled so that its roots are 95% intervals.

    It is the sandwich H⁻¹ (Σ g gᵀ) H⁻¹ over blocks of time, which assumes neither white errors nor
    a right model. With a prior, each unknown is in units of that prior's standard deviation.
    """
    blocks = np.unique(times // BLOCK, return_inverse=True)[1]
    count, prior = (
        blocks.max(initial=0) + 1,
        np.eye(jacobian.shape[1]) * np.where(has_prior, 1.0, 0.0),
    )
    if count < LEAST_BLOCKS:
        return np.diag(np.full(len(prior), 1e30))
    gradients = np.zeros((count, len(prior)))
    np.add.at(gradients, blocks, jacobian * residuals[:, None])
    information = jacobian.T @ jacobian + prior
    inverse = np.linalg.inv(information + np.diag(1e-12 * np.diag(information) + 1e-30))
    scatter = gradients.T @ gradients * count / (count - 1)
    return inverse @ (stdtrit(count - 1, 0.975) ** 2 * scatter + 1.96**2 * prior) @ inverse
