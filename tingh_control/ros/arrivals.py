"""When a message arrived, for a node that takes its messages only now and then."""

from collections.abc import Mapping

_TRANSIT = 20_000_000  # ns that a message may be on its way


class Arrivals:
    """Fast DDS notes each arrival. Cyclone DDS gives the time of the take instead, or nothing, but
    always the sender's time, whose clock may be another. All that is certain is that a message
    came between the round of takes before and its own take. Times are in nanoseconds."""

    def __init__(self, now: int) -> None:
        self._since = self._round = now
        self._shift = 0
        self._offsets: dict[str, int] = {}

    def begin_round(self, now: int, wall_clock: int) -> None:
        """Call this before taking all that waits. `now` is on a clock that is never set."""
        self._since, self._round, self._shift = self._round, now, now - wall_clock

    def time_of(self, topic: str, info: Mapping[str, int], now: int) -> int:
        """Return the time of a message that is taken `now`, given the middleware's `info`."""
        received, sent = (
            (info.get(key) or 0) + self._shift for key in ("received_timestamp", "source_timestamp")
        )
        earliest = self._since - _TRANSIT
        if earliest <= received < self._round:
            return received
        if earliest <= sent <= now and not self._offsets.get(topic):
            return sent
        time = min(max(sent + self._offsets.get(topic, 0), self._since), now)
        self._offsets[topic] = 0 if abs(time - sent) < _TRANSIT else time - sent
        return time
