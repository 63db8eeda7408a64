"""A user's own selector or controller, as the stage that stands by sees it."""

from collections.abc import Callable
from pathlib import Path
from traceback import extract_tb
from typing import Any

from tingh_control.signals.stage import Stage


class LateError(Exception):
    """Whoever runs the user's code has stopped waiting for it. The text says how long it did."""


class OwnCode:
    """Asks the user's function, and keeps count of how often ours had to fly in its place.

    Code that has raised, or was late, is not asked again in that flight: its state is unknown.
    """

    def __init__(self, kind: str, topic: str, function: Callable[..., object]) -> None:
        self.kind, self._topic, self._function = kind, topic, function
        self.overruled, self.first_fault = 0, ""
        """How many steps it was overruled in, and why in the first of them."""
        self._fault = self._told = ""
        self.is_dropped = False

    def reset(self) -> None:
        """Give it another chance, in a new flight."""
        self.is_dropped, self._fault, self._told = False, "", ""

    def ask(self, *arguments: Any) -> object:
        """Return its answer, or None once it has been dropped."""
        if self.is_dropped:
            return None
        try:
            return self._function(*arguments)
        except LateError as lateness:
            self.drop(f"it was late: {lateness}")
        except Exception as error:
            place = extract_tb(error.__traceback__)[-1]
            words = " ".join(str(error).split())[:200]
            where = f"{Path(place.filename).name}:{place.lineno}"
            self.drop(f"it raised {type(error).__name__}: {words} ({where})")
        return None

    def drop(self, cause: str) -> None:
        """Leave it out for the rest of the flight."""
        if not self.is_dropped:
            self.is_dropped, self._fault = True, cause

    def overrule(self, cause: str = "") -> None:
        """Count a step that ours flies: for this cause, unless it has been dropped for another."""
        self._fault = self._fault if self.is_dropped else cause
        self.overruled, self.first_fault = self.overruled + 1, self.first_fault or self._fault

    def tell(self, stage: Stage) -> None:
        """Call this after each step, so that the supervisor, the log and the bag hear of it."""
        if self._fault and (self.is_dropped or not self._told):
            words = f"your {self.kind} is overruled, and ours has taken over: {self._fault}"
            if words != self._told:
                stage.log("warning", words)
            self._told = words
        if self._fault:  # in the same words, or each wrong answer would be a warning of its own
            stage.report_fault(self._topic, self._told)
        self._fault = self._fault if self.is_dropped else ""


def described(answer: object) -> str:
    """Return an answer as one short line, even if it cannot print itself."""
    try:
        return " ".join(repr(answer).split())[:100]
    except Exception:
        return f"its {type(answer).__name__}"
