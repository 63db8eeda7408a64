"""The package px4_msgs, which is optional."""

import importlib
from typing import Any

from tingh_control.settings.errors import TinghError


def px4_messages() -> Any:
    """Import px4_msgs, or say where to get it."""
    try:
        return importlib.import_module("px4_msgs.msg")
    except ImportError:
        raise TinghError(
            "the PX4 bridge needs px4_msgs: build its release branch for your PX4 in this workspace"
        ) from None
