"""A pilot's link to a supervisor over ROS."""

import os
from collections.abc import Callable, Sequence
from time import monotonic, sleep, time_ns
from typing import Any

from tingh_control.ros.names import check_namespace
from tingh_control.ros.ports import Output, Subscription, message_class
from tingh_control.ros.script_node import script_node
from tingh_control.settings.errors import AbortedError, TinghError
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, Flight, Order, State

_POLL = 0.002  # s: a simulation in lockstep may run several times as fast as the wall clock
_FRESH = SECOND // 10  # ns: a message that was received so recently is the present one
_DUE = 5.0  # s to wait for a fresh one
_NEWS_KEPT = 64  # messages of a topic, between two calls of the script


class RosLink:
    """See `api.links.Link`, whose `NEWS` and `READINGS` it is given."""

    def __init__(
        self, namespace: str, timeout: float, news: Sequence[str], readings: Sequence[str]
    ) -> None:
        check_namespace(namespace)
        self._node = script_node(namespace)
        self._newest: dict[str, tuple[int, Any]] = {topics.FLIGHT: (0, Flight())}
        self._news: list[tuple[str, Any]] = []
        self._send = Output(self._node, topics.ORDER)
        self._ports = {t: self._hear(t, False) for t in (topics.FLIGHT, topics.STATE, *readings)}
        self._ports |= {topic: self._hear(topic, True) for topic in news}
        try:
            self._connect(timeout)
        except BaseException:
            self.close()
            raise

    @property
    def flight(self) -> Flight:
        flight: Flight = self._newest[topics.FLIGHT][1]
        return flight

    def now(self) -> float:
        return monotonic()

    def time(self) -> tuple[float, int]:
        """A simulation may run at any speed, so its time is that of its states."""
        if not self.flight.simulated:
            return monotonic(), 0
        self.state()
        stamp = self._newest[topics.STATE][0]
        return (stamp - self._first_stamp) / SECOND, stamp

    def state(self) -> State:
        state: State = self.reading(topics.STATE)
        return state

    def reading(self, topic: str) -> Any:
        port = self._ports[topic]

        def is_fresh() -> bool:
            port.take()
            return bool(port.count) and _age(port) < _FRESH

        if not self._await(is_fresh, _DUE):
            raise AbortedError(f"{port.name} is silent ({self.flight.describe()})")
        return self._newest[topic][1]

    def send(self, order: Order, stamp: int = 0) -> None:
        self._send(stamp, order)

    def step(self, longest: float = 1.0) -> None:
        sleep(min(_POLL, longest))
        self._take_all()

    def news(self) -> list[tuple[str, Any]]:
        self._take_all()
        news, self._news = self._news, []
        return news

    def close(self) -> None:
        self._send.close()
        for port in self._ports.values():
            port.close()

    def _hear(self, topic: str, is_news: bool) -> Subscription:
        codec = topics.CODECS[topic]

        def deliver(data: bytes) -> None:
            self._newest[topic] = _, value = codec.decode(data)
            if is_news:
                self._news.append((topic, value))

        kind = message_class(codec.type_name)
        return Subscription(self._node, topic, kind, deliver, _NEWS_KEPT if is_news else 1)

    def _take_all(self) -> None:
        for port in self._ports.values():
            while port.take():
                pass

    def _await(self, condition: Callable[[], object], seconds: float) -> bool:
        until = monotonic() + seconds
        while not (is_met := bool(condition())) and monotonic() < until:
            self.step()
        return is_met

    def _connect(self, timeout: float) -> None:
        flights, states = self._ports[topics.FLIGHT], self._ports[topics.STATE]
        if self._await(lambda: flights.count and states.count, timeout):
            self._first_stamp = self._newest[topics.STATE][0]
            return
        if flights.count:
            raise TinghError(f"{states.name} is silent: check state_estimator and its MoCap topic")
        raise TinghError(
            f"no supervisor speaks on {flights.name} in ROS domain "
            f"{os.environ.get('ROS_DOMAIN_ID') or 0}; check the namespace, and for a simulation "
            "export the variables that it prints"
        )


def _age(port: Subscription) -> int:
    """Return nanoseconds since its last message was received, which may have waited for long."""
    if received := port.info["received_timestamp"]:
        return abs(time_ns() - received)
    return round(SECOND * (monotonic() - port.heard_at))  # some middlewares do not tell
