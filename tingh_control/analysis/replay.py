"""Offline replay: a bag's sensors and references through the control chain."""

from collections import OrderedDict
from collections.abc import Callable
from math import degrees, sqrt
from typing import Any

from tingh_control.analysis.bags.reader import Bag
from tingh_control.analysis.flight_run import Record
from tingh_control.control import topics
from tingh_control.control.chain import Chain
from tingh_control.control.estimator import Estimate
from tingh_control.control.signals import AIRBORNE, SECOND, Command
from tingh_control.control.timing import state_lag
from tingh_control.model.lut_file import lut_for
from tingh_control.settings.schema import Settings

_UNMATCHED_KEPT = 200


def replayed_topics(bag: Bag, settings: Settings) -> list[str]:
    """Return the inputs to play, with one MoCap topic: the vehicle's kind, if the bag has it."""
    order = topics.mocap_topics(settings.mocap.velocities)
    mocap = next((topic for topic in order if topic in bag.names), None)
    if mocap is None:
        raise bag.missing(" or ".join(sorted(order, reverse=True)))
    unused = set(order) - {mocap}
    unused |= set() if settings.imu.enabled else {topics.IMU}
    unused |= set() if settings.servo.feedback else {topics.SERVO}
    return [topic for topic in topics.REPLAYED if topic in bag.names and topic not in unused]


class Comparison:
    """Pairs the recorded and the replayed command of each MoCap sample."""

    def __init__(self, recorded: Settings, replayed: Settings) -> None:
        self._shifts = state_lag(recorded), state_lag(replayed)
        self._waiting: list[OrderedDict[int, Command]] = [OrderedDict(), OrderedDict()]
        self._counts = [0, 0]
        self._pairs = 0
        self._speed_squares = self._speed_max = self._angle_squares = self._angle_max = 0.0

    def add(self, is_replayed: bool, stamp: int, command: Command) -> None:
        """Take a command of either kind."""
        stamp += self._shifts[is_replayed]
        self._counts[is_replayed] += 1
        other = self._waiting[not is_replayed].pop(stamp, None)
        if other is None:
            self._waiting[is_replayed][stamp] = command
            if len(self._waiting[is_replayed]) > _UNMATCHED_KEPT:
                self._waiting[is_replayed].popitem(last=False)
            return
        speeds = [abs(a - b) for a, b in zip(command.rotor_speeds, other.rotor_speeds)]
        angle = degrees(abs(command.cant_angle - other.cant_angle))
        self._pairs += 1
        self._speed_squares += sum(x * x for x in speeds) / 6.0
        self._angle_squares += angle * angle
        self._speed_max, self._angle_max = (
            max(self._speed_max, *speeds),
            max(self._angle_max, angle),
        )

    def result(self) -> dict[str, Any]:
        """Return the counts and, where there are pairs, the differences."""
        n = self._pairs or 1
        differences = {
            "rotor_speed_rms_hz": sqrt(self._speed_squares / n),
            "rotor_speed_max_hz": self._speed_max,
            "cant_angle_rms_deg": sqrt(self._angle_squares / n),
            "cant_angle_max_deg": self._angle_max,
        }
        return {
            "recorded_commands": self._counts[0],
            "replayed_commands": self._counts[1],
            "compared_commands": self._pairs,
            **(differences if self._pairs else dict.fromkeys(differences)),
        }


class Replay:
    """Open loop: the vehicle in the bag does not respond to the new commands."""

    def __init__(self, bag: Bag, settings: Settings, recorded: Settings, record: Record) -> None:
        self._bag, self._record = bag, record
        self._inputs = replayed_topics(bag, settings)
        self._chain = Chain(settings, lut_for(settings), self._publish)
        self._comparison = Comparison(recorded, settings)
        self._period = round(SECOND / settings.mocap.rate)
        self._coast = round(settings.estimator.coast_time * SECOND)
        self._now = self._next_tick = self._last_tick = self._states = 0
        self.topics = [*self._inputs, topics.COMMAND, topics.TRUTH, topics.PLANT]

    def run(self, progress: Callable[[], object]) -> dict[str, Any]:
        """Play the whole bag, and return the comparison. `progress` is called for each message."""
        for time, topic, stamp, value in self._bag.messages(self.topics):
            # The watchdog of a period runs after its sensors have had their turn.
            self._run_watchdog(time - (topic in topics.SENSORS))
            self._now = time
            if topic == topics.COMMAND:
                self._comparison.add(False, stamp, value)
            else:
                self._record(
                    time,
                    topic,
                    stamp,
                    value._replace(simulated=True) if topic == topics.FLIGHT else value,
                )
                self._feed(topic, stamp, value)
            progress()
        rejected = self._chain.estimator.faults + self._chain.wrench_filter.faults
        return {"states": self._states, **self._comparison.result(), "input_faults": dict(rejected)}

    def _feed(self, topic: str, stamp: int, value: Any) -> None:
        chain = self._chain
        if topic in (topics.POSE, topics.ODOMETRY):
            self._next_tick, self._last_tick = self._now + self._period, self._now + self._coast
            self._answer(chain.estimator.step(stamp, value, self._now))
        elif topic == topics.RAW:
            chain.on_sensor(stamp, value)
        elif topic == topics.REFERENCE:
            chain.controller.references.put(stamp, value)
            if topics.FLIGHT not in self._inputs:
                chain.on_flight(stamp, AIRBORNE)
        elif topic == topics.FLIGHT:
            chain.on_flight(stamp, value)
        elif topic == topics.IMU:
            chain.estimator.on_imu(value)
        elif topic == topics.SERVO:
            chain.allocator.measure(value)

    def _run_watchdog(self, until: int) -> None:
        while 0 < self._next_tick <= min(until, self._last_tick):
            self._now = self._next_tick
            self._next_tick += self._period
            self._answer(self._chain.estimator.tick(self._now))

    def _answer(self, estimate: Estimate | None) -> None:
        if estimate:
            self._states += 1
            if command := self._chain.step(estimate):
                self._chain.observe(*estimate, command)

    def _publish(self, topic: str, stamp: int, value: Any) -> None:
        self._record(self._now, topic, stamp, value)
        if topic == topics.COMMAND:
            self._comparison.add(True, stamp, value)
