"""The path from the sensors to the command, in one thread: for the direct loop and for replay."""

from collections.abc import Callable
from time import thread_time
from typing import Any

from tingh_control.control import topics
from tingh_control.control.allocator import Allocator
from tingh_control.control.estimator import Estimate, StateEstimator
from tingh_control.control.pose_controller import PoseController
from tingh_control.control.selector_factory import make_selector
from tingh_control.control.signals import Command, Flight, State
from tingh_control.control.timing import Interval, Previous
from tingh_control.control.wrench_filter import WrenchFilter
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import ZERO, Wrench
from tingh_control.settings.schema import Settings

Publish = Callable[[str, int, Any], None]
"""Takes a topic, a stamp and a value."""


class Chain:
    """Wires the classes as the topics wire their nodes, and publishes what those would."""

    def __init__(self, settings: Settings, lut: Lut, publish: Publish) -> None:
        self.estimator = StateEstimator(settings)
        self.wrench_filter = WrenchFilter(settings)
        self.controller = PoseController(settings, lut)
        self.selector = make_selector(settings, lut)
        self.allocator = Allocator(settings)
        self._publish = publish
        self._interval = Interval(settings.mocap.rate)
        self._flights: Previous[Flight] = Previous()
        self._lean = ZERO
        self.compute_time = 0.0
        """Processor seconds that the last selection and allocation took."""

    def on_flight(self, stamp: int, flight: Flight) -> None:
        """Offer the supervisor's state."""
        self.controller.flights.put(stamp, flight)
        self._flights.put(stamp, flight)
        self.wrench_filter.flight = flight

    def on_sensor(self, stamp: int, reading: Wrench) -> Wrench | None:
        """Offer a force sensor reading, and return it filtered."""
        return self._external(stamp, self.wrench_filter.step(stamp, reading))

    def step(self, estimate: Estimate) -> Command | None:
        """Answer an estimate."""
        stamp, state = estimate
        self._publish(topics.STATE, stamp, state)
        wrench = self.controller.step(stamp, state)
        if wrench is None:
            return None
        self._publish(topics.DESIRED, stamp, wrench)
        if self.controller.lean.rotation != self._lean:
            self._lean = self.controller.lean.rotation
            self._publish(topics.LEAN, stamp, self._lean)
        if flight := self._flights.take(stamp):
            self.selector.scale_margins(flight[1].thrust_scale)
        dt = self._interval.step(stamp)
        started = thread_time()
        selection = self.selector.step(wrench, dt)
        command = selection and self.allocator.step(selection, dt)
        self.compute_time = thread_time() - started
        if command:
            self._publish(topics.SELECTION, stamp, selection)
            self._publish(topics.COMMAND, stamp, command)
            self.controller.on_command(command)
        return command

    def observe(self, stamp: int, state: State, command: Command) -> Wrench | None:
        """Run the observer, and return its wrench if it is the source."""
        return self._external(stamp, self.wrench_filter.observe(stamp, state, command))

    def _external(self, stamp: int, wrench: Wrench | None) -> Wrench | None:
        if wrench is not None:
            self._publish(topics.FILTERED, stamp, wrench)
            self.controller.on_external(wrench)
        return wrench
