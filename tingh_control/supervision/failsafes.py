"""Looking events up in the failsafe table."""

from collections.abc import Sequence
from typing import NamedTuple

from tingh_control.signals.events import Events
from tingh_control.supervision.failsafe_table import TABLE, Action, Clears, Row, Situation


class Decision(NamedTuple):
    """The response that the table gives, with its row and the reason in words."""

    action: Action
    row: Row
    reason: str


class Failsafes:
    """Decides what to do about the events that are raised, and whether they block arming.

    It remembers the events that clear only on `disarm`, so that a vehicle which has shown a defect
    does not fly again until somebody has acknowledged it.
    """

    def __init__(self, table: Sequence[Row] = TABLE) -> None:
        self._table = table
        self._unacknowledged: Events = {}

    def decide(self, events: Events, situation: Situation) -> list[Decision]:
        """Return the responses to these events, the most severe first."""
        decisions = []
        for row in self._table:
            if row.event not in events:
                continue
            if row.clears == Clears.ON_DISARM:
                self._unacknowledged[row.event] = events[row.event]
            if action := row.actions[situation]:
                decisions.append(Decision(action, row, _reason(row, events)))
        return sorted(decisions, key=lambda decision: -decision.action)

    def why_not_arm(self, events: Events) -> str:
        """Return the reason of the first event that blocks arming, or an empty string."""
        for row in self._table:
            if row.blocks_arming and row.event in self._unacknowledged:
                return f"{_reason(row, self._unacknowledged)}: mend it, then call disarm"
            if row.blocks_arming and row.event in events:
                return _reason(row, events)
        return ""

    def why_not_take_off(self, events: Events) -> str:
        """Return the reason of the first event that would end a take-off on the ground."""
        decisions = self.decide(events, Situation.ON_GROUND)
        return decisions[0].reason if decisions and decisions[0].action > Action.WARN else ""

    def acknowledge(self) -> None:
        """Clear the events that wait for `disarm`."""
        self._unacknowledged.clear()


def _reason(row: Row, events: Events) -> str:
    return row.message.replace("…", events[row.event])
