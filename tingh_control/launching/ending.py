"""When a launch ends, and with which exit code."""

from typing import Any

from launch.actions import LogInfo, OpaqueFunction, Shutdown, TimerAction

from tingh_control.ros.main import BAD_INPUT
from tingh_control.settings.errors import TinghError

_KEY = "tingh_control_ending"


class Ending:
    """A launch ends with the last of its simulations and replays. If one has failed, it goes on
    for as long as RViz is open, so that the failure can be inspected.

    Each `on_…` method is a process's `on_exit`.
    """

    def __init__(self) -> None:
        self.runs = self.viewers = 0
        """How many are running."""
        self._failures: list[str] = []

    @classmethod
    def of(cls, context: Any) -> "Ending":
        """Return the one that all our files in a launch share."""
        ending: Ending = context.get_locals_as_dict().get(_KEY) or cls()
        context.extend_globals({_KEY: ending})
        return ending

    def on_node(self, event: Any, context: Any) -> None:
        """A node that dies in flight must not take the others along: they fly the failsafe."""
        if event.returncode == BAD_INPUT and not context.is_shutdown:
            self._fail(f"{event.process_name} refused to start")

    def on_vital(self, event: Any, context: Any) -> Any:
        """Without this process, a simulation cannot go on."""
        failing = OpaqueFunction(function=lambda _: self._fail(f"{event.process_name} has ended"))
        # Ctrl-C may reach the process before the launch, whose shutdown then cancels this timer.
        return None if context.is_shutdown else TimerAction(period=0.5, actions=[failing])

    def on_run(self, event: Any, context: Any) -> Any:
        """This process was the plant or the player."""
        self.on_node(event, context)
        if context.is_shutdown:
            return None
        self.runs -= 1
        if event.returncode:
            self._failures.append(f"{event.process_name} failed")
        if self.runs:
            return None
        if not self._failures:
            return Shutdown()
        if not self.viewers:
            self._fail()
        return LogInfo(msg="The flight has failed. RViz stays open; close it, or press Ctrl-C.")

    def on_viewer(self, _: Any, __: Any) -> None:
        """RViz was closed. That ends no flight."""
        self.viewers -= 1
        if self._failures and not (self.runs or self.viewers):
            self._fail()

    def _fail(self, *more: str) -> None:
        # Nothing but an exception gives the launch tool a failing exit code.
        raise TinghError("; ".join([*self._failures, *more]))
