"""The stated limits: what the faults of a flight may do to it that no software can prevent."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tingh_control.sim.direct import Experiment

Verdict = dict[str, Any]


class Limit(NamedTuple):
    words: str
    applies: Callable[[Experiment, Verdict], bool]


LIMITS: dict[str, Limit] = {}


def excuse(flight: Experiment, verdict: Verdict) -> str:
    """Return the name of the first limit that a failure is beyond, or an empty string."""
    if verdict["bad_commands"]:
        return ""
    return next((name for name, limit in LIMITS.items() if limit.applies(flight, verdict)), "")
