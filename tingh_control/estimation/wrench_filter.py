"""The external wrench in the body frame, from the sensor or the observer."""

from collections import deque
from collections.abc import Mapping
from math import exp, isnan, tau
from typing import ClassVar

from tingh_control.estimation.carried_load import CarriedLoad
from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.estimation.mounting import SensorMounting
from tingh_control.estimation.observer import Observer
from tingh_control.estimation.sensor_watch import FROZEN, SensorWatch
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    Wrench,
    blend,
    force_of,
    is_sane,
    minus,
)
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, Previous, ageing
from tingh_control.signals.values import Command, Doubt, Flight, Mode, Phase, State

_OFFSET_TIME = 2.0  # s over which the observer's disagreement with the sensor is learnt
_FROZEN_AFTER = 0.15  # s of one reading: a sensor as slow as 10 Hz may be polled faster
_GRAVE_FOR = 0.3  # s after a contradiction in which a contact is given up, and none begun
_SILENT = "the force sensor gives no reading, and the observer stands in"


def observer_bandwidth(settings: Settings) -> float:
    """Return rad/s. A velocity from poses lags, and a fast observer would oscillate on it."""
    return settings.wrench_filter.observer_bandwidth or (8.0 if settings.mocap.velocities else 3.0)


class WrenchFilter(Stage):
    """Mounting, tare and low-pass for the sensor; the observer where it is absent or silent.

    The observer runs after each command, and so outside the path from MoCap to the motors.
    """

    NAME: ClassVar = "wrench_filter"

    def wiring(self) -> Wiring:
        observes = self._observes
        follows = observes or self._load.wrench is None
        return Wiring(
            triggers=[
                Input(topics.COMMAND, self._on_command, not self.has_sensor, 2, used=observes),
                Input(topics.RAW, self._on_reading, depth=10, used=self.has_sensor),
            ],
            side_inputs=[
                Input(topics.FLIGHT, self._flights.put, required=False),
                Input(topics.STATE, self._on_state, required=False, used=follows),
            ],
            outputs=[topics.FILTERED, topics.DOUBT],
            services={"wrench/tare": self.tare},
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._options = options = settings.wrench_filter
        self._rate = settings.mocap.rate
        self._max_force = settings.force_sensor.max_force
        self._mounting = SensorMounting(settings.force_sensor)
        self.has_sensor = options.source == "sensor"
        self._load = CarriedLoad(settings.force_sensor)
        self._observes = options.fallback or not self.has_sensor
        self._balance, self._observer = MomentumBalance(settings), Observer()
        self._bandwidth = (observer_bandwidth(settings),) * 3
        self._acting: Command | None = None
        self._flights: Previous[Flight] = Previous()
        self._states: deque[tuple[int, State]] = deque(maxlen=8)
        self.flight = Flight()
        self._sensor_interval, self._command_interval = Interval(self._rate), Interval(self._rate)
        self._bias = self._value = self._offset = NO_WRENCH
        self._silent_for = 0.0
        self._tare_left = self._options.tare_time if self._options.tare else 0.0
        self._tare_count = 0
        self._unsent = 0.0
        self._watch = SensorWatch(settings, self._bandwidth[0])
        self._is_noisy, self._reading, self._stamp = (
            any(settings.force_sensor.variance),
            NO_WRENCH,
            0,
        )
        self._same_for = self._contradicted_for = 0.0
        self._lacks = [True] * 6  # the axes that have never had a number

    @property
    def source(self) -> str:
        """What the output comes from now."""
        # On the ground a silent sensor is not replaced, so that it stops the arming.
        is_lost = self._silent_for > self._options.sensor_timeout or self._doubt
        replaced = is_lost and self._observes and self.flight.is_airborne
        return "sensor" if self.has_sensor and not replaced else "observer"

    @property
    def _doubt(self) -> str:
        return FROZEN if self._same_for > _FROZEN_AFTER else self._watch.contradiction

    def tare(self) -> None:
        """Take the next readings as zero."""
        self._refresh()
        if not self.has_sensor:
            raise RefusedError("there is no sensor to tare: wrench_filter.source is observer")
        if self.flight.is_airborne:
            raise RefusedError("a tare in flight would hide a real force; land first")
        self._tare_left, self._tare_count = self._options.tare_time, 0

    def step(self, stamp: int, reading: Wrench) -> Wrench | None:
        """Take a sensor reading. A sensor much faster than the control rate is thinned."""
        if not self.has_sensor:
            return None
        whole = self._completed(reading) if any(self._lacks) else reading
        if not (is_sane(whole) and max(map(abs, whole)) <= self._max_force):
            self.faults["not finite or out of range"] += 1
            return None
        dt, self._silent_for = self._sensor_interval.step(self._time_of(stamp)), 0.0
        self._note_repeats(dt, reading)
        if self._load.wrench is None or self.source == "observer":
            return None
        wrench = minus(self._mounting.to_body(whole), self._load.wrench)
        if self._tare_left > 0.0:
            self._take_tare(wrench, dt)
        wrench = minus(wrench, self._bias)
        if self._options.low_pass:
            wrench = blend(self._value, wrench, 1.0 - exp(-tau * self._options.cutoff_hz * dt))
        self._value = wrench
        self._unsent += dt
        if self._unsent * self._rate < 0.45:
            return None
        self._unsent = 0.0
        return wrench

    def observe(self, stamp: int, state: State, command: Command) -> Wrench | None:
        """Take a state and its command. Return a wrench only while the observer is the source."""
        if not self._observes:
            return None
        dt = self._command_interval.step(stamp)
        self._silent_for += ageing(dt, self._rate)
        if not self.flight.is_airborne:
            self._observer.reset()
            self._watch.reset()
            self._offset, self._contradicted_for = NO_WRENCH, 0.0
        unexplained, self._acting = self._balance.step(dt, state, self._acting or command), command
        # In the other states the ground may be near, and its reaction is no push.
        if self.flight.mode == Mode.FLYING:
            self._observer.learn(
                dt, (self._bandwidth, self._bandwidth), state.attitude, unexplained
            )
        estimate = self._observer.wrench(state.attitude)
        if self.source == "observer":
            if self._doubt:
                self._contradicted_for += dt * bool(self._watch.contradiction)
                self.doubt(topics.RAW, self._doubt, 0.0 < self._contradicted_for < _GRAVE_FOR)
            elif self.has_sensor:
                self.faults["sensor silent"] += 1
                self.publish(topics.DOUBT, 0, Doubt(topics.RAW, _SILENT))
            self._value = minus(estimate, self._offset)
            return self._value
        if self.flight.mode == Mode.FLYING:
            felt = rotate(state.attitude, force_of(self._value))
            self._watch.step(dt, self.flight, felt, self._observer.force_world)
        # The controller already carries the model's errors: a fallback must not add them again.
        self._offset = blend(self._offset, minus(estimate, self._value), dt / _OFFSET_TIME)
        return None

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"source": self.source}, ""

    def _refresh(self, stamp: int = -1) -> None:
        if flight := self._flights.take(stamp):
            self.flight = flight[1]

    def _on_state(self, stamp: int, state: State) -> None:
        self._states.appendleft((stamp, state))
        self._load.on_state(stamp, state)

    def _on_reading(self, stamp: int, reading: Wrench) -> None:
        self._refresh()
        if wrench := self.step(stamp, reading):
            if self._doubt:  # on the ground, or with no observer to stand in
                self.doubt(topics.RAW, self._doubt, self.flight.contact_phase != Phase.NONE)
            self.publish(topics.FILTERED, stamp, wrench)

    def _on_command(self, stamp: int, command: Command) -> None:
        self._refresh(stamp)
        for at, state in self._states:
            if at == stamp:
                if wrench := self.observe(stamp, state, command):
                    self.publish(topics.FILTERED, stamp, wrench)
                break

    def _completed(self, reading: Wrench) -> Wrench:
        """Make the axes that the sensor lacks read no force. It must have one of force."""
        self._lacks = [lacks and isnan(x) for lacks, x in zip(self._lacks, reading)]
        if all(self._lacks[:3]):
            return reading
        idle = self._mounting.to_driver(self._load.wrench or NO_WRENCH)
        a, b, c, d, e, f = (y if lacks else x for lacks, x, y in zip(self._lacks, reading, idle))
        return a, b, c, d, e, f

    def _time_of(self, stamp: int) -> int:
        """Return a reading's stamp, or its time of arrival if the stamps stand still."""
        earlier, self._stamp = self._stamp, stamp
        if stamp == earlier:
            self.faults["zero or repeated stamp"] += 1
        return self.now if stamp == earlier else stamp

    def _note_repeats(self, dt: float, reading: Wrench) -> None:
        earlier, self._reading = self._reading, reading
        is_same = self._is_noisy and not any(a < b or b < a for a, b in zip(reading, earlier))
        self._same_for = self._same_for + dt if is_same else 0.0

    def _take_tare(self, wrench: Wrench, dt: float) -> None:
        if self.flight.is_airborne:  # started in flight: what it reads may be a push
            self._tare_left, self._bias = 0.0, self._bias if self._tare_count > 10 else NO_WRENCH
            return
        self._tare_left -= dt
        self._tare_count += 1
        self._bias = blend(self._bias, wrench, 1.0 / self._tare_count)
