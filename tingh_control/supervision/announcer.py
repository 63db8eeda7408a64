"""Telling the other nodes and the log what the supervisor does."""

from tingh_control.signals import topics
from tingh_control.signals.stage import Stage
from tingh_control.signals.values import SECOND, Flight, Mode, Phase
from tingh_control.supervision.contact_task import ContactTask

_HEARTBEAT = 0.035  # s after which an unchanged flight state is sent again
_ARRIVAL_SLACK = 0.01  # s: while states come, their own time paces the heartbeat


class Announcer:
    """Publishes the flight state when it changes or is due again, and logs each change once."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._last: Flight | None = None
        self._sent_at, self._unsent_for = 0, 0.0
        self.words = ""
        """The flight state, as it was last logged."""
        self.warnings: list[str] = []

    def advance(self, dt: float) -> None:
        """Note the time from one state to the next."""
        self._unsent_for += dt

    def warn(self, warnings: list[str]) -> None:
        """Take the warnings that hold now, and log the new ones."""
        for words in warnings:
            if words not in self.warnings:
                self._stage.log("warning", words)
        self.warnings = warnings

    def announce(self, stamp: int, flight: Flight, task: ContactTask | None) -> None:
        """Offer the present flight state, and the contact that is under way."""
        stage, last = self._stage, self._last
        waited = max(self._unsent_for, abs(stage.now - self._sent_at) / SECOND - _ARRIVAL_SLACK)
        if flight == last and waited <= _HEARTBEAT:
            return
        stage.publish(topics.FLIGHT, stamp, flight)
        is_new_phase = last is not None and flight.contact_phase != last.contact_phase
        if task and is_new_phase and task.phase in (Phase.TRANSIT, Phase.APPROACH):
            stage.publish(topics.CONTACT_PLAN, stamp, task.plan)
        if flight != last and flight.describe() != self.words:
            self.words = flight.describe()
            stage.log("error" if flight.mode >= Mode.FAILSAFE else "info", self.words)
        self._last, self._sent_at, self._unsent_for = flight, stage.now, 0.0
