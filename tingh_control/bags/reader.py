"""Streaming a bag's messages under our topic names."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from tingh_control.bags.px4_log import HOW_TO_LOG_POSES, Px4Log
from tingh_control.bags.storage import Storage
from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.bags.ulog_part import UlogPart
from tingh_control.settings.errors import TinghError, nearest
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.cdr import why_malformed
from tingh_control.signals.pose_sources import (
    MANY_BODIES,
    READERS,
    choose_a_body,
    pose_of,
    read_poses,
)
from tingh_control.signals.topics import CODECS, mocap_topics
from tingh_control.signals.values import SECOND, Mocap

_ZSTD = b"\x28\xb5\x2f\xfd"
_LATEST = 2**31 * SECOND  # ns: a later time does not fit into a ROS message
_SEARCHED = 5000  # messages in which a body must first appear


def parse_remaps(words: list[str]) -> dict[str, str]:
    """Turn FROM:=TO words into a mapping from our name to the other. Either side may be ours."""
    remaps = {}
    for text in words:
        first, separator, second = text.partition(":=")
        if not (first and separator and second):
            raise TinghError(f"remap {text!r}: expected FROM:=TO, such as /vicon/pose:=mocap/pose")
        ours, other = (first, second) if second.lstrip("/") not in CODECS else (second, first)
        if first in CODECS and second.startswith("/"):
            ours, other = first, second
        if ours.lstrip("/") not in CODECS:
            close = nearest(second, CODECS)
            raise TinghError(
                f"remap {text!r}: one side must be our topic; the nearest is {close!r}"
            )
        remaps[ours.lstrip("/")] = other
    return remaps


class Bag(AbstractContextManager["Bag"]):
    """`names` maps each of our topics that the bag has to its name there.

    What cannot be read is left out and named in `problems`, and costs nothing else. A topic may
    carry several types: `types` and `counts` are those of the one that is read.
    """

    def __init__(
        self, path: Path, remaps: dict[str, str] | None = None, namespace: str = ""
    ) -> None:
        if not path.exists():
            raise TinghError(f"{path}: no such file or folder")
        self.path = path / "bag" if (path / "bag").is_dir() else path  # the --out folder of a run
        self.types: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self._carried: dict[str, Counter[str]] = {}  # each topic's messages, by their type
        self._unread: dict[str, str] = {}
        self._body = ""
        with ExitStack() as stack:
            self._storage = Storage(self.path, stack)
            self.was_cut = self._storage.was_cut
            self._list_topics()
            self.names = self._resolve(remaps or {}, namespace)
            self.names = {ours: name for ours, name in self.names.items() if self._reads(ours)}
            self._stack = stack.pop_all()

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def problems(self) -> list[str]:
        """The files and topics of which something was left out, each with the cause."""
        return self._storage.problems + [f"{name} {why}" for name, why in self._unread.items()]

    @property
    def px4_log(self) -> Px4Log | None:
        """The PX4 log, if this is one."""
        part = self._storage.parts[0]
        return part.log if isinstance(part, UlogPart) else None

    def use_vehicle(self, settings: Settings) -> None:
        """Take from the vehicle which body it is, and what the outputs in a PX4 log mean."""
        self._choose_body(settings.mocap.body)
        part = self._storage.parts[0]
        if isinstance(part, UlogPart) and topics.COMMAND not in self.names:
            part.add_commands(settings)
            self._list_topics()
            self.names = self._resolve({}, "") | self.names

    def mocap_topic(self, velocities: bool) -> str:
        """Return the MoCap topic to read: the kind that the vehicle expects, if the bag has it."""
        order = mocap_topics(velocities)
        for topic in order:
            if topic in self.names:
                return topic
        raise self.missing(" or ".join(sorted(order, reverse=True)))

    def missing(self, wanted: str) -> TinghError:
        """Return the error for an absent topic."""
        there = ", ".join(
            f"{name!r} ({kind.split('/')[-1]})" for name, kind in sorted(self.types.items())
        )
        if self.px4_log:
            return TinghError(f"{self.path}: the log has no external poses; {HOW_TO_LOG_POSES}")
        has_bodies = any(MANY_BODIES.keys() & kinds.keys() for kinds in self._carried.values())
        return TinghError(
            f"{self.path}: no messages on {wanted}; "
            + "".join(f"{problem}; " for problem in self.problems)
            + f"the bag has {there or 'no topics'}; choose one with --remap FROM:=TO"
            + (", or a body with --set mocap.body=NAME" if has_bodies else "")
        )

    def _choose_body(self, body: str) -> None:
        """Take the poses of this body, or of the only one that moves, where there may be many.

        A bag with no MoCap topic of ours is searched for a body that is named.
        """
        if topics.POSE in self.names:
            name = self.names[topics.POSE]
            offered = [name] if self.types[name] in MANY_BODIES else []
        elif topics.ODOMETRY in self.names or not body:
            return
        else:
            offered = [name for name in self.types if self._choose_type(name, MANY_BODIES)]
            offered.sort(key=lambda name: list(MANY_BODIES).index(self.types[name]))
        for name in offered:
            moves = self._bodies(name)
            lone = [each for each in moves if moves[each]] or list(moves)
            chosen = body.lstrip("/") or (lone[0] if len(lone) == 1 else "")
            if chosen and chosen in moves:
                self.names[topics.POSE], self._body = name, chosen
                return
        if offered:
            advice = choose_a_body(body, self._bodies(offered[0]))
            raise TinghError(f"{self.path}: {offered[0]!r} {advice}")

    def count(self, wanted: Collection[str]) -> int:
        """Return how many messages some of our topics have."""
        return sum(self.counts[self.names[topic]] for topic in wanted if topic in self.names)

    def messages(self, wanted: Collection[str]) -> Iterator[tuple[int, str, int, Any]]:
        """Yield time of arrival, topic, stamp and value. Diagnostics come as they are."""
        ours = {self.names[topic]: topic for topic in wanted if topic in self.names}
        for time, name, message in self._decoded(ours):
            if ours[name] == topics.POSE:
                message = pose_of(self._body, self.types[name], message)
            if message:
                yield time, ours[name], message[0], message[1]

    def _list_topics(self) -> None:
        self._carried.clear()
        for part in self._storage.parts:
            for number, (name, kind, _) in part.channels.items():
                self._carried.setdefault(name, Counter())[kind] += part.counts[number]
        for name, kinds in self._carried.items():
            self.types[name], self.counts[name] = kinds.most_common(1)[0]

    def _choose_type(self, name: str, wanted: Collection[str]) -> bool:
        """Read a topic as the most frequent of the wanted types. Tell whether it carries any."""
        for kind, count in self._carried.get(name, Counter()).most_common():
            if count and kind in wanted:
                self.types[name], self.counts[name] = kind, count
                return True
        return False

    def _decoded(self, ours: dict[str, str]) -> Iterator[tuple[int, str, Any]]:
        """Yield time, name and content. `ours` gives our topic for each of the bag's names."""
        for part in self._storage.parts:
            names = {}
            for number, (name, kind, encoding) in part.channels.items():
                if name in ours and part.counts[number]:
                    if encoding != "cdr":
                        self._unread[name] = f"is in the encoding {encoding!r}; only CDR is read"
                    elif kind != self.types[name]:
                        self._unread[name] = f"also holds {kind}"
                    else:
                        names[number] = name
            for time, number, data in part.messages(names) if names else ():
                name = names[number]
                if not (isinstance(time, int) and 0 <= time < _LATEST):
                    self._unread[name] = "has messages whose time is damaged"
                    continue
                try:
                    message = _decode(ours[name], self.types[name], time, data)
                except Exception as error:  # the libraries have errors of their own
                    self._unread[name] = why_malformed(error)
                    continue
                yield time, name, message

    def _reads(self, ours: str) -> bool:
        return next(self._decoded({self.names[ours]: ours}), None) is not None

    def _bodies(self, name: str) -> dict[str, bool]:
        """Return by name whether each body moves, in a topic's first messages."""
        first: dict[str, Mocap] = {}
        moves: dict[str, bool] = {}
        for _, _, poses in islice(self._decoded({name: topics.POSE}), _SEARCHED):
            for body, (_, pose) in poses.items():
                moves[body] = moves.get(body, False) or first.setdefault(body, pose) != pose
        return moves

    def _resolve(self, remaps: dict[str, str], namespace: str) -> dict[str, str]:
        present = {"/" + name.lstrip("/"): name for name, count in self.counts.items() if count}
        chosen = {}
        for ours, other in remaps.items():
            if "/" + other.lstrip("/") not in present:
                raise self.missing(repr(other))
            chosen[ours] = present.pop("/" + other.lstrip("/"))
            if not self._suits(ours, chosen[ours]):
                raise TinghError(
                    f"{self.path}: {other!r} holds {self.types[chosen[ours]]}, but {ours} takes "
                    f"{CODECS[ours].type_name}; remap another topic"
                )
        found: dict[str, dict[str, str]] = {}
        for absolute, name in present.items():
            matches = [t for t in topics.RECORDED if absolute.endswith("/" + t)]
            if matches and self._suits(ours := max(matches, key=len), name):
                found.setdefault(absolute[: -len(ours)].strip("/"), {})[ours] = name
        names = found.get(self._namespace(found, namespace.strip("/")), {})
        if topics.POSE in chosen or topics.ODOMETRY in chosen:
            names = {k: v for k, v in names.items() if k not in (topics.POSE, topics.ODOMETRY)}
        if self._choose_type(topics.DIAGNOSTICS, ("diagnostic_msgs/msg/DiagnosticArray",)):
            names[topics.DIAGNOSTICS] = topics.DIAGNOSTICS
        return names | chosen

    def _suits(self, ours: str, name: str) -> bool:
        wanted = READERS if ours == topics.POSE else (CODECS[ours].type_name,)
        return self._choose_type(name, wanted)

    def _namespace(self, found: dict[str, dict[str, str]], asked: str) -> str:
        if asked:
            if asked not in found:
                raise self.missing(f"the namespace {asked!r}")
            return asked
        vehicles = [
            n
            for n, names in found.items()
            if names.keys() & {topics.POSE, topics.ODOMETRY, topics.COMMAND}
        ]
        if "" in vehicles:
            return ""
        if len(vehicles) > 1:
            raise TinghError(
                f"{self.path}: it holds the vehicles {vehicles}; choose one with --namespace"
            )
        candidates = vehicles or list(found)
        return candidates[0] if len(candidates) == 1 else ""


def _decode(topic: str, type_name: str, time: int, data: bytes) -> Any:
    if data[:4] == _ZSTD:  # compressed by message
        data = rosbags("rosbag2.reader").zstd.decompress(data)
    if topic == topics.DIAGNOSTICS:
        return time, typestore().deserialize_cdr(data, type_name)
    return read_poses(type_name, data) if topic == topics.POSE else CODECS[topic].decode(data)
