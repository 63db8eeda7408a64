"""Progress bars."""

import sys
from typing import Any

from tingh_control.settings.errors import require


def progress_bar(total: float, name: str, unit: str, done: float = 0) -> Any:
    """Return a tqdm bar on stderr. Into a file or a pipe it writes seldom."""
    return require("tqdm", "the progress bar").tqdm(
        total=total,
        initial=done,
        desc=name,
        leave=False,
        mininterval=0.2 if sys.stderr.isatty() else 10.0,
        bar_format="{l_bar}{bar}| {n:.0f}/{total:.0f} " + unit + " [{elapsed}<{remaining}]",
    )
