"""Writing an MCAP file (https://mcap.dev/spec): chunks of messages, their indices, and a summary.

The writer of `rosbags` holds up to 1 MiB back, which would be the last seconds before a crash. It
also takes several times as long for a flight's messages as the flight takes to simulate.
"""

from pathlib import Path
from struct import Struct, pack

MAGIC = b"\x89MCAP0\r\n"
# The codes of the kinds of record.
HEADER, FOOTER, SCHEMA, CHANNEL, MESSAGE, CHUNK, MESSAGE_INDEX, CHUNK_INDEX = 1, 2, 3, 4, 5, 6, 7, 8
STATISTICS, METADATA, METADATA_INDEX, SUMMARY_OFFSET, DATA_END = 11, 12, 13, 14, 15

_MESSAGE_HEAD = Struct("<BQH4xQQ")  # the code, the length, the channel, and two times
_MESSAGE_FIELDS = 22  # bytes of that head which the record's length includes
_RECORD_HEAD = 9  # bytes of the code and the length
_NO_CHECKSUM = bytes(4)


class Channel:
    """A topic in the file."""

    def __init__(self, number: int) -> None:
        self.number, self.count = number, 0
        self.index: list[int] = []
        """The time and the offset of each of its messages in the chunk that is being filled."""


class McapWriter:
    """Messages gather in a chunk, until `flush` puts that into the file. Times are in ns."""

    def __init__(self, path: Path, library: str) -> None:
        self._file = path.open("xb")
        self._size = 0
        self._channels: list[Channel] = []
        self._schema_numbers: dict[str, int] = {}
        self._summary: dict[int, list[bytes]] = {SCHEMA: [], CHANNEL: [], CHUNK_INDEX: []}
        self._chunk: list[bytes] = []
        self._chunk_size = 0
        self._spans: list[tuple[int, int]] = []  # the first and the last time of each chunk
        self._append(MAGIC + _record(HEADER, _string("ros2") + _string(library)))

    @property
    def span(self) -> tuple[int, int]:
        """The earliest and the latest time of the messages that have been flushed."""
        firsts, lasts = [span[0] for span in self._spans], [span[1] for span in self._spans]
        return min(firsts, default=0), max(lasts, default=0)

    def add_channel(self, topic: str, type_name: str, definition: str) -> Channel:
        """Declare a topic, whose type has a definition in the form of ROS 2's .msg files."""
        if type_name not in self._schema_numbers:
            self._schema_numbers[type_name] = number = len(self._schema_numbers) + 1
            texts = _string(type_name) + _string("ros2msg") + _string(definition)
            self._declare(SCHEMA, pack("<H", number) + texts)
        channel = Channel(len(self._channels) + 1)
        self._channels.append(channel)
        numbers = pack("<HH", channel.number, self._schema_numbers[type_name])
        options = _sized(_string("offered_qos_profiles") + _string(""))
        self._declare(CHANNEL, numbers + _string(topic) + _string("cdr") + options)
        return channel

    def write(self, channel: Channel, time: int, data: bytes) -> None:
        """Add a message to the chunk."""
        length = _MESSAGE_FIELDS + len(data)
        self._chunk.append(_MESSAGE_HEAD.pack(MESSAGE, length, channel.number, time, time))
        self._chunk.append(data)
        channel.index.append(time)
        channel.index.append(self._chunk_size)
        channel.count += 1
        self._chunk_size += _RECORD_HEAD + length

    def flush(self) -> None:
        """Put the chunk into the file, followed by its indices."""
        used = [channel for channel in self._channels if channel.index]
        if not used:
            return
        times = [time for channel in used for time in channel.index[::2]]
        first, last, size, start = min(times), max(times), self._chunk_size, self._size
        # It has no checksum, and the name of its compression is empty.
        head = pack("<QQQ", first, last, size) + _NO_CHECKSUM + _string("") + pack("<Q", size)
        self._append(_record(CHUNK, b"".join([head, *self._chunk])))
        end, offsets = self._size, b""
        for channel in used:
            offsets += pack("<HQ", channel.number, self._size)
            entries = Struct(f"<{len(channel.index)}Q").pack(*channel.index)
            self._append(_record(MESSAGE_INDEX, pack("<H", channel.number) + _sized(entries)))
            channel.index = []
        index = pack("<QQQQ", first, last, start, end - start) + _sized(offsets)
        index += pack("<Q", self._size - end) + _string("") + pack("<QQ", size, size)
        self._summary[CHUNK_INDEX].append(_record(CHUNK_INDEX, index))
        self._spans.append((first, last))
        self._chunk, self._chunk_size = [], 0
        self._file.flush()

    def close(self, name: str, key: str, text: str) -> None:
        """Add a named record of metadata with one text in it, and then the summary."""
        with self._file:
            self.flush()
            start, metadata = self._size, _string(name) + _sized(_string(key) + _string(text))
            self._append(_record(METADATA, metadata))
            index = pack("<QQ", start, self._size - start) + _string(name)
            self._summary[METADATA_INDEX] = [_record(METADATA_INDEX, index)]
            self._summary[STATISTICS] = [_record(STATISTICS, self._statistics())]
            self._append(_record(DATA_END, _NO_CHECKSUM))
            self._append_summary()

    def _statistics(self) -> bytes:
        channels, schemas = self._channels, len(self._schema_numbers)
        total = sum([channel.count for channel in channels])
        # There is no attachment, and one record of metadata.
        counts = pack("<QHIIII", total, schemas, len(channels), 0, 1, len(self._spans))
        each = b"".join([pack("<HQ", channel.number, channel.count) for channel in channels])
        return counts + pack("<QQ", *self.span) + _sized(each)

    def _append_summary(self) -> None:
        start, offsets = self._size, b""
        for code, records in self._summary.items():
            if group := b"".join(records):
                offsets += _record(SUMMARY_OFFSET, pack("<BQQ", code, self._size, len(group)))
                self._append(group)
        footer = _record(FOOTER, pack("<QQ", start, self._size) + _NO_CHECKSUM)
        self._append(offsets + footer + MAGIC)

    def _declare(self, code: int, content: bytes) -> None:
        """A declaration stands before its first use, and again in the summary."""
        record = _record(code, content)
        self._summary[code].append(record)
        self._chunk.append(record)
        self._chunk_size += len(record)

    def _append(self, data: bytes) -> None:
        self._file.write(data)
        self._size += len(data)


def _record(code: int, content: bytes) -> bytes:
    return pack("<BQ", code, len(content)) + content


def _sized(content: bytes) -> bytes:
    return pack("<I", len(content)) + content


def _string(text: str) -> bytes:
    return _sized(text.encode("utf-8", "replace"))
