"""Making Gazebo wait for the nodes, so that a busy computer slows a flight and does not end it."""

from collections.abc import Callable
from math import inf

from tingh_control.signals.values import SECOND

_AHEAD = 6  # periods that Gazebo may run past the last answer: half of the usual timeout
_RENEWED_AFTER = 3  # periods, so that in real time Gazebo never has to stop
_FIRST_LIMIT = SECOND // 2  # ns ahead: Gazebo ignores a limit that it has passed already
_PATIENCE = 2.0  # s after which a silent node is dead, and no longer only short of processor time


class GazeboPace:
    """Gazebo runs in real time, but only up to a limit, which each answer of the nodes moves on.

    `run_until` tells Gazebo the limit, as a stamp. `now` is in seconds of the wall clock.
    """

    def __init__(self, period: int, run_until: Callable[[int], None]) -> None:
        self._period, self._run_until, self._limit = period, run_until, 0
        self._sampled = 0
        self._answers: dict[str, tuple[int, float]] = {}

    def on_sample(self, now: float, stamp: int) -> None:
        """Note that the nodes were sent a sample."""
        for topic, (answered, since) in self._answers.items():
            self._answers[topic] = answered, min(since, now)
        self._sampled = stamp
        self._renew(now)

    def on_answer(self, now: float, topic: str, stamp: int) -> None:
        """Note that a node has answered the sample with this stamp."""
        is_latest = self._sampled - stamp < self._period // 2
        self._answers[topic] = stamp, inf if is_latest else now

    def step(self, now: float) -> None:
        """Let Gazebo go on, if it waits at its limit and the nodes have caught up."""
        if self._sampled > self._limit - self._period:
            self._renew(now)

    def _renew(self, now: float) -> None:
        """A new limit also undoes a user's pause, so none is sent while Gazebo stands short of
        the old one."""
        awaited = [stamp for stamp, since in self._answers.values() if now - since < _PATIENCE]
        limit = min([self._sampled, *awaited]) + _AHEAD * self._period
        if self._sampled > self._limit + self._period:  # it is running free, as at the start
            limit = self._sampled + _FIRST_LIMIT
        if self._sampled and limit - self._limit > (_RENEWED_AFTER - 0.5) * self._period:
            self._limit = limit
            self._run_until(limit)
