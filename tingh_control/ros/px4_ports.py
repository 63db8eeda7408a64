"""PX4's topics. Their suffixes, and the numbers of their constants, come from px4_msgs."""

from collections.abc import Callable
from functools import cache
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from rclpy.utilities import get_rmw_implementation_identifier

from tingh_control.ros.node import TinghNode
from tingh_control.ros.packages import px4_messages
from tingh_control.ros.ports import Subscription


class Px4Ports:
    """Makes a node's subscriptions and publishers under the autopilot's prefix.

    `kinds` has the message class of each topic that has been opened.
    """

    def __init__(self, node: TinghNode, prefix: str) -> None:
        self._node, self._prefix = node, prefix.rstrip("/")
        self.messages = px4_messages()
        self.kinds: dict[str, Any] = {}

    def input(
        self, topic: str, kind: str, deliver: Callable[[Any], None], depth: int
    ) -> Subscription:
        """Subscribe to one of PX4's `out/` topics."""
        name, message = self._name(f"out/{topic}", kind), getattr(self.messages, kind)
        self.kinds[topic] = message
        return Subscription(self._node, name, message, deliver, depth, raw=False)

    def output(self, topic: str, kind: str) -> Callable[..., None]:
        """Return a function that publishes its keyword arguments on one of PX4's `in/` topics."""
        name, message = self._name(f"in/{topic}", kind), getattr(self.messages, kind)
        self.kinds[topic] = message
        publisher = self._node.create_publisher(message, name, qos_profile_sensor_data)
        return lambda **fields: publisher.publish(message(**fields))

    def version_of(self, kind: str) -> int:
        """Return a message's version, which is 0 for one that has none."""
        return int(getattr(getattr(self.messages, kind), "MESSAGE_VERSION", 0))

    def _name(self, topic: str, kind: str) -> str:
        version, is_versioned = self.version_of(kind), self._node.settings.px4.versioned_topics
        if version and is_versioned and "zenoh" not in get_rmw_implementation_identifier():
            topic += f"_v{version}"
        return f"{self._prefix}/{topic}"


@cache
def constant_name(kind: Any, prefix: str, value: int) -> str:
    """Return in words which of a message's constants has this value."""
    names = (n for n in dir(kind) if n.startswith(prefix) and getattr(kind, n) == value)
    return next(names, str(value)).removeprefix(prefix).lower().replace("_", " ")
