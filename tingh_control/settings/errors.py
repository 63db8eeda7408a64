"""The project's exceptions, and the wording that its messages share."""

import difflib
import importlib
import shlex
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType


class TinghError(Exception):
    """Bad input or a missing dependency, and the base of our other errors. The message is one
    line for the user."""


class RefusedError(TinghError):
    """A request that is not safe in the present flight state. Nothing was changed."""


class AbortedError(TinghError):
    """A request that was begun and not finished, as after a failsafe or a snag."""


def nearest(name: str, valid: Iterable[str]) -> str:
    """Return the valid name that `name` most resembles."""
    return difflib.get_close_matches(name, list(valid), n=1, cutoff=0.0)[0]


def require(module: str, purpose: str, package: str = "") -> ModuleType:
    """Import an optional dependency, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = package or module.partition(".")[0]
        raise TinghError(
            f"{purpose} needs {package}: {install_command(package)} ({error})"
        ) from None


def install_command(package: str) -> str:
    """Return the command that installs a package for this very Python."""
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")  # PEP 668
    is_managed = sys.prefix == sys.base_prefix and marker.is_file()
    flags = ["--user", "--break-system-packages"] if is_managed else []
    return shlex.join([sys.executable, "-m", "pip", "install", *flags, package])
