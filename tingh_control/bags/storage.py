"""Opening whatever is left of a bag: a folder, a bare file, a compressed one or a cut one."""

import re
import shutil
import sqlite3
import struct
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tingh_control.bags.typestore import rosbags
from tingh_control.settings.errors import TinghError

_MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
_DATA_END, _FOOTER = 0x0F, 0x02
_SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")


def open_readers(path: Path, stack: ExitStack) -> tuple[list[Any], bool]:
    """Return open readers in order of time, and whether the recording was cut off."""
    reader = rosbags("rosbag2").Reader
    files = [path]
    if path.is_dir():
        files = sorted((p for p in path.iterdir() if p.name.endswith(_SUFFIXES)), key=_split_order)
        metadata = path / "metadata.yaml"
        if metadata.is_file() and metadata.stat().st_size and not any(map(_is_cut, files)):
            return [stack.enter_context(reader(path))], False
    if not files or not files[0].name.endswith(_SUFFIXES):
        raise TinghError(f"{path}: not a bag; give a rosbag2 folder, or an .mcap or .db3 file")
    scratch = Path(stack.enter_context(TemporaryDirectory()))
    readers: list[Any] = []
    cut = path.is_dir()
    for file in files:
        if file.suffix == ".zstd":
            file = _decompress(file, scratch / file.stem)
        if _is_cut(file):
            mend = _mend_mcap if file.suffix == ".mcap" else _mend_sqlite
            file, cut = mend(file, scratch / f"mended_{len(readers)}{file.suffix}"), True
        readers.append(stack.enter_context(reader(file)))
    return readers, cut


def _split_order(path: Path) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


def _is_cut(path: Path) -> bool:
    if path.suffix == ".db3":  # a write-ahead log is left only by a recorder that did not finish
        log = path.with_name(path.name + "-wal")
        return log.is_file() and log.stat().st_size > 0
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - len(_MAGIC), len(_MAGIC)))
        return path.suffix == ".mcap" and stream.read() != _MAGIC


def _decompress(source: Path, target: Path) -> Path:
    with rosbags("rosbag2.reader").zstd.open(source, "rb") as packed, target.open("wb") as plain:
        shutil.copyfileobj(packed, plain)
    return target


def _mend_mcap(source: Path, target: Path) -> Path:
    """Copy the whole records, and end the copy properly. The original is left as it is."""
    size = source.stat().st_size
    with source.open("rb") as cut, target.open("wb") as whole:
        if cut.read(len(_MAGIC)) != _MAGIC:
            raise TinghError(f"{source}: empty, or not an MCAP file")
        whole.write(_MAGIC)
        while len(head := cut.read(_RECORD.size)) == _RECORD.size:
            code, length = _RECORD.unpack(head)
            if code in (0, _DATA_END) or cut.tell() + length > size:
                break
            whole.write(head + cut.read(length))
        whole.write(_RECORD.pack(_DATA_END, 4) + bytes(4))
        whole.write(_RECORD.pack(_FOOTER, 20) + bytes(20) + _MAGIC)
    return target


def _mend_sqlite(source: Path, target: Path) -> Path:
    shutil.copyfile(source, target)
    shutil.copyfile(f"{source}-wal", f"{target}-wal")
    with closing(sqlite3.connect(target)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return target
