"""The player node: a bag's topics on simulated time."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from tingh_control.analysis.replay import replayed_topics
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.estimation.gap_bridge import MISSING_AFTER
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output
from tingh_control.settings.run_options import split_words
from tingh_control.signals import topics
from tingh_control.signals.stage import Input
from tingh_control.signals.values import AIRBORNE, SECOND
from tingh_control.sim.ros.clock_output import ClockOutput
from tingh_control.sim.ros.pacing import Answers

_ASSUMED = AIRBORNE._replace(reason="assumed, since the bag has no flight states")
_LONGEST_SILENCE = SECOND  # of the bag's time; longer ones are skipped


class PlayerNode(TinghNode):
    """Waits for the nodes' answer to each sample, so a loaded machine changes no result.

    Every flight state goes out marked as simulated, which no bridge obeys.
    """

    NAME = "player"

    def set_up(self) -> None:
        options = self.options
        self._bag = bag = Bag(
            Path(options.bag), parse_remaps(split_words(options.remap)), options.namespace
        )
        bag.use_vehicle(self.settings)
        shown = [topic for topic in topics.RECORDED if topic in bag.names]
        battery = [topic for topic in shown if topic == topics.BATTERY]  # only RViz hears it
        self._topics = shown if options.view else replayed_topics(bag, self.settings) + battery
        self._out = {topic: Output(self, topic) for topic in {*self._topics, topics.FLIGHT}}
        self._publish_time = ClockOutput(self)
        self._answers, self._causes = Answers(), {}
        self._sampled_at = self._answered_at = self._samples = 0
        if not options.view:
            last = topics.COMMAND if topics.REFERENCE in self._topics else topics.STATE
            self._causes = {topics.POSE: last, topics.ODOMETRY: last, topics.RAW: topics.FILTERED}
            self.listen(
                Input(t, partial(self._on_answer, t), False) for t in (topics.FILTERED, last)
            )
        self._paused, self._time, self._due = options.paused, 0, 0.0
        self.service("player/pause", partial(setattr, self, "_paused", True))
        self.service("player/resume", partial(setattr, self, "_paused", False))
        self._run = self._play()

    def _on_answer(self, topic: str, *_: Any) -> None:
        self._answers.heard(topic)
        if topic == self._causes[topics.POSE]:
            self._answered_at = self._time

    def tick(self) -> float:
        return next(self._run, 1.0)

    def _play(self) -> Iterator[float]:
        while self.roll_call.absent():
            yield 0.05
        while True:
            self._time = 0
            for time, topic, stamp, value in self._bag.messages(self._topics):
                yield from self._run_clock_to(time)
                yield from self._send(topic, stamp, value)
            if not self.options.loop:
                break
            yield 0.0
        self.exit_code = 0

    def _run_clock_to(self, time: int) -> Iterator[float]:
        """Step the clock by at most a period at a time, so that watchdogs see a gap pass."""
        period = round(SECOND / self.settings.mocap.rate)
        if not 0 <= time - self._time < _LONGEST_SILENCE or not self._time:
            self._time = time - 1
        while self._time < time:
            yield from self._await_coasting(period)
            step = min(period, time - self._time)
            self._due = max(self._due + step / SECOND / self.options.rate, monotonic() - 0.1)
            yield 0.0
            while self._paused or self._due > monotonic():
                yield 0.05 if self._paused else self._due - monotonic()
            self._time += step
            self._publish_time(self._time)

    def _await_coasting(self, period: int) -> Iterator[float]:
        """In a gap of MoCap the estimator answers the clock itself."""
        gap, longest = self._time - self._sampled_at, self.settings.estimator.coast_time * SECOND
        is_coasting = self._causes and MISSING_AFTER * period <= gap <= longest
        if is_coasting and self._time - self._answered_at >= period:
            self._answers.expect_unless_gone(self._causes[topics.POSE])
            yield from self._answers.waiting(self._causes[topics.POSE])

    def _send(self, topic: str, stamp: int, value: Any) -> Iterator[float]:
        if topic == topics.REFERENCE and topics.FLIGHT not in self._topics:
            yield from self._send(topics.FLIGHT, stamp, _ASSUMED)
        is_mocap = topic in (topics.POSE, topics.ODOMETRY)
        if is_mocap:
            self._sampled_at, self._samples = self._time, self._samples + 1
        if topic in self._causes:  # the controller says nothing before its first flight state
            self._answers.expect(self._causes[topic], surely=self._samples > 1 or not is_mocap)
        self._out[topic](stamp, value._replace(simulated=True) if topic == topics.FLIGHT else value)
        yield from self._answers.waiting(self._causes.get(topic, ""))

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"paused": self._paused, "bag time (s)": f"{self._time / SECOND:.2f}"}, ""

    def close(self) -> None:
        self._bag.__exit__()


NODES = [PlayerNode]
