"""Streaming a bag's messages under our topic names."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tingh_control.bags.storage import open_readers
from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.settings.errors import TinghError, nearest
from tingh_control.signals import topics
from tingh_control.signals.codecs import POSE_READERS
from tingh_control.signals.topics import CODECS

_ZSTD = b"\x28\xb5\x2f\xfd"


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
    """`names` maps each of our topics that the bag has to its name there."""

    def __init__(
        self, path: Path, remaps: dict[str, str] | None = None, namespace: str = ""
    ) -> None:
        self.path = path
        self._stack = ExitStack()
        with self._reading():
            if not path.exists():
                raise TinghError(f"{path}: no such file or folder")
            if (path / "bag").is_dir():  # the --out folder of a run
                self.path = path / "bag"
            self._readers, self.was_cut = open_readers(self.path, self._stack)
            self.types: dict[str, str] = {}
            self.counts: dict[str, int] = {}
            for connection in (c for reader in self._readers for c in reader.connections):
                self.types[connection.topic] = connection.msgtype
                self.counts[connection.topic] = (
                    self.counts.get(connection.topic, 0) + connection.msgcount
                )
            self.names = self._resolve(remaps or {}, namespace)

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def missing(self, wanted: str) -> TinghError:
        """Return the error for an absent topic."""
        there = ", ".join(
            f"{name!r} ({kind.split('/')[-1]})" for name, kind in sorted(self.types.items())
        )
        return TinghError(
            f"{self.path}: no messages on {wanted}; the bag has {there or 'no topics'}; "
            "choose one with --remap FROM:=TO"
        )

    def count(self, wanted: Collection[str]) -> int:
        """Return how many messages some of our topics have."""
        return sum(self.counts[self.names[topic]] for topic in wanted if topic in self.names)

    def messages(self, wanted: Collection[str]) -> Iterator[tuple[int, str, int, Any]]:
        """Yield time of arrival, topic, stamp and value. Diagnostics come as they are."""
        ours = {self.names[topic]: topic for topic in wanted if topic in self.names}
        with self._reading():
            for reader in self._readers:
                connections = [c for c in reader.connections if c.topic in ours]
                for connection, time, data in reader.messages(connections) if connections else ():
                    if data[:4] == _ZSTD:  # compressed by message, and without metadata to say so
                        data = rosbags("rosbag2.reader").zstd.decompress(data)
                    topic, kind = ours[connection.topic], connection.msgtype
                    if topic == topics.DIAGNOSTICS:
                        yield time, topic, time, typestore().deserialize_cdr(data, kind)
                    else:
                        codec = POSE_READERS[kind] if topic == topics.POSE else CODECS[topic]
                        yield time, topic, *codec.decode(data)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a damaged file can fail in any of four libraries
            self._stack.close()
            if isinstance(error, TinghError):
                raise
            cause = " ".join(str(error).split()) or type(error).__name__
            raise TinghError(f"{self.path}: cannot read it as a bag: {cause}") from None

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
        if self.types.get(topics.DIAGNOSTICS) == "diagnostic_msgs/msg/DiagnosticArray":
            names[topics.DIAGNOSTICS] = topics.DIAGNOSTICS
        return names | chosen

    def _suits(self, ours: str, name: str) -> bool:
        return self.types[name] in (
            POSE_READERS if ours == topics.POSE else (CODECS[ours].type_name,)
        )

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
