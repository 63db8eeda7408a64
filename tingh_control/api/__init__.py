"""The public Python classes. Import them from `tingh_control`: these modules may move."""

from tingh_control.api.comparison import compare
from tingh_control.api.flights import read_bag, simulate
from tingh_control.api.hexarotor import Hexarotor
from tingh_control.api.own_code import Controller, Selector
from tingh_control.api.own_node import run_node
from tingh_control.api.pilot import Pilot
from tingh_control.api.result import FlightResult
from tingh_control.settings.errors import AbortedError, RefusedError, TinghError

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
