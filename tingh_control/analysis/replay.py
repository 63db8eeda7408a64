"""Offline replay: a bag's sensors and references through the control chain."""

from collections import Counter, OrderedDict
from collections.abc import Callable
from functools import partial
from math import degrees, sqrt
from typing import Any

from tingh_control.analysis.flight_run import Record
from tingh_control.bags.reader import Bag
from tingh_control.chain import STAGES
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.bus import Bus
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import AIRBORNE, SECOND, Command

_UNMATCHED_KEPT = 200


def replayed_topics(bag: Bag, settings: Settings) -> list[str]:
    """Return the inputs to play, with one MoCap topic: the vehicle's kind, if the bag has it."""
    order = topics.mocap_topics(settings.mocap.velocities)
    mocap = bag.mocap_topic(settings.mocap.velocities)
    wirings = [stage(settings).wiring() for stage in STAGES]
    heard = {port.topic for w in wirings for port in (*w.triggers, *w.side_inputs) if port.used}
    said = {topic for wiring in wirings for topic in wiring.outputs}
    return sorted((heard - said - set(order)) & bag.names.keys() | {mocap})


class Comparison:
    """Pairs the recorded and the replayed command of each MoCap sample."""

    def __init__(self, recorded: Settings, replayed: Settings) -> None:
        # Each of these is keyed by whether a command is a replayed one.
        self._shifts = {False: state_lag(recorded), True: state_lag(replayed)}
        self._waiting = {kind: OrderedDict[int, Command]() for kind in (False, True)}
        self._counts = {False: 0, True: 0}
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
        self._speed_max = max(self._speed_max, *speeds)
        self._angle_max = max(self._angle_max, angle)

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
            "recorded_commands": self._counts[False],
            "replayed_commands": self._counts[True],
            "compared_commands": self._pairs,
            **(differences if self._pairs else dict.fromkeys(differences)),
        }


class Replay:
    """Open loop: the vehicle in the bag does not respond to the new commands."""

    def __init__(self, bag: Bag, settings: Settings, recorded: Settings, record: Record) -> None:
        self._bag, self._record = bag, record
        self._inputs = replayed_topics(bag, settings)
        self._stages = [stage(settings) for stage in STAGES]
        self._bus = Bus(self._stages)
        for topic in {t for s in self._stages for t in s.wiring().outputs} & set(topics.RECORDED):
            self._bus.listen(topic, partial(self._on_output, topic))
        self._comparison = Comparison(recorded, settings)
        self._period = round(SECOND / settings.mocap.rate)
        options = settings.estimator
        self._coast = round(max(options.coast_time, options.inertial_time) * SECOND)
        self._now = self._next_tick = self._last_tick = self._states = 0
        self.topics = [*self._inputs, topics.COMMAND, topics.TRUTH, topics.PLANT]

    def run(self, progress: Callable[[], object]) -> dict[str, Any]:
        """Play the whole bag, and return the comparison. `progress` is called for each message."""
        for time, topic, stamp, value in self._bag.messages(self.topics):
            # The watchdog of a period runs after its sensors have had their turn.
            self._run_watchdog(time - 1 if topic in topics.SENSORS else time)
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
        rejected = sum((stage.faults for stage in self._stages), Counter[str]())
        return {"states": self._states, **self._comparison.result(), "input_faults": dict(rejected)}

    def _feed(self, topic: str, stamp: int, value: Any) -> None:
        if topic in (topics.POSE, topics.ODOMETRY):
            self._next_tick, self._last_tick = self._now + self._period, self._now + self._coast
        elif topic == topics.REFERENCE and topics.FLIGHT not in self._inputs:
            self._bus.send(topics.FLIGHT, stamp, AIRBORNE)
        if topic in self._inputs:
            self._bus.set_time(self._now)
            self._bus.send(topic, stamp, value)

    def _run_watchdog(self, until: int) -> None:
        while 0 < self._next_tick <= min(until, self._last_tick):
            self._now = self._next_tick
            self._next_tick += self._period
            self._bus.set_time(self._now)
            self._bus.tick()

    def _on_output(self, topic: str, stamp: int, value: Any) -> None:
        self._record(self._now, topic, stamp, value)
        if topic == topics.STATE:
            self._states += 1
        elif topic == topics.COMMAND:
            self._comparison.add(True, stamp, value)
