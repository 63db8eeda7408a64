"""Finding the user's PX4 and XRCE agent."""

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from tingh_control.settings.errors import TinghError

_AGENTS = ("MicroXRCEAgent", "micro-xrce-dds-agent")  # built from source, or the snap


class Installation(NamedTuple):
    """PX4's build folder for software in the loop, and the agent's executable."""

    build: Path
    agent: str


def find_installation(build: str) -> Installation:
    """Return both, or say which is missing."""
    folder = Path(os.path.expanduser(build)).resolve()
    has_binary = os.access(folder / "bin" / "px4", os.X_OK)
    if not (has_binary and (folder / "etc" / "init.d-posix" / "rcS").is_file()):
        raise TinghError(
            f"px4: {build} has no bin/px4 and etc/init.d-posix/rcS; "
            "give PX4's build folder for software in the loop, such as build/px4_sitl_default"
        )
    agent = next(filter(None, map(shutil.which, _AGENTS)), None)
    if agent is None:
        raise TinghError(f"px4: {_AGENTS[0]} is not on PATH; install the Micro XRCE-DDS Agent")
    return Installation(folder, agent)
