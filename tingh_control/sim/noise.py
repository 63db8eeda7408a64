"""Seeded white noise."""

from collections.abc import Iterator

import numpy as np


def noise(
    seed: list[int], mean: list[float], variances: list[float]
) -> Iterator[tuple[float, ...]]:
    """Yield normal samples for ever."""
    generator = np.random.default_rng(seed)
    while True:
        block = generator.normal(mean, np.sqrt(variances), (200, len(mean)))
        yield from map(tuple, block.tolist())
