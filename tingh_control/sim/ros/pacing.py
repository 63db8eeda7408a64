"""Lockstep: waiting until the other nodes have answered a sample."""

from collections.abc import Iterator
from time import monotonic

_PATIENCE = 2.0  # s, for a node that is answering: it is only short of processor time
_BRIEF = 0.03  # s, for an answer that may well not come


class Answers:
    """Tracks the topics that a sample should cause. Each counts as answering until it has
    exhausted our patience, and again once it is heard."""

    def __init__(self) -> None:
        self._awaited: dict[str, tuple[float, bool]] = {}
        self._gone: set[str] = set()

    def expect(self, *topics: str, surely: bool = True, patience: float = _PATIENCE) -> None:
        """Start waiting."""
        now = monotonic()
        for topic in topics:
            patient = surely and topic not in self._gone
            self._awaited[topic] = now + (patience if patient else _BRIEF), patient

    def expect_unless_gone(self, *topics: str, patience: float = _PATIENCE) -> None:
        """Start waiting, but spend no time on a topic that has stopped answering."""
        self.expect(*set(topics) - self._gone, patience=patience)

    def heard(self, topic: str) -> None:
        """Note an answer."""
        self._awaited.pop(topic, None)
        self._gone.discard(topic)

    def waiting(self, *topics: str) -> Iterator[float]:
        """Yield the seconds still to wait, until the wait for these topics is over."""
        for topic in topics:
            while topic in self._awaited:
                until, patient = self._awaited[topic]
                if (left := until - monotonic()) > 0.0:
                    yield left
                    continue
                del self._awaited[topic]
                if patient:
                    self._gone.add(topic)
