"""The `rosbags` library's message types, with ours among them."""

import re
from functools import cache
from importlib.metadata import version
from types import ModuleType
from typing import Any

from tingh_control.settings.errors import TinghError, install_command, require
from tingh_control.settings.resources import share_directory

REQUIREMENT = "rosbags>=0.11,<0.12"
# Those before the first lack what we call, and we rely on internals that a later series may change.
_OLDEST, _TOO_NEW = (0, 10, 11), (0, 12)
_PURPOSE = "reading bags"


@cache
def rosbags(module: str) -> ModuleType:
    """Import a part of the library, or say how to install it. rosdep takes any version."""
    require("rosbags", _PURPOSE, REQUIREMENT)
    found = version("rosbags")
    if not _OLDEST <= tuple(map(int, re.findall(r"\d+", found)[:3])) < _TOO_NEW:
        raise TinghError(
            f"{_PURPOSE} needs {REQUIREMENT}, and this is {found}: {install_command(REQUIREMENT)}"
        )
    return require(f"rosbags.{module}", _PURPOSE, REQUIREMENT)


@cache
def typestore() -> Any:
    """Return Jazzy's types and ours."""
    typesys = rosbags("typesys")
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for path in sorted((share_directory() / "msg").glob("*.msg")):
        text = path.read_text(encoding="utf-8")
        store.register(typesys.get_types_from_msg(text, f"tingh_control/msg/{path.stem}"))
    return store
