"""Simulated time, where several vehicles may each have their own."""

from time import monotonic

from rclpy.node import Node

from tingh_control.ros.ports import Output
from tingh_control.signals import topics

_LOOK_EVERY = 0.5  # s


class ClockOutput:
    """Other people's nodes follow /clock. Of several runs, the first by namespace serves it."""

    def __init__(self, node: Node) -> None:
        self._node, self._own = node, Output(node, topics.CLOCK, topics.OWN_CLOCK)
        self._shared = Output(node, topics.CLOCK) if node.get_namespace() != "/" else None
        self._is_first, self._due = True, 0.0

    def __call__(self, time: int) -> None:
        self._own(0, time)
        if not (self._shared and self._is_first):  # taking over later could set /clock back
            return
        if monotonic() >= self._due:
            others = self._node.get_publishers_info_by_topic(topics.CLOCK)
            self._is_first = all(p.node_namespace >= self._node.get_namespace() for p in others)
            self._due = monotonic() + _LOOK_EVERY
        if self._is_first:
            self._shared(0, time)
