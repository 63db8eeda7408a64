"""Subscriptions and publishers that speak in our values."""

import importlib
from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from tingh_control.signals.codecs import body_frame
from tingh_control.signals.topics import CODECS, DECLARED, Role


def message_class(type_name: str) -> Any:
    """Import a type such as `nav_msgs/msg/Odometry`."""
    package, kind, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), name)


class _LeftToTheLoop(CallbackGroup):
    """Hides a subscription from rclpy's executor: `Loop` takes its messages."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Subscription:
    """A subscription. It is best effort, and so hears publishers of either reliability.

    With `raw`, a message is delivered as its bytes.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        kind: Any,
        deliver: Callable[[Any], None],
        depth: int,
        raw: bool = True,
    ) -> None:
        self._node, self._deliver, self._raw = node, deliver, raw
        self._qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._open(topic, kind)
        self.count, self.heard_at = 0, -inf
        self.info: dict[str, int] = {}
        """The middleware's timestamps of the last message."""

    def take(self) -> bool:
        """Deliver one waiting message, if there is one."""
        taken = self._take(*self._arguments)
        if taken is None:
            return False
        message, self.info = taken
        self.count, self.heard_at = self.count + 1, monotonic()
        self._deliver(message)
        return True

    def close(self) -> None:
        """Stop hearing."""
        self._node.destroy_subscription(self.subscription)

    def reopen(self, topic: str, kind: Any) -> None:
        """Hear another topic or type instead."""
        self.close()
        self._open(topic, kind)

    def _open(self, topic: str, kind: Any) -> None:
        self.subscription = self._node.create_subscription(
            kind, topic, lambda _: None, self._qos, callback_group=_LeftToTheLoop(), raw=self._raw
        )
        self.name = self.subscription.topic_name
        self._take, self._arguments = self.subscription.handle.take_message, (kind, self._raw)


class Output:
    """A publisher. It is reliable, and so reaches subscribers of either reliability."""

    def __init__(self, node: Node, topic: str, name: str = "") -> None:
        self._codec, self._body = CODECS[topic], body_frame(node.get_namespace())
        self._node, self._is_on_demand = node, DECLARED[topic].role == Role.ON_DEMAND
        kind = message_class(self._codec.type_name)
        self._publisher = node.create_publisher(kind, name or topic, 10)

    @property
    def is_alone(self) -> bool:
        """Whether nobody else publishes there."""
        return bool(self._node.count_publishers(self._publisher.topic_name) <= 1)

    def close(self) -> None:
        """Stop publishing."""
        self._node.destroy_publisher(self._publisher)

    def __call__(self, stamp: int, value: Any) -> None:
        if not self._is_on_demand or self._publisher.get_subscription_count():
            self._publisher.publish(self._codec.encode(stamp, value, self._body))
