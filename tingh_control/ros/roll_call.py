"""Waiting until the nodes of a run have all discovered each other."""

from time import monotonic

from rclpy.node import Node
from std_msgs.msg import Bool

from tingh_control.signals import topics

_PRESENT = "_roll_call"  # a hidden topic, on which nothing is ever sent
_SETTLING, _LONGEST = 0.5, 20.0  # s after the last answer, and to wait for it


class RollCall:
    """Two nodes may find each other seconds after a third has found both, and until then their
    messages are lost. So each answers, by making a publisher, once it has found all the others."""

    def __init__(self, node: Node, names: list[str]) -> None:
        self._node, self._names = node, names
        self._has_answered = not names  # a node that was started alone has nobody to answer
        self._started_since: float | None = None
        self._answered_since: float | None = None

    def answer(self) -> None:
        """Call this now and then."""
        if not (self._has_answered or self._lacking(topics.DIAGNOSTICS)):
            self._node.create_publisher(Bool, _PRESENT, 1)
            self._has_answered = True

    def absent(self) -> list[str]:
        """Return the nodes that have not started, or else whether discovery is still going on."""
        now, absent = monotonic(), self._lacking(topics.DIAGNOSTICS)
        self._started_since = None if absent else self._started_since or now
        if self._started_since is None:
            return absent
        if not self._lacking(self._node.resolve_topic_name(_PRESENT)):
            self._answered_since = self._answered_since or now
        since = self._answered_since or self._started_since + _LONGEST
        return [] if now > since + _SETTLING else ["discovery"]

    def _lacking(self, topic: str) -> list[str]:
        node = self._node
        publishers = node.get_publishers_info_by_topic(topic)
        found = {p.node_name for p in publishers if p.node_namespace == node.get_namespace()}
        return [name for name in self._names if name not in found]
