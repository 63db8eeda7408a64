"""The `rosbags` library's message types, with ours among them."""

from functools import cache
from types import ModuleType
from typing import Any

from tingh_control.settings.errors import require
from tingh_control.settings.resources import share_directory


def rosbags(module: str) -> ModuleType:
    """Import a part of the library, or say how to install it."""
    return require(f"rosbags.{module}", "reading and writing bags", "rosbags>=0.11,<0.12")


@cache
def typestore() -> Any:
    """Return Jazzy's types and ours: a bag embeds their definitions."""
    typesys = rosbags("typesys")
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for path in sorted((share_directory() / "msg").glob("*.msg")):
        text = path.read_text(encoding="utf-8")
        store.register(typesys.get_types_from_msg(text, f"tingh_control/msg/{path.stem}"))
    return store
