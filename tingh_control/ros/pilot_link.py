"""A pilot's link to a supervisor over ROS. It has its own context, and leaves signals alone."""

import os
from collections.abc import Callable
from time import monotonic, sleep
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from tingh_control.ros.names import check_namespace
from tingh_control.ros.ports import Output, Subscription, message_class
from tingh_control.settings.errors import AbortedError, TinghError
from tingh_control.signals import topics
from tingh_control.signals.values import Answer, Flight, Order, State

_POLL = 0.01  # s
_STATE_DUE = 5.0  # s


class RosLink:
    """See `api.links.Link`."""

    def __init__(self, namespace: str, timeout: float) -> None:
        check_namespace(namespace)
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node(
            f"pilot_{os.getpid()}",
            context=self._context,
            namespace="/" + namespace.strip("/"),
            start_parameter_services=False,
        )
        self.flight, self._state = Flight(), State()
        self._answers: list[Answer] = []
        self._send = Output(self._node, topics.ORDER)
        self._flights = self._hear(topics.FLIGHT, lambda value: setattr(self, "flight", value), 1)
        self._states = self._hear(topics.STATE, lambda value: setattr(self, "_state", value), 1)
        self._replies = self._hear(topics.ANSWER, lambda value: self._answers.append(value), 64)
        try:
            self._connect(timeout)
        except BaseException:
            self.close()
            raise

    def now(self) -> float:
        return monotonic()

    def state(self) -> State:
        self._states.take()  # what waits there may be old
        count = self._states.count
        if not self._await(lambda: self._states.count > count, _STATE_DUE):
            raise AbortedError(f"{self._states.name} is silent ({self.flight.describe()})")
        return self._state

    def send(self, order: Order) -> None:
        self._send(0, order)

    def step(self) -> list[Answer]:
        sleep(_POLL)
        for port in (self._flights, self._states, self._replies):
            while port.take():
                pass
        answers, self._answers = self._answers, []
        return answers

    def close(self) -> None:
        self._node.destroy_node()
        self._context.try_shutdown()

    def _hear(self, topic: str, handler: Callable[[Any], None], depth: int) -> Subscription:
        codec = topics.CODECS[topic]
        kind = message_class(codec.type_name)
        return Subscription(self._node, topic, kind, lambda d: handler(codec.decode(d)[1]), depth)

    def _await(self, condition: Callable[[], object], seconds: float) -> bool:
        until = monotonic() + seconds
        while not condition() and monotonic() < until:
            self.step()
        return bool(condition())

    def _connect(self, timeout: float) -> None:
        if self._await(lambda: self._flights.count and self._states.count, timeout):
            return
        if self._flights.count:
            raise TinghError(
                f"{self._states.name} is silent: check state_estimator and its MoCap topic"
            )
        raise TinghError(
            f"no supervisor speaks on {self._flights.name} in ROS domain "
            f"{os.environ.get('ROS_DOMAIN_ID') or 0}; check the namespace, and for a simulation "
            "export the variables that it prints"
        )
