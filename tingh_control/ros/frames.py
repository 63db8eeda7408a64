"""Publishing frames on /tf, except those that somebody else publishes."""

from collections import deque
from contextlib import suppress
from random import randint
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from tingh_control.ros.ports import Subscription, message_class
from tingh_control.signals.cdr import MALFORMED, Writer
from tingh_control.signals.pose_sources import TF, Poses, read_poses
from tingh_control.signals.values import Mocap

Frames = dict[str, tuple[str, Mocap]]
"""By name, each frame's parent and its pose in that."""

_LISTEN_FIRST = 8  # rounds before a frame is first sent, in which its owner can be heard
# Rounds of silence after which a frame is taken over. The number is drawn, so that two of our
# nodes that have both given way do not both begin again.
_TAKE_OVER = (30, 45)
_DEPTH = 30  # messages between two rounds: a busy /tf is only sampled, which is enough
_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class FramePublisher:
    """Gives way to any other publisher of a frame, such as `robot_state_publisher` or a MoCap
    driver, since a frame with two publishers jumps between them.

    It counts in rounds, which are calls of `publish`. So a pause changes no frame's owner.
    """

    def __init__(self, node: Node) -> None:
        kind = message_class(TF)
        self._moving = node.create_publisher(kind, "/tf", 20)
        self._fixed = node.create_publisher(kind, "/tf_static", _LATCHED)
        self._others = Subscription(node, "/tf", kind, self._on_moving, _DEPTH)
        node.create_subscription(kind, "/tf_static", self._on_fixed, _LATCHED)
        self._rounds_to_wait: dict[str, int] = {}
        self._fixed_by_others: set[str] = set()
        self._sent: deque[Poses] = deque(maxlen=_DEPTH)

    def publish(self, stamp: int, frames: Frames) -> None:
        """Send those of the frames that are ours to send."""
        while self._others.take():
            pass
        for name in frames:
            self._rounds_to_wait[name] = self._rounds_to_wait.get(name, _LISTEN_FIRST) - 1
        ours = {
            name: frame
            for name, frame in frames.items()
            if self._rounds_to_wait[name] < 0 and name not in self._fixed_by_others
        }
        if ours:
            self._sent.append({name: (stamp, pose) for name, (_, pose) in ours.items()})
            self._moving.publish(_encoded(stamp, ours))

    def publish_fixed(self, frames: Frames) -> None:
        """Send frames that never move, once and for all."""
        self._fixed.publish(_encoded(0, frames))

    def _on_moving(self, data: bytes) -> None:
        with suppress(*MALFORMED):
            poses = read_poses(TF, data)
            if poses not in self._sent:
                for name in poses.keys() & self._rounds_to_wait.keys():
                    self._rounds_to_wait[name] = randint(*_TAKE_OVER)

    def _on_fixed(self, message: Any) -> None:
        self._fixed_by_others |= {each.child_frame_id.lstrip("/") for each in message.transforms}


def _encoded(stamp: int, frames: Frames) -> bytes:
    out = Writer()
    out.length(len(frames))
    for name, (parent, pose) in frames.items():
        out.header(stamp, parent)
        out.string(name)
        out.put("d", pose.position + pose.attitude)
    return out.finished()
