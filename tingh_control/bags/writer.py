"""Writing a rosbag2 bag in MCAP, so that a crash loses only its last moment."""

from contextlib import AbstractContextManager
from pathlib import Path
from struct import Struct
from typing import Any

from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.settings.errors import TinghError
from tingh_control.settings.resources import VERSION
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import SECOND

FORMAT_VERSION = "1"
_CHUNK_TIME, _CHUNK_SIZE = SECOND // 4, 2**20
# MCAP's record: its code and length, then channel, sequence number and two times.
_MESSAGE, _MESSAGE_CODE, _RECORD_HEAD = Struct("<BQHIQQ"), 5, 9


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
            storage.path = storage.path.rename(path / f"{path.name}_0.mcap")
        except (rosbag2.WriterError, OSError) as error:
            raise TinghError(
                f"{path}: cannot start a bag there; name a new folder ({error})"
            ) from None
        self._storage = storage
        self._channels: dict[str, int] = {}
        self._flushed = 0

    def write(self, time: int, topic: str, stamp: int, value: Any) -> None:
        """Record one of our values, which arrived at `time`."""
        codec = CODECS[topic]
        data = codec.encode(stamp, value, self._frame)
        self.write_serialized(time, topic, codec.type_name, data)

    def write_serialized(self, time: int, topic: str, type_name: str, data: bytes) -> None:
        """Record a message as it came over the wire."""
        if abs(time - self._flushed) >= _CHUNK_TIME or self._storage.chunk.bio.tell() > _CHUNK_SIZE:
            self.flush()
            self._flushed = time
        if topic not in self._channels:
            name = topic if topic[0] == "/" else f"{self._namespace.rstrip('/')}/{topic}"
            connection = self._writer.add_connection(name, type_name, typestore=self._store)
            self._channels[topic] = connection.id
        # `rosbags` takes longer over one message than a whole step of a flight does.
        channel, chunk = self._channels[topic], self._storage.chunk
        chunk.msgs[channel].append((time, chunk.bio.tell()))
        size = _MESSAGE.size - _RECORD_HEAD + len(data)
        chunk.bio.write(_MESSAGE.pack(_MESSAGE_CODE, size, channel, 0, time, time) + data)

    def flush(self) -> None:
        """Put what has been written into the file."""
        writer, storage, chunk = self._writer, self._storage, self._storage.chunk
        for channel, messages in chunk.msgs.items():
            storage.channel_stats[channel] = writer.counts[channel] = writer.counts[channel] + len(
                messages
            )
            chunk.message_start_time = min(chunk.message_start_time, min(messages)[0])
            chunk.message_end_time = max(chunk.message_end_time, max(messages)[0])
        first = min(storage.message_start_time, chunk.message_start_time)
        last = max(storage.message_end_time, chunk.message_end_time)
        storage.message_start_time = writer.min_timestamp = first
        storage.message_end_time = writer.max_timestamp = last
        if chunk.bio.tell():
            storage.close_chunk()
            storage.bio.flush()

    def close(self) -> None:
        """Write the index and metadata.yaml."""
        self.flush()
        self._writer.close()

    def __exit__(self, *_: object) -> None:
        self.close()
