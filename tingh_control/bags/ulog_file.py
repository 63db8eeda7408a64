"""Reading the tables of a PX4 log with pyulog, whatever state the file is in."""

import io
from collections.abc import Collection
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from tingh_control.settings.errors import TinghError, require

MAX_SIZE = 1 << 30
"""In bytes. pyulog keeps the topics that it reads in memory. PX4 writes about 200 MB an hour."""
Table = dict[str, Any]
"""A topic's columns by their names, all of one length. `timestamp` rises, and is in ns."""

_MAGIC = b"ULog\x01\x12\x35"
_REREADS = 4  # times the file's size that may be read, in searching for the end of damage
_LEAST_BUDGET = 1 << 24  # bytes, so that a small file may be searched too
_LONGEST_JUMP = 60e6  # µs from the times around it, beyond which a time is damaged
_LATEST = 2e15  # µs, or 63 years: a later time does not fit into a ROS message


class _BoundedFile(io.BufferedReader):
    """A file that seems to end once it has been read several times over.

    On some damage pyulog steps back further than it has read, and would never end.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._size = path.stat().st_size
        self._budget = max(_REREADS * self._size, _LEAST_BUDGET)
        self.was_cut = self.reached_end = False

    def read(self, size: int | None = -1, /) -> bytes:
        if self._budget < 0:
            self.reached_end = False
            return b""
        data = super().read(size)
        self._budget -= len(data)
        if len(data) != size:
            is_between_records = not data and size == 3  # a record's header has three bytes
            self.was_cut, self.reached_end = self.was_cut or not is_between_records, True
        return data


class UlogFile:
    """Holds the wanted topics. A file that is cut off gives all that comes before the cut."""

    def __init__(self, path: Path, wanted: Collection[str]) -> None:
        if path.stat().st_size > MAX_SIZE:
            raise TinghError(f"{path}: a PX4 log may have up to {MAX_SIZE >> 20} MiB; shorten it")
        pyulog = require("pyulog", "reading a PX4 log")
        # It prints what it thinks of damage, which would spoil the output of --json.
        with _BoundedFile(path) as file, redirect_stdout(io.StringIO()):
            if file.peek(len(_MAGIC))[: len(_MAGIC)] != _MAGIC:
                raise ValueError("it is empty, or not a PX4 ULog file")
            self._log = log = pyulog.ULog(file, list(wanted))
        self.was_cut, self.is_damaged = file.was_cut, log.file_corruption or not file.reached_end
        self.parameters: dict[str, Any] = log.initial_parameters
        self.dropouts = [1e-3 * dropout.duration for dropout in log.dropouts]
        """The seconds that the logger lost, each time that the card was too slow."""

    @property
    def firmware(self) -> str:
        """The version of PX4 and the board, as far as the log names them."""
        info = self._log.msg_info_dict
        is_numbered = isinstance(info.get("ver_sw_release"), int)
        version = ".".join(map(str, self._log.get_version_info()[:3])) if is_numbered else ""
        board = f"on {info['ver_hw']}" if "ver_hw" in info else ""
        return " ".join(filter(None, ("PX4", version, board)))

    def tables(self, topic: str, *columns: str) -> list[Table]:
        """Return each instance of a topic that has these columns, the longest first."""
        found = [
            self._in_order(each.data)
            for each in self._log.data_list
            if each.name == topic and {"timestamp", *columns} <= each.data.keys()
        ]
        found = [table for table in found if table["timestamp"].size]
        return sorted(found, key=lambda table: -table["timestamp"].size)

    def _in_order(self, columns: Table) -> Table:
        """Leave out the rows whose time is damaged, or is not later than those before it."""
        times = columns["timestamp"].astype(float)
        usual = np.median([np.roll(times, shift) for shift in range(-2, 3)], axis=0)
        usual[:2], usual[-2:] = np.median(times[:5]), np.median(times[-5:])
        is_sound = (np.abs(times - usual) < _LONGEST_JUMP) & (times >= 0.0) & (times < _LATEST)
        self.is_damaged |= not is_sound.all()
        rows = np.flatnonzero(is_sound)
        rows = rows[np.unique(times[rows], return_index=True)[1]]
        with np.errstate(invalid="ignore"):  # damage can make a NaN that signals
            table = {name: column[rows].astype(float) for name, column in columns.items()}
        return table | {"timestamp": 1000 * times[rows].astype(np.int64)}
