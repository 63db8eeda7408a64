"""Seeded white noise."""

import numpy as np

from tingh_control.model.vectors import Vector

_BLOCK = 200  # samples that are drawn at once, since each call of NumPy is slow


class Noise:
    """Normal samples of several channels. A sample is read channel by channel, in their order."""

    def __init__(self, seed: list[int], means: list[float], variances: list[float]) -> None:
        self._generator = np.random.default_rng(seed)
        self._means, self._deviations = np.array(means, float), np.sqrt(variances)
        self._drawn: list[float] = []
        self._index = 0

    def number(self) -> float:
        """Return the next channel's value."""
        if self._index == len(self._drawn):
            unit = self._generator.standard_normal((_BLOCK, len(self._means)))
            self._drawn, self._index = (self._means + self._deviations * unit).ravel().tolist(), 0
        self._index += 1
        return self._drawn[self._index - 1]

    def vector(self) -> Vector:
        """Return the values of the next three channels."""
        return self.number(), self.number(), self.number()
