"""The `rosbags` library's message types, with ours among them."""

from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from tingh_control.settings.errors import require
from tingh_control.settings.resources import share_directory

_BLANKS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}


def rosbags(module: str) -> ModuleType:
    """Import a part of the library, or say how to install it."""
    return require(f"rosbags.{module}", "reading and writing bags", "rosbags>=0.11,<0.12")


@cache
def typestore() -> Any:
    """Return Jazzy's types and ours. Those that we read are the same in Humble."""
    typesys = rosbags("typesys")
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    for path in sorted((share_directory() / "msg").glob("*.msg")):
        text = path.read_text(encoding="utf-8")
        store.register(typesys.get_types_from_msg(text, f"tingh_control/msg/{path.stem}"))
    return store


class BagLibrary:
    """Makes messages for `Encoder`."""

    def new(self, type_name: str) -> Any:
        """Return a blank message."""
        store = typestore()
        fields = {name: self._blank(*kind) for name, kind in store.fielddefs[type_name][1]}
        return store.types[type_name](**fields)

    def array(self, values: Sequence[Any], kind: type) -> Any:
        """Return the values as an array field takes them."""
        return np.array(values, dtype=kind)

    def _blank(self, node: Any, detail: Any) -> Any:
        if node.name == "NAME":
            return self.new(detail)
        if node.name == "BASE":
            return _BLANKS.get(detail[0], 0)
        (inner, base), length = detail
        if inner.name == "NAME" or base[0] == "string":
            return []
        return np.zeros(length if node.name == "ARRAY" else 0, dtype=base[0])
