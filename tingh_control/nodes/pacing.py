"""Lockstep: waiting until the other nodes have answered a sample."""

from time import monotonic

_PATIENCE = 2.0  # s, for a node that answered last time: it is only short of processor time
_BRIEF = 0.03  # s, for one that did not: it is silent by design, or dead


class Answers:
    """Tracks the topics that a sample should cause. Those named answer from the first."""

    def __init__(self, *answering: str) -> None:
        self._awaited: dict[str, float] = {}
        self._answering = set(answering)

    def expect(self, *topics: str, surely: bool = True) -> None:
        """Start waiting."""
        now = monotonic()
        for topic in topics:
            self._awaited[topic] = now + (
                _PATIENCE if surely and topic in self._answering else _BRIEF
            )

    def heard(self, topic: str) -> None:
        """Note an answer."""
        self._awaited.pop(topic, None)
        self._answering.add(topic)

    def wait(self, *topics: str) -> float:
        """Return the seconds still to wait for these topics; zero when the wait is over."""
        now = monotonic()
        for topic in topics:
            if topic in self._awaited:
                if self._awaited[topic] > now:
                    return self._awaited[topic] - now
                del self._awaited[topic]
                self._answering.discard(topic)
        return 0.0
