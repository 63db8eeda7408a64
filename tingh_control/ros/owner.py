"""Ending with whoever started the graph: a launch tool that gets SIGTERM leaves its children."""

import os
from contextlib import suppress
from pathlib import Path
from time import monotonic

_VARIABLE = "TINGH_OWNER"
_LOOK_EVERY = 0.2  # s


def as_owner() -> dict[str, str]:
    """Return the environment that ties a node to this process."""
    return {_VARIABLE: f"{os.getpid()} {_process_space()}"}


class Owner:
    """It need not be the node's parent, since a launch prefix may stand between them."""

    def __init__(self) -> None:
        pid, _, space = os.environ.get(_VARIABLE, "").partition(" ")
        # In a container of its own, the node cannot see its owner, and does not wait on it.
        self._stat = Path("/proc", pid, "stat") if space and space == _process_space() else None
        self._due = 0.0

    def has_ended(self) -> bool:
        """Tell whether there was one, and it is gone."""
        if self._stat is None or monotonic() < self._due:
            return False
        self._due = monotonic() + _LOOK_EVERY
        try:
            return self._stat.read_bytes().rpartition(b") ")[2][:1] in b"ZX"
        except OSError:
            return True


def _process_space() -> str:
    with suppress(OSError):
        return os.readlink("/proc/self/ns/pid")
    return ""
