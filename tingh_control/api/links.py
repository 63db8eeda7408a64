"""What a pilot talks through, and the one of those that is a simulation."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from tingh_control.analysis.flight_run import recording
from tingh_control.bags.configuration import Names, save_configuration
from tingh_control.bags.writer import BagWriter
from tingh_control.settings.errors import AbortedError, TinghError
from tingh_control.settings.scenario import LONGEST, ReferenceSpec
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, Flight, Order, State
from tingh_control.sim.direct import DirectLoop, Experiment

News = list[tuple[str, Any]]
"""Each is one of the topics `NEWS`, and its value."""
NEWS = (topics.ANSWER, topics.CONTACT_RESULT, topics.SENSOR_FAULT)
"""Topics of which a pilot must hear every message."""
READINGS = (topics.FILTERED, topics.COMMAND)
"""Topics beside the state of which it needs only the newest."""


class Link(Protocol):
    """Orders go to a supervisor, and its answers come back."""

    flight: Flight

    def now(self) -> float:
        """Return seconds on a clock that never stops, by which a lost order is repeated."""

    def time(self) -> tuple[float, int]:
        """Return seconds of the vehicle's time, and that as a stamp, or 0 if none is known."""

    def state(self) -> State:
        """Return the estimate of this moment."""

    def reading(self, topic: str) -> Any:
        """Return the present value of one of `READINGS`."""

    def send(self, order: Order, stamp: int = 0) -> None:
        """Send an order."""

    def step(self, longest: float = 1.0) -> None:
        """Let a moment pass, of at most so many seconds if that can be."""

    def news(self) -> News:
        """Return what has come since the last call."""

    def close(self) -> None:
        """End it."""


class DirectLink:
    """The direct loop, in the world of a scenario but without its plan. Time passes in `step`."""

    def __init__(self, experiment: Experiment, record: str, names: Names) -> None:
        x, y, z = experiment.scenario.reference.positions[0]
        ground = ReferenceSpec((0.0,), ((x, y, min(z, 0.0)),))
        scenario = replace(
            experiment.scenario,
            duration=LONGEST,
            on_request=True,
            reference=ground,
            inspection=None,
        )
        self._loop = loop = DirectLoop(replace(experiment, scenario=scenario))
        self._news: News = []
        self._readings: dict[str, Any] = {}
        for topic in (*NEWS, *READINGS):
            loop.bus.listen(topic, self._listener(topic))
        self._record, self._writer = record, BagWriter(Path(record)) if record else None
        self._keep_truth: Callable[[], Any] = tuple
        self._failure = ""
        if self._writer:
            save_configuration(Path(record), experiment.settings, scenario, names)
            self._keep_truth = recording(loop, self._write)
        self.flight = Flight()
        for _ in range(2):  # the controller answers from the second sample on
            self.step()

    def now(self) -> float:
        return self._loop.world.stamp / SECOND

    def time(self) -> tuple[float, int]:
        return self.now(), self._loop.world.stamp

    def state(self) -> State:
        if self._loop.supervisor.state is None:
            cause = self._loop.supervisor.monitors.health.why_no_state
            raise AbortedError(f"there is no state: {cause}")
        return self._loop.supervisor.state

    def reading(self, topic: str) -> Any:
        if topic not in self._readings:
            raise AbortedError(f"{topic} is silent ({self.flight.describe()})")
        return self._readings[topic]

    def send(self, order: Order, stamp: int = 0) -> None:
        self._loop.bus.send(topics.ORDER, stamp, order)

    def step(self, longest: float = 1.0) -> None:
        world = self._loop.world
        if world.outcome:
            raise AbortedError(f"the simulation has ended: {world.outcome}")
        self._loop.answer()
        self._keep_truth()
        world.advance()
        self.flight = world.flight
        self._raise_failure()

    def news(self) -> News:
        news, self._news = self._news, []
        return news

    def close(self) -> None:
        self._stop_recording()
        self._raise_failure()

    def _listener(self, topic: str) -> Callable[[int, Any], None]:
        if topic in NEWS:
            return lambda _, value: self._news.append((topic, value))
        return lambda _, value: self._readings.update({topic: value})

    def _write(self, time: int, topic: str, stamp: int, value: Any) -> None:
        """A failure waits for the end of the step, so that the flight can go on unrecorded."""
        try:
            if self._writer:
                self._writer.write(time, topic, stamp, value)
        except OSError as error:
            self._failure = error.strerror or str(error)
            self._stop_recording()

    def _stop_recording(self) -> None:
        writer, self._writer = self._writer, None
        try:
            if writer:
                writer.close()
        except OSError as error:
            self._failure = error.strerror or str(error)

    def _raise_failure(self) -> None:
        cause, self._failure = self._failure, ""
        if cause:
            raise TinghError(f"{self._record}: cannot write the bag, so it ends here: {cause}")
