"""The subscription to MoCap, which takes the type that the driver sends."""

from collections import Counter
from time import monotonic

from rclpy.node import Node

from tingh_control.ros.ports import Subscription, message_class
from tingh_control.signals import codecs, topics
from tingh_control.signals.cdr import MALFORMED, why_malformed
from tingh_control.signals.pose_sources import (
    MANY_BODIES,
    READERS,
    choose_a_body,
    pose_of,
    read_poses,
)
from tingh_control.signals.stage import Handler

_PATIENCE = 1.5  # s without a pose before the next source is tried
_NAMES_KEPT = 32


class PosePort(Subscription):
    """Hears `mocap/pose`. If nobody publishes there and a `body` is named, it tries in turn every
    topic that may hold many bodies. It stays with a source for as long as poses come."""

    def __init__(
        self,
        node: Node,
        body: str,
        faults: Counter[str],
        on_pose: Handler,
        depth: int,
    ) -> None:
        self._body, self._faults, self._on_pose = body, faults, on_pose
        self._source = topics.POSE, codecs.POSE.type_name
        super().__init__(node, topics.POSE, message_class(self._source[1]), self._read, depth)
        self._own_name, self._keep_until = self.name, 0.0
        self._others: set[str] = set()
        self.data = b""
        """The last message, if it is a PoseStamped."""

    def look_around(self) -> None:
        """Call this now and then."""
        if monotonic() < self._keep_until:
            return
        if self._others:
            self._faults[f"{self.name} {choose_a_body(self._body, self._others)}"] += 1
        if sources := self._sources():
            after = sources.index(self._source) + 1 if self._source in sources else 0
            self._keep_until = monotonic() + _PATIENCE
            if (source := sources[after % len(sources)]) != self._source:
                self._source, self._others = source, set()
                self.reopen(source[0], message_class(source[1]))

    def _sources(self) -> list[tuple[str, str]]:
        node = self._node
        offered = sorted({p.topic_type for p in node.get_publishers_info_by_topic(self._own_name)})
        sources = [(topics.POSE, kind) for kind in offered]
        if self._body and not offered:
            known = sorted(node.get_topic_names_and_types())
            sources = [(name, t) for t in MANY_BODIES for name, kinds in known if t in kinds]
        return [source for source in sources if self._can_read(*source)]

    def _can_read(self, topic: str, type_name: str) -> bool:
        try:
            if type_name in READERS:
                return bool(message_class(type_name))
            words = "which is no pose"
        except (ImportError, AttributeError):
            words = "whose package is missing: source the driver's workspace"
        self._faults[f"{topic} holds {type_name}, {words}"] += 1
        return False

    def _read(self, data: bytes) -> None:
        type_name = self._source[1]
        try:
            poses = read_poses(type_name, data)
        except MALFORMED as error:
            self._faults[f"{topics.POSE} {why_malformed(error)}"] += 1
            return
        if sample := pose_of(self._body, type_name, poses):
            self._keep_until, self._others = self.heard_at + _PATIENCE, set()
            self.data = data if type_name == codecs.POSE.type_name else b""
            self._on_pose(*sample)
        elif len(self._others) < _NAMES_KEPT:
            self._others |= poses.keys()
