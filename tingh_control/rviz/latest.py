"""The newest message of each topic, and whether it still holds."""

from math import inf
from typing import Any

from tingh_control.signals import topics

STALE_AFTER = 0.4
"""Seconds of silence after which a topic that is sent all the time no longer holds."""
_BATTERY_LASTS = 8.0  # times as long, since a driver may report it only once a second


class Latest:
    """Times are seconds of the wall clock, since a simulated one stops with its source.

    `slowness` stretches the patience, for a replay that is so slow that its messages are rare.
    """

    def __init__(self, slowness: float = 1.0) -> None:
        self._patience = STALE_AFTER * slowness
        self._heard: dict[str, tuple[float, Any]] = {}

    def hear(self, now: float, topic: str, value: Any) -> None:
        """Take a message."""
        self._heard[topic] = now, value

    def forget(self) -> None:
        """Drop every message."""
        self._heard.clear()

    def last(self, topic: str) -> Any:
        """Return a topic's last value however old it is, or None."""
        return self._heard.get(topic, (-inf, None))[1]

    def age(self, now: float, topic: str) -> float:
        """Return the seconds since a topic was heard."""
        return now - self._heard.get(topic, (-inf, None))[0]

    def live(self, now: float, topic: str) -> Any:
        """Return a topic's value if it still holds, or None."""
        patience = self._patience * (_BATTERY_LASTS if topic == topics.BATTERY else 1.0)
        return self.last(topic) if self.age(now, topic) <= patience else None

    def with_state(self, topic: str) -> Any:
        """Return the value that held when the last state came, or None. So once the states have
        stopped, the last picture stays whole, and can be inspected."""
        return self.live(self._heard.get(topics.STATE, (inf, None))[0], topic)
