"""Keeping rclpy's executor away from the subscriptions that our own loop serves."""

from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverExecuted(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


def subscribe_for_loop(node: Node, topic: str, kind: Any, qos: QoSProfile, raw: bool) -> Any:
    """Return a subscription that the executor passes over: `Loop` takes its messages."""
    group = _NeverExecuted()
    return node.create_subscription(kind, topic, lambda _: None, qos, callback_group=group, raw=raw)
