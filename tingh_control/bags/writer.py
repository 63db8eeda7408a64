"""Writing a rosbag2 bag in MCAP, so that a crash loses only its last moment."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.settings.errors import TinghError
from tingh_control.settings.resources import VERSION
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import SECOND

FORMAT_VERSION = "1"
_FLUSH_TIME = SECOND // 4  # ns: the most that is lost if the process is killed


class BagWriter(AbstractContextManager["BagWriter"]):
    """Topics are added as they are first written, under a namespace."""

    def __init__(self, path: Path, namespace: str = "") -> None:
        rosbag2 = rosbags("rosbag2")
        self._store, self._namespace = typestore(), namespace
        self._frame = body_frame(namespace)
        try:
            # Version 8 keeps QoS as a string, which Humble reads as well as Jazzy.
            self._writer = rosbag2.Writer(
                path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP
            )
            self._writer.set_custom_data("tingh_control_format", FORMAT_VERSION)
            self._writer.set_custom_data("tingh_control_version", VERSION)
            self._writer.open()
            storage = self._writer.storage  # `ros2 bag reindex` takes only numbered files
            storage.bio.close()  # Windows cannot rename an open file
            storage.path = storage.path.rename(path / f"{path.name}_0.mcap")
            storage.bio = storage.path.open("ab")
        except (rosbag2.WriterError, OSError) as error:
            raise TinghError(
                f"{path}: cannot start a bag there; name a new folder ({error})"
            ) from None
        self._storage = storage
        self._connections: dict[str, Any] = {}
        self._flushed = 0

    def write(self, time: int, topic: str, stamp: int, value: Any) -> None:
        """Record one of our values, which arrived at `time`."""
        codec = CODECS[topic]
        data = codec.encode(stamp, value, self._frame)
        self.write_serialized(time, topic, codec.type_name, data)

    def write_serialized(self, time: int, topic: str, type_name: str, data: bytes) -> None:
        """Record a message as it came over the wire."""
        if abs(time - self._flushed) >= _FLUSH_TIME:
            self.flush()
            self._flushed = time
        if topic not in self._connections:
            name = topic if topic[0] == "/" else f"{self._namespace.rstrip('/')}/{topic}"
            connection = self._writer.add_connection(name, type_name, typestore=self._store)
            self._connections[topic] = connection
        self._writer.write(self._connections[topic], time, data)

    def flush(self) -> None:
        """Put what has been written into the file.

        `rosbags` has no public way to do this. It would hold back up to 1 MiB, which is the last
        seconds before a crash.
        """
        if self._storage.chunk.bio.tell():
            self._storage.close_chunk()
            self._storage.bio.flush()

    def close(self) -> None:
        """Write the index and metadata.yaml."""
        self._writer.close()

    def __exit__(self, *_: object) -> None:
        self.close()
