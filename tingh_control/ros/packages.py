"""ROS packages that are optional."""

import importlib
import os
from typing import Any

from tingh_control.settings.errors import TinghError


def how_to_install(*packages: str) -> str:
    """Return the command that installs ROS packages here. The ROS wheels have none of them."""
    distro = os.environ.get("ROS_DISTRO")
    names = (f"ros-{distro or 'jazzy'}-{package.replace('_', '-')}" for package in packages)
    return f"{'' if distro else 'source a full ROS 2, and '}sudo apt install {' '.join(names)}"


def interactive_markers() -> Any:
    """Import interactive_markers, or say how to install it."""
    return _imported(
        "interactive_markers",
        f"the console needs interactive_markers: {how_to_install('interactive_markers')}",
    )


def px4_messages() -> Any:
    """Import px4_msgs, or say where to get it."""
    return _imported(
        "px4_msgs.msg",
        "the PX4 bridge needs px4_msgs: build its release branch for your PX4 in this workspace",
    )


def _imported(module: str, message: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise TinghError(message) from None
