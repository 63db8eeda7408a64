"""What ROS accepts as the name of a topic or a namespace."""

import re

from tingh_control.settings.errors import TinghError

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
ROS_NAME = re.compile(rf"/?{_NAME}(/{_NAME})*")


def check_namespace(namespace: str) -> None:
    """Refuse one that ROS would."""
    if namespace.strip("/") and not ROS_NAME.fullmatch(namespace.rstrip("/")):
        raise TinghError(
            f"namespace: {namespace!r} is not a ROS name; use letters, digits, _ and /"
        )
