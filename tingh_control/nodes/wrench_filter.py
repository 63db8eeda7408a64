"""The wrench_filter node."""

from collections import deque
from collections.abc import Mapping

from tingh_control.control import topics
from tingh_control.control.signals import Command, Flight, State
from tingh_control.control.wrench_filter import WrenchFilter
from tingh_control.model.vectors import Wrench
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.ports import Output


class WrenchFilterNode(TinghNode):
    """The observer runs after each command, and so outside the path from MoCap to the motors."""

    NAME = "wrench_filter"

    def set_up(self) -> None:
        self._filter = WrenchFilter(self.settings)
        self.faults = self._filter.faults
        self._states: deque[tuple[int, State]] = deque(maxlen=8)
        self._publish = Output(self, topics.FILTERED)
        self.side_input(topics.FLIGHT, self._on_flight, required=False)
        if self._filter.observer:
            self.side_input(topics.STATE, lambda *estimate: self._states.append(estimate), False)
            self.trigger(topics.COMMAND, self._on_command, required=not self._filter.has_sensor)
        if self._filter.has_sensor:
            self.trigger(topics.RAW, self._on_reading, depth=10)
        self.service("wrench/tare", self._filter.tare)

    def _on_flight(self, _: int, flight: Flight) -> None:
        self._filter.flight = flight

    def _on_reading(self, stamp: int, reading: Wrench) -> None:
        if wrench := self._filter.step(stamp, reading):
            self._publish(stamp, wrench)

    def _on_command(self, stamp: int, command: Command) -> None:
        state = next((state for at, state in reversed(self._states) if at == stamp), None)
        if state and (wrench := self._filter.observe(stamp, state, command)):
            self._publish(stamp, wrench)

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"source": self._filter.source}, ""


NODE = WrenchFilterNode
