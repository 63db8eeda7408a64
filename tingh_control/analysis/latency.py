"""The time from a sample to its answer, in constant memory."""

import numpy as np

_BIN = 1e-5  # s
_BINS = 20_000
_IN_FLIGHT = 32


class LatencyLog:
    """A histogram. Its last bin takes everything from 0.2 s on."""

    def __init__(self) -> None:
        self._sent: dict[int, float] = {}
        self._counts = np.zeros(_BINS, dtype=int)

    def sent(self, stamp: int, now: float) -> None:
        """Note that a sample is going out."""
        self._sent[stamp] = now
        if len(self._sent) > _IN_FLIGHT:
            del self._sent[next(iter(self._sent))]

    def answered(self, stamp: int, now: float) -> None:
        """Note the answer to a sample."""
        if stamp in self._sent:
            self._counts[min(int((now - self._sent.pop(stamp)) / _BIN), _BINS - 1)] += 1

    def result(self) -> dict[str, float]:
        """Return the median and the 99th percentile in seconds, or nothing without an answer."""
        total = self._counts.cumsum()
        shares = {"latency_median": 0.5, "latency_p99": 0.99} if total[-1] else {}
        return {
            key: (int(total.searchsorted(share * total[-1])) + 0.5) * _BIN
            for key, share in shares.items()
        }
