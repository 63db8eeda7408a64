"""Writing files so that an interruption loses nothing."""

import itertools
import os
import sys
import time
from pathlib import Path
from typing import IO, Any

from tingh_control.settings.errors import TinghError

_LOCKED_BYTE = 2**31 - 2  # Windows bars others from what is locked, so it is past any file's end


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step: a reader sees the old content or the new, never a part."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as stream:
                stream.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                stream.flush()
                os.fsync(stream.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise TinghError(f"{path}: cannot write it: {error.strerror}") from None


def claim_directory(path: Path) -> Path:
    """Create a folder for results, and refuse one that already holds something."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        if any(path.iterdir()):
            raise TinghError(f"{path}: it holds earlier results; name a new folder, or move them")
    except OSError as error:
        raise TinghError(f"{path}: cannot use it as a folder: {error.strerror}") from None
    return path


def dated_directory(purpose: str) -> Path:
    """Name a folder under ./out that does not exist yet."""
    name = time.strftime(f"out/{purpose}-%Y%m%d-%H%M%S")
    names = (Path(f"{name}-{n}" if n > 1 else name) for n in itertools.count(1))
    return next(path for path in names if not path.exists())


def new_file(path: Path) -> Path:
    """Refuse a name that is taken."""
    if path.exists():
        raise TinghError(f"{path}: it exists already; name another with --out, or move it")
    return path


def try_lock(file: IO[Any]) -> bool:
    """Lock an open file for as long as it stays open. Tell whether no other process held it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except ImportError:  # a Python without locks, as in a browser, has no second process either
        pass
    return True
