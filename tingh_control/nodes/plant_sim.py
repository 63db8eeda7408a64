"""The plant_sim node: the simulated hardware, which also measures the flight."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from time import monotonic, perf_counter
from typing import Any

from tingh_control.analysis.kpis import KpiMeter, kpi_table
from tingh_control.analysis.latency import LatencyLog
from tingh_control.estimation.gap_bridge import IMU_TAKES_OVER, MISSING_AFTER
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output
from tingh_control.settings.scenario_file import DEFAULT_SCENARIO, load_scenario
from tingh_control.signals import topics
from tingh_control.signals.stage import Input
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND
from tingh_control.sim.outcome import COMPLETED
from tingh_control.sim.ros.clock_output import ClockOutput
from tingh_control.sim.ros.pacing import Answers
from tingh_control.sim.ros.px4_in_the_loop import Px4InTheLoop
from tingh_control.sim.world import Messages, World

_START_UP_TIME = 90.0  # s to wait for the other nodes
_FLIGHT_DUE = 0.055  # s, by which a supervisor that keeps up has repeated its flight state
_PROGRESS_PERIOD = 0.5  # s of the scenario


class PlantSimNode(TinghNode):
    """Flies the scenario in real time or in lockstep, then prints the KPIs and exits."""

    NAME = "plant_sim"
    IS_TIME_CRITICAL = True

    def set_up(self) -> None:
        options, settings = self.options, self.settings
        scenario = load_scenario(
            options.scenario or DEFAULT_SCENARIO, settings, options.duration or None
        )
        self._meter = KpiMeter(settings, scenario)
        self._latency, self._answers = LatencyLog(), Answers()
        self._px4 = Px4InTheLoop(self, scenario, self._answers) if options.px4 else None
        self._world = (
            self._px4.world
            if self._px4
            else World(settings, scenario, options.seed, options.physics)
        )
        self._shift, world = state_lag(settings), self._world
        names = [*world.sensor_topics, topics.TRUTH, topics.PLANT, topics.FINISHED]
        self._out = {name: Output(self, name) for name in names}
        if options.lockstep:
            self._publish_time = ClockOutput(self)
        waking = [topics.COMMAND]
        waking += [topics.FILTERED, topics.REFERENCE, topics.FLIGHT] if options.lockstep else []
        others = sorted({*world.handlers, *self._meter.handlers} - set(waking))
        self.listen(
            [Input(name, partial(self._hear, name), depth=2) for name in waking],
            [Input(name, partial(self._hear, name), required=False) for name in others],
        )
        self._run, self._periods, self._late, self._unseen = self._fly(), 0, 0, 0

    def _hear(self, topic: str, stamp: int, value: Any) -> None:
        if topic == topics.COMMAND:
            self._latency.answered(stamp + self._shift, perf_counter())
        for handlers in (self._world.handlers, self._meter.handlers):
            if topic in handlers:
                handlers[topic](stamp, value)
        is_late = (
            topic in (topics.COMMAND, topics.REFERENCE)
            and round((self._world.stamp - stamp - self._shift) / self._world.period) == 1
        )
        if not is_late:  # the answer to the sample before must not pass for this one's
            self._answers.heard(topic)

    def tick(self) -> float:
        return next(self._run, 1.0)

    def _fly(self) -> Iterator[float]:
        """Run the scenario. Each yield gives the loop back, for at most that many seconds."""
        world, started, told = self._world, monotonic(), 0.0
        while (absent := self._absent()) and not world.outcome:
            if monotonic() - started > self.options.start_up_time(_START_UP_TIME):
                world.outcome = f"no take-off: {', '.join(absent)} did not start"
            yield 0.05
        if not self.options.lockstep:
            world.start_at(self.now())
        while not world.outcome:
            yield from (
                self._lockstep_period() if self.options.lockstep else self._real_time_period()
            )
            self._periods += 1
            if self._px4 and self._periods % 10 == 0:
                self._px4.look_in()
            if self.options.graph_json and world.time + 1e-6 >= told + _PROGRESS_PERIOD:
                told += _PROGRESS_PERIOD
                print(json.dumps({"time": told}), flush=True)
        self._out[topics.FINISHED](0, True)
        self.exit_code = int(world.outcome != COMPLETED)

    def _absent(self) -> list[str]:
        autopilots = ["PX4"] if self._px4 and not self._px4.connect() else []
        return autopilots + self.roll_call.absent()

    def _lockstep_period(self) -> Iterator[float]:
        world, answers = self._world, self._answers
        readings, waking = world.read(), (topics.IMU, world.mocap_topic)
        heard = {topic for topic, _, _ in readings}
        has_mocap, has_force = world.mocap_topic in heard, topics.RAW in heard
        self._unseen = 0 if has_mocap else self._unseen + 1
        has_state = has_mocap or self._unseen > self._unanswered_in_gap(topics.IMU in heard)
        # The first sample reaches the controller before any flight state, and goes unanswered.
        is_sure = has_state and self._periods > 0
        # While PX4 lands the vehicle, several nodes stay silent for good.
        in_control = not (self._px4 and self._px4.world.handed_over)
        if in_control:  # before the clock, which a coasting estimator answers at once
            answers.expect(topics.COMMAND, surely=is_sure)
            answers.expect(topics.REFERENCE, surely=has_state)
        if world.flight_age > _FLIGHT_DUE:  # with no state to answer, only this paces it
            answers.expect_unless_gone(topics.FLIGHT)
        if has_force:
            answers.expect(topics.FILTERED)
        self._publish_time(world.stamp)
        self._publish(world.truth() + [sent for sent in readings if sent[0] not in waking])
        yield from answers.waiting(topics.FILTERED)
        if not has_force and in_control:  # from the observer, after the command
            answers.expect(topics.FILTERED, surely=is_sure)
        self._publish([sent for sent in readings if sent[0] in waking])
        yield from answers.waiting(topics.COMMAND, topics.REFERENCE, topics.FILTERED, topics.FLIGHT)
        for part in range(world.parts):
            if self._px4:
                yield from self._px4.keeping_step()
            self._advance(part, True)

    def _unanswered_in_gap(self, has_imu: bool) -> float:
        """Return after how many periods without MoCap the estimator goes on by itself."""
        is_inertial = has_imu and self.settings.estimator.inertial
        return IMU_TAKES_OVER if is_inertial else MISSING_AFTER

    def _real_time_period(self) -> Iterator[float]:
        world = self._world
        self._publish(world.truth() + world.read())
        for part in range(world.parts):
            due = world.stamp + world.period * (part + 1) // world.parts
            yield (due - self.now()) / SECOND
            while (wait := due - self.now()) > 0:
                yield wait / SECOND
            self._advance(part, True)
        # If this process was held up, the world went on meanwhile, and those samples are lost.
        while self.now() - world.stamp > world.period and not world.outcome:
            self._late += 1
            for part in range(world.parts):
                self._advance(part, False)

    def _advance(self, part: int, was_read: bool) -> None:
        if not part:
            self.poll()
            self._meter.sample_world(self._world)
        self._world.advance(was_read)

    def _publish(self, messages: Messages) -> None:
        for topic, stamp, value in messages:
            if topic in (self._world.mocap_topic, topics.IMU):
                self._latency.sent(stamp, perf_counter())
            self._out[topic](stamp, value)

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"scenario time (s)": f"{self._world.time:.2f}", "late periods": self._late}, ""

    def close(self) -> None:
        if not self._world.outcome:  # a user's own node is not ended by the launch
            self._out[topics.FINISHED](0, True)
        kpis = self._meter.result(self._world.outcome or "interrupted") | self._latency.result()
        kpis |= self._world.touchdown.figures
        if self._px4:
            self._px4.world.close()
        print(
            json.dumps({"kpis": kpis}) if self.options.graph_json else kpi_table(kpis), flush=True
        )


NODES = [PlantSimNode]
