"""Flight control for a tilting hexarotor.

The names in `__all__` are the public Python interface, with the messages in `tingh_control.msg`
and `tingh_control.action`. Every other module is private.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

from tingh_control import _compiled

# From a checkout, this folder would otherwise hide the generated `tingh_control.msg`.
__path__ = extend_path(__path__, __name__)
_compiled.activate()
__all__ = [
    "AbortedError",
    "Controller",
    "FlightResult",
    "Hexarotor",
    "Pilot",
    "RefusedError",
    "Selector",
    "TinghError",
    "compare",
    "read_bag",
    "run_node",
    "simulate",
]

if TYPE_CHECKING:
    from tingh_control.api import (
        AbortedError,
        Controller,
        FlightResult,
        Hexarotor,
        Pilot,
        RefusedError,
        Selector,
        TinghError,
        compare,
        read_bag,
        run_node,
        simulate,
    )
else:

    def __getattr__(name: str) -> object:
        """Load the interface on first use: no flight node needs the simulator behind it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("tingh_control.api"), name)

    def __dir__() -> list[str]:
        return __all__
