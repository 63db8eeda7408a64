"""What a pilot talks through, and the one of those that is a simulation."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from tingh_control.analysis.flight_run import recording
from tingh_control.bags.configuration import Names, save_configuration
from tingh_control.bags.writer import BagWriter
from tingh_control.settings.errors import AbortedError
from tingh_control.settings.scenario import LONGEST, ReferenceSpec
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, Answer, Flight, Order, State
from tingh_control.sim.direct import DirectLoop, Experiment


class Link(Protocol):
    """Orders go to a supervisor, and its answers come back."""

    flight: Flight

    def now(self) -> float:
        """Return seconds on the vehicle's side of the link."""

    def state(self) -> State:
        """Return the estimate of this moment."""

    def send(self, order: Order) -> None:
        """Send an order."""

    def step(self) -> list[Answer]:
        """Let a moment pass, and return the answers that have come."""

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
        self._answers: list[Answer] = []
        loop.bus.listen(topics.ANSWER, lambda _, answer: self._answers.append(answer))
        self._writer = BagWriter(Path(record)) if record else None
        self._keep_truth: Callable[[], Any] = tuple
        if self._writer:
            save_configuration(Path(record), experiment.settings, scenario, names)
            self._keep_truth = recording(loop, self._writer.write)
        self.flight = Flight()
        self.step()

    def now(self) -> float:
        return self._loop.world.stamp / SECOND

    def state(self) -> State:
        if self._loop.supervisor.state is None:
            cause = self._loop.supervisor.monitors.health.why_no_state
            raise AbortedError(f"there is no state: {cause}")
        return self._loop.supervisor.state

    def send(self, order: Order) -> None:
        self._loop.bus.send(topics.ORDER, 0, order)

    def step(self) -> list[Answer]:
        world = self._loop.world
        if world.outcome:
            raise AbortedError(f"the simulation has ended: {world.outcome}")
        self._loop.answer()
        self._keep_truth()
        world.advance()
        self.flight, answers, self._answers = world.flight, self._answers, []
        return answers

    def close(self) -> None:
        if self._writer:
            self._writer.close()
