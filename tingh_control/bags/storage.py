"""Opening whatever is left of a bag: a folder, a bare file, a compressed one or a cut one."""

import re
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tingh_control.bags.mcap_part import McapPart
from tingh_control.bags.part import Part
from tingh_control.bags.ros1_part import Ros1Part
from tingh_control.bags.sqlite_part import SqlitePart
from tingh_control.bags.typestore import rosbags
from tingh_control.bags.ulog_part import UlogPart
from tingh_control.settings.errors import TinghError

_WHAT_IS_READ = "a rosbag2 folder, an .mcap, .db3 or ROS 1 .bag file, or a PX4 .ulg log"
_SUFFIXES = (".mcap", ".db3", ".bag", ".ulg", ".mcap.zstd", ".db3.zstd")
_LISTED_FILE = re.compile(r"^\s*- ['\"]?(?:\S*/)?([^/:\n]+\.(?:mcap|db3))(?:\.zstd)?['\"]?$", re.M)


class Storage:
    """`parts` are the files that open, in order. Each says what it holds, so metadata.yaml, which
    a crash leaves absent or wrong, only tells whether the recording is whole."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        files = list(path.iterdir()) if path.is_dir() else [path]
        files = sorted((file for file in files if file.name.endswith(_SUFFIXES)), key=_split_order)
        if not files:
            raise TinghError(f"{path}: not a bag; give {_WHAT_IS_READ}")
        if len(files) > 1 and any(file.suffix == ".ulg" for file in files):
            files = [file for file in files if file.suffix != ".ulg"]  # it has a clock of its own
            if not files:
                raise TinghError(f"{path}: it holds several PX4 logs; name one of them")
        self.parts: list[Part] = []
        self._unread: list[str] = []
        self._scratch, opened = Path(stack.enter_context(TemporaryDirectory())), set()
        for file in files:
            if file.name.removesuffix(".zstd") in opened:  # rosbag2 leaves what it has unpacked
                continue
            try:
                self.parts.append(stack.enter_context(closing(self._open(file))))
                opened.add(file.name.removesuffix(".zstd"))
            except TinghError:
                raise
            except Exception as error:  # a damaged file can fail in any of four libraries
                cause = " ".join(str(error).split()) or type(error).__name__
                self._unread.append(f"{file.name}: {cause}")
        if not self.parts:
            raise TinghError(f"{path}: cannot read it as a bag: {self._unread[0]}")
        listed = _listed_files(path)
        absent = sorted(set(listed) - {file.name.removesuffix(".zstd") for file in files})
        if len(absent) < len(set(listed)):  # or else they have only been renamed
            self._unread += [f"{name}: it is missing" for name in absent]
        is_unfinished = path.is_dir() and files[0].suffix not in (".bag", ".ulg") and not listed
        self.was_cut = is_unfinished or any(part.was_cut for part in self.parts)

    @property
    def problems(self) -> list[str]:
        """What could not be read so far."""
        damaged = [f"{part.path.name}: a part is damaged" for part in self.parts if part.is_damaged]
        return self._unread + damaged

    def _open(self, file: Path) -> Part:
        if file.suffix == ".zstd":
            file = _decompress(file, self._scratch / file.stem)
        if file.suffix == ".db3":
            return SqlitePart(file, self._scratch)
        if file.suffix == ".ulg":
            return UlogPart(file)
        return McapPart(file) if file.suffix == ".mcap" else Ros1Part(file)


def _split_order(path: Path) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


def _listed_files(folder: Path) -> list[str]:
    with suppress(OSError):
        return _LISTED_FILE.findall((folder / "metadata.yaml").read_text("utf-8", "replace"))
    return []


def _decompress(source: Path, target: Path) -> Path:
    """A file that is cut off gives what it has."""
    zstd = rosbags("rosbag2.reader").zstd
    with zstd.open(source, "rb") as packed, target.open("wb") as plain, suppress(EOFError):
        while block := packed.read(1 << 16):
            plain.write(block)
    return target
