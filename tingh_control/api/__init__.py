"""The public Python classes. Import them from `tingh_control`: these modules may move."""

from tingh_control.api.comparison import compare
from tingh_control.api.flights import Selector, read_bag, simulate
from tingh_control.api.hexarotor import Hexarotor
from tingh_control.api.pilot import Pilot
from tingh_control.api.result import FlightResult
from tingh_control.settings.errors import AbortedError, RefusedError, TinghError

__all__ = [
    "AbortedError",
    "FlightResult",
    "Hexarotor",
    "Pilot",
    "RefusedError",
    "Selector",
    "TinghError",
    "compare",
    "read_bag",
    "simulate",
]
