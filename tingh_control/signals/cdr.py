"""Reading and writing CDR, the bytes of a ROS message on the wire and in a bag.

Turning a message into rclpy's nested Python objects and back took half of the nodes' processor
time. Going between bytes and tuples takes a few microseconds. Tests hold every topic's bytes to
those of rclpy and of `rosbags`.
"""

from functools import lru_cache
from struct import Struct, error
from typing import Any

from tingh_control.signals.values import SECOND

MALFORMED = (error, ValueError, IndexError)
"""What reading raises for bytes that are not the message expected."""


class UnreadableError(ValueError):
    """Bytes that may be well formed, but that we refuse. The text goes after the topic's name."""


def why_malformed(error: Exception) -> str:
    """Return the words for one of `MALFORMED`."""
    return str(error) if isinstance(error, UnreadableError) else "is malformed"


_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # by encapsulation kind
_PREFIX = 4  # the encapsulation header; alignment counts from its end
_SIZES = {"d": 8, "f": 4, "i": 4, "I": 4, "B": 1, "?": 1}
_PADDING = [bytes(size) for size in range(8)]
_LENGTH, _TIME = Struct("<I"), Struct("<ii")
_FEW = 16  # values in a row: for fewer the layout is kept, and that covers the 100 Hz path
_LAYOUTS = {
    order: {code: [Struct(f"{order}{count}{code}") for count in range(_FEW)] for code in _SIZES}
    for order in _ORDERS.values()
}
_PACKERS = {code: [layout.pack for layout in each] for code, each in _LAYOUTS["<"].items()}


def _layout(order: str, code: str, count: int) -> Any:
    return _LAYOUTS[order][code][count] if count < _FEW else Struct(f"{order}{count}{code}")


@lru_cache(maxsize=32)  # nearly every string is one of a few names of frames
def _encoded(text: str) -> bytes:
    characters = text.encode("utf-8", "replace") + b"\0"
    return _LENGTH.pack(len(characters)) + characters


def _time(stamp: int) -> bytes:
    return _TIME.pack(stamp // SECOND, stamp % SECOND)


@lru_cache(maxsize=4)  # the messages of one period share their stamp
def _header(stamp: int, frame: str) -> bytes:
    return _time(stamp) + _encoded(frame)


class Reader:
    """Takes a message's fields in their order."""

    def __init__(self, data: bytes | memoryview) -> None:
        self._data, self._offset = bytes(data), _PREFIX
        self.frame = ""
        """Of the last header."""
        try:
            self._order = _ORDERS[self._data[:2]]
        except KeyError:  # XCDR2 aligns its numbers differently, so they would come out wrong
            raise UnreadableError("is not in plain CDR (XCDR1), the only encoding read") from None

    def take(self, code: str, count: int = 1) -> Any:
        """Return a tuple of values of one `struct` type."""
        if not count:
            return ()
        start = self.skip(code, count)
        return _layout(self._order, code, count).unpack_from(self._data, start)

    def skip(self, code: str, count: int) -> int:
        """Pass over values that are not needed. Return where they begin."""
        size = _SIZES[code]
        start = self._offset + (_PREFIX - self._offset) % size
        self._offset = start + size * count
        return start

    def length(self) -> int:
        """Return the length of the sequence or string that follows."""
        count: int = self.take("I")[0]
        if count > len(self._data):
            raise ValueError("a sequence is longer than its message")
        return count

    def string(self) -> str:
        """Return a string."""
        size = self.length()
        self._offset += size
        return self._data[self._offset - size : self._offset - 1].decode("utf-8", "replace")

    def time(self) -> int:
        """Return a Time or Duration in nanoseconds."""
        parts: tuple[int, int] = self.take("i", 2)
        return parts[0] * SECOND + parts[1]

    def header(self) -> int:
        """Return a Header's stamp."""
        stamp, self.frame = self.time(), self.string()
        return stamp


class Writer:
    """Puts a message's fields in their order, little-endian."""

    def __init__(self) -> None:
        self._parts, self._size = [b"\0\1\0\0"], 0

    def finished(self) -> bytes:
        """Return the message."""
        return b"".join(self._parts)

    def put(self, code: str, values: tuple[Any, ...]) -> None:
        """Append values of one `struct` type."""
        if count := len(values):
            pack = _PACKERS[code][count] if count < _FEW else _layout("<", code, count).pack
            self._append(_SIZES[code], pack(*values))

    def zeros(self, count: int) -> None:
        """Append so many doubles that are zero."""
        self._append(8, b"\0" * (8 * count))

    def length(self, count: int) -> None:
        """Append the length of the sequence that follows."""
        self._append(4, _LENGTH.pack(count))

    def string(self, text: str) -> None:
        """Append a string."""
        self._append(4, _encoded(text))

    def time(self, stamp: int) -> None:
        """Append a Time or Duration, given in nanoseconds."""
        self._append(4, _time(stamp))

    def header(self, stamp: int, frame: str) -> None:
        """Append a Header."""
        self._append(4, _header(stamp, frame))

    def _append(self, alignment: int, part: bytes) -> None:
        if padding := -self._size % alignment:
            self._parts.append(_PADDING[padding])
        self._parts.append(part)
        self._size += padding + len(part)
