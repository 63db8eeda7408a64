"""The allocator node."""

from collections.abc import Mapping
from math import hypot
from time import perf_counter

from tingh_control.control import topics
from tingh_control.control.allocator import Allocator
from tingh_control.control.signals import Selection
from tingh_control.control.timing import Interval
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.ports import Output


class AllocatorNode(TinghNode):
    """Answers each selection with a command."""

    NAME = "allocator"

    def set_up(self) -> None:
        self._allocator = Allocator(self.settings)
        self._interval = Interval(self.settings.mocap.rate)
        self._saturated, self._shortfall = 0, 0.0
        self._publish = Output(self, topics.COMMAND)
        if self.settings.servo.feedback:
            self.side_input(topics.SERVO, lambda _, angle: self._allocator.measure(angle), depth=1)
        self.trigger(topics.SELECTION, self._on_selection)

    def _on_selection(self, stamp: int, selection: Selection) -> None:
        dt, started = self._interval.step(stamp), perf_counter()
        command = self._allocator.step(selection, dt)
        elapsed = perf_counter() - started
        if command is None:
            self.faults["selection not finite"] += 1
            return
        self._publish(stamp, command._replace(compute_time=selection.compute_time + elapsed))
        self._saturated += any(command.saturated)
        self._shortfall = max(self._shortfall, hypot(*command.unallocated[:3]))

    def status(self) -> tuple[Mapping[str, object], str]:
        shortfall, self._shortfall = self._shortfall, 0.0
        return {"saturated steps": self._saturated, "largest shortfall (N)": f"{shortfall:.2f}"}, ""


NODE = AllocatorNode
