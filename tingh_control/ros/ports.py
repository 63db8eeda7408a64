"""Subscriptions and publishers that speak in our values."""

import importlib
from collections import deque
from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from tingh_control.ros.left_to_loop import subscribe_for_loop
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.stage import Handler
from tingh_control.signals.topics import CODECS, DECLARED, Role


def message_class(type_name: str) -> Any:
    """Import a type such as `nav_msgs/msg/Odometry`."""
    package, kind, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), name)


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
        self.hear: Handler | None = None
        """What takes a stamp and a value, if the message has been decoded already."""
        self.handed: deque[tuple[int, Any]] | None = None
        """On a `Shortcut` these wait to be delivered, and the middleware is ignored."""

    def take(self) -> bool:
        """Deliver one waiting message, if there is one."""
        if self.handed is not None:
            return self._take_handed(self.handed)
        taken = self._take(*self._arguments)
        if taken is None:
            return False
        message, self.info = taken
        self.count, self.heard_at = self.count + 1, monotonic()
        self._deliver(message)
        return True

    def take_by_hand(self) -> None:
        """Deliver only what is put into `handed` from now on."""
        self.handed = deque(maxlen=self._qos.depth)

    def take_from_middleware(self) -> None:
        """Undo that. The middleware still holds copies of what was handed, which are dropped."""
        while self.take() or self._take(*self._arguments):
            pass
        self.handed = None

    def close(self) -> None:
        """Stop hearing."""
        self._node.destroy_subscription(self.subscription)

    def reopen(self, topic: str, kind: Any) -> None:
        """Hear another topic or type instead."""
        self.close()
        self._open(topic, kind)

    def _take_handed(self, handed: deque[tuple[int, Any]]) -> bool:
        if not handed or self.hear is None:
            return False
        self.count, self.heard_at = self.count + 1, monotonic()
        self.hear(*handed.popleft())
        return True

    def _open(self, topic: str, kind: Any) -> None:
        self.subscription = subscribe_for_loop(self._node, topic, kind, self._qos, self._raw)
        self.name = self.subscription.topic_name
        self.handle = self.subscription.handle
        self.pointer, self._take = self.handle.pointer, self.handle.take_message
        self._arguments = kind, self._raw


class Output:
    """A publisher. It is reliable, and so reaches subscribers of either reliability."""

    def __init__(self, node: Node, topic: str, name: str = "") -> None:
        self._codec, self._body = CODECS[topic], body_frame(node.get_namespace())
        self._node, self._is_on_demand = node, DECLARED[topic].role == Role.ON_DEMAND
        kind = message_class(self._codec.type_name)
        self._publisher = node.create_publisher(kind, name or topic, 10)
        self.name = self._publisher.topic_name
        self.listeners: list[Subscription] = []
        """Those that a `Shortcut` leads to."""

    @property
    def publishers(self) -> int:
        """How many have been discovered on its topic, itself included."""
        return int(self._node.count_publishers(self.name))

    @property
    def is_alone(self) -> bool:
        """Whether nobody else publishes there."""
        return self.publishers <= 1

    def close(self) -> None:
        """Stop publishing."""
        self._node.destroy_publisher(self._publisher)

    def __call__(self, stamp: int, value: Any) -> None:
        for listener in self.listeners:
            if listener.handed is not None:
                listener.handed.append((stamp, value))
        if not self._is_on_demand or self._publisher.handle.get_subscription_count():
            self._publisher.handle.publish_raw(self._codec.encode(stamp, value, self._body))
