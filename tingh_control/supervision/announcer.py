"""Telling the other nodes and the log what the supervisor does."""

from tingh_control.guidance.navigator import Navigator
from tingh_control.signals import topics
from tingh_control.signals.stage import Stage
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import ContactPhase, Flight, Mode, Request

_HEARTBEAT = 0.035  # s after which an unchanged flight state is sent again, so two may be lost
_CLOCK_HEARTBEAT = 45_000_000  # ns: the same without states; later, so that states come first


class Announcer:
    """Publishes the flight state when it changes or is due again, and logs each change once."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._last: Flight | None = None
        self._by_states, self._by_clock = Timer(_HEARTBEAT), Timer(_CLOCK_HEARTBEAT)
        self.message = ""
        """The flight state, as it was last logged."""
        self.warnings: list[str] = []

    def advance(self, dt: float) -> None:
        """Note the time from one state to the next."""
        self._by_states.advance(dt)

    def warn(self, warnings: list[str]) -> None:
        """Take the warnings that hold now, and log the new ones."""
        for message in warnings:
            if message not in self.warnings:
                self._stage.log("warning", message)
        self.warnings = warnings

    def announce(self, stamp: int, flight: Flight, navigator: Navigator) -> None:
        """Offer the present flight state, and the goal or contact that is under way."""
        stage, last = self._stage, self._last
        is_due = self._by_states.has_run_out or self._by_clock.has_run_out_at(stage.now)
        has_changed = not flight.is_same_as(last)
        if not (has_changed or is_due):
            return
        stage.publish(topics.FLIGHT, stamp, flight)
        task, goal = navigator.task, navigator.goal
        if goal:
            stage.publish(topics.ACCEPTED_GOAL, stamp, Request((goal,)))
        is_new_phase = last is not None and flight.contact_phase != last.contact_phase
        if task and is_new_phase and task.phase in (ContactPhase.TRANSIT, ContactPhase.APPROACH):
            stage.publish(topics.CONTACT_PLAN, stamp, task.plan)
        if task and task.phase == ContactPhase.RETREAT:
            stage.publish(topics.CONTACT_RESULT, 0, task.touch.result)
        if has_changed and flight.describe() != self.message:
            self.message = flight.describe()
            stage.log("error" if flight.mode >= Mode.FAILSAFE else "info", self.message)
        self._last = flight
        self._by_states.restart()
        self._by_clock.restart(stage.now)
