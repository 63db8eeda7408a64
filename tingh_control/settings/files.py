"""Writing files so that an interruption loses nothing."""

import itertools
import os
import time
from pathlib import Path

from tingh_control.settings.errors import TinghError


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
