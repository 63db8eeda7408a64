"""One file of a bag, whatever its format."""

from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple


class Channel(NamedTuple):
    """A topic, as one file declares it."""

    topic: str
    type_name: str
    encoding: str


class Part:
    """Reads what can be read. `channels` and `counts` are by the file's own numbers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.channels: dict[int, Channel] = {}
        self.counts: Counter[int] = Counter()
        self.was_cut = self.is_damaged = False

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        """Yield the time of arrival, the channel and the bytes, in order of time."""
        raise NotImplementedError

    def close(self) -> None:
        """Close the file."""
        raise NotImplementedError
