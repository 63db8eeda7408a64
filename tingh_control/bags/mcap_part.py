"""An MCAP file. The `rosbags` reader gives a whole file up for one foreign channel, one damaged
chunk or a missing end, so only its decompression is used."""

from collections.abc import Collection, Iterator
from heapq import heappop, heappush
from itertools import count
from pathlib import Path
from struct import Struct, error, iter_unpack, unpack_from
from typing import NamedTuple

from tingh_control.bags.mcap_writer import (
    CHANNEL,
    CHUNK,
    CHUNK_INDEX,
    DATA_END,
    FOOTER,
    MAGIC,
    MESSAGE,
    SCHEMA,
    STATISTICS,
)
from tingh_control.bags.part import Channel, Part
from tingh_control.bags.typestore import rosbags
from tingh_control.settings.errors import TinghError

_RECORD, _MESSAGE_HEAD = Struct("<BQ"), Struct("<H4xQ8x")
_FOOTER_SIZE = 37  # with the closing magic
_RUN = 1 << 20  # bytes of messages outside any chunk that are read at once


class _Block(NamedTuple):
    """A chunk, or a run of bare records. Without `channels` it may hold any."""

    first_time: int
    offset: int
    size: int
    channels: Collection[int]


class McapPart(Part):
    """The summary lists the chunks. A file that lacks one is scanned for them."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file, self._size = path.open("rb"), path.stat().st_size
        self._schemas: dict[int, str] = {}
        self._blocks: list[_Block] = []
        if self._read(0, len(MAGIC)) != MAGIC:
            self.close()
            raise ValueError("it is empty, or not an MCAP file")
        if not self._read_summary():
            self._scan()
        self._blocks.sort(key=lambda block: block[:2])

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        waiting: list[tuple[int, int, int, bytes]] = []  # chunks may overlap in time
        order, wanted = count(), set(wanted)
        for block in self._blocks:
            while waiting and waiting[0][0] <= block.first_time:
                time, _, channel, data = heappop(waiting)
                yield time, channel, data
            if block.channels and wanted.isdisjoint(block.channels):
                continue
            self.is_damaged |= not 0 < block.size <= self._size - block.offset
            for code, content in self._unpacked(self._read(block.offset, block.size)):
                if code == MESSAGE and len(content) >= _MESSAGE_HEAD.size:
                    channel, time = _MESSAGE_HEAD.unpack_from(content)
                    if channel in wanted:
                        data = content[_MESSAGE_HEAD.size :]
                        heappush(waiting, (time, next(order), channel, data))
        yield from ((time, channel, data) for time, _, channel, data in sorted(waiting))

    def close(self) -> None:
        self._file.close()

    def _read(self, offset: int, size: int) -> bytes:
        """Return as much of these bytes as the file has: an offset or a size may be damaged."""
        self._file.seek(min(offset, self._size))
        return self._file.read(max(min(size, self._size - offset), 0))

    def _read_summary(self) -> bool:
        end = max(self._size - _FOOTER_SIZE, 0)
        footer = self._read(end, _FOOTER_SIZE)
        if footer[0] != FOOTER or not footer.endswith(MAGIC):
            return False
        try:
            start = unpack_from("<Q", footer, _RECORD.size)[0] or end
            for code, content in _records(self._read(start, end - start)):
                self._declare(code, content)
                if code == STATISTICS:
                    self.counts.update(_by_channel(content, 42))
                elif code == CHUNK_INDEX:
                    first, _, offset, size = unpack_from("<4Q", content)
                    self._blocks.append(
                        _Block(first, offset, size, tuple(_by_channel(content, 32)))
                    )
        except (error, ValueError, OverflowError):
            return False
        return bool(self._blocks and self.counts) and self.counts.keys() <= self.channels.keys()

    def _scan(self) -> None:
        self._blocks.clear()
        self.counts.clear()
        start = offset = len(MAGIC)
        self.was_cut = True
        while len(head := self._read(offset, _RECORD.size)) == _RECORD.size:
            code, length = _RECORD.unpack(head)
            if code in (0, FOOTER, DATA_END) or offset + _RECORD.size + length > self._size:
                self.was_cut = code not in (FOOTER, DATA_END)
                break
            offset += _RECORD.size + length
            if code == CHUNK or offset - start > _RUN:
                self._index(start, offset - start)
                start = offset
        self._index(start, offset - start)

    def _index(self, offset: int, size: int) -> None:
        firsts: dict[int, int] = {}
        for code, content in self._unpacked(self._read(offset, size)):
            try:
                self._declare(code, content)
                if code == MESSAGE:
                    channel, time = _MESSAGE_HEAD.unpack_from(content)
                    firsts[channel] = min(time, firsts.get(channel, time))
                    self.counts[channel] += 1
            except error:
                self.is_damaged = True
        if firsts:
            self._blocks.append(_Block(min(firsts.values()), offset, size, tuple(firsts)))

    def _declare(self, code: int, content: bytes) -> None:
        if code == SCHEMA:
            self._schemas[unpack_from("<H", content)[0]] = _string(content, 2)[0]
        elif code == CHANNEL:
            (number, schema), (topic, end) = unpack_from("<HH", content), _string(content, 4)
            kind = self._schemas.get(schema, "unknown")
            self.channels[number] = Channel(topic, kind, _string(content, end)[0])

    def _unpacked(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        """Yield records, with those in a chunk in its place."""
        try:
            for code, content in _records(data):
                if code != CHUNK:
                    yield code, content
                    continue
                (size, checksum), (method, end) = (
                    unpack_from("<QI", content, 16),
                    _string(content, 28),
                )
                packed = content[end + 8 : end + 8 + unpack_from("<Q", content, end)[0]]
                if method or checksum or len(packed) != size:  # our own chunks need no library
                    decompress = rosbags("rosbag2.storage_mcap").decompress
                    packed = decompress(packed, method, size, checksum)
                yield from _records(packed)
        except TinghError:
            raise
        except Exception:  # each kind of compression has errors of its own
            self.is_damaged = True


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    end = 0
    while end < len(data):
        code, length = _RECORD.unpack_from(data, end)
        end += _RECORD.size + length
        if end > len(data) or not code:
            raise ValueError("a record is damaged")
        yield code, data[end - length : end]


def _string(content: bytes, offset: int) -> tuple[str, int]:
    """Return a string, and where it ends."""
    end = offset + 4 + unpack_from("<I", content, offset)[0]
    return content[offset + 4 : end].decode("utf-8", "replace"), end


def _by_channel(content: bytes, offset: int) -> dict[int, int]:
    end = offset + 4 + unpack_from("<I", content, offset)[0]
    return dict(iter_unpack("<HQ", content[offset + 4 : end]))
