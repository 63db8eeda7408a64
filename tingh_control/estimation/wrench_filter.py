"""The external wrench in the body frame, from the sensor or the observer."""

from collections import deque
from collections.abc import Mapping
from math import exp, isnan, tau
from typing import ClassVar

from tingh_control.estimation.carried_load import CarriedLoad
from tingh_control.estimation.force_sensor_monitor import ForceSensorMonitor
from tingh_control.estimation.frozen import FrozenDetector
from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.estimation.mounting import SensorMounting
from tingh_control.estimation.observer import Observer
from tingh_control.estimation.tare import Tare
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import NO_WRENCH, Wrench, blend, force_of, is_within, minus
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import FORCE_FROZEN_TIME
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, Previous, Timer, ageing
from tingh_control.signals.values import (
    Command,
    ContactPhase,
    Flight,
    Mode,
    SensorFault,
    Severity,
    State,
)

_OFFSET_TIME = 2.0  # s over which the observer's offset from the sensor is learnt, so not a touch
_ERROR_TIME = 0.3  # s for which a contradiction is an error: long enough to end a contact
_LEAST_SPACING = 0.45  # periods between two outputs: a 1 kHz sensor must not flood the other nodes
_FROZEN = "the force sensor repeats one reading"
_SILENT = "the force sensor gives no reading, and the observer stands in"


def observer_bandwidth(settings: Settings) -> float:
    """Return rad/s. A velocity from poses lags, and a fast observer would oscillate on it."""
    return settings.wrench_filter.observer_bandwidth or (8.0 if settings.mocap.velocities else 3.0)


class WrenchFilter(Stage):
    """Publishes the external wrench: the force sensor's, or else the momentum observer's.

    A reading is turned into the body frame, freed of the carried load, tared and low-passed. In
    flight, the observer stands in for a sensor that is silent, frozen or contradicted. It runs
    after each command, and so outside the path from MoCap to the motors.
    """

    NAME: ClassVar = "wrench_filter"

    def wiring(self) -> Wiring:
        observes = self._observes
        needs_states = observes or self._load.wrench is None
        return Wiring(
            triggers=[
                Input(
                    topics.COMMAND, self._on_command, not self.has_sensor, depth=2, used=observes
                ),
                Input(topics.RAW, self._on_reading, depth=10, used=self.has_sensor),
            ],
            side_inputs=[
                Input(topics.FLIGHT, self._flights.put, required=False),
                Input(topics.STATE, self._on_state, required=False, used=needs_states),
            ],
            outputs=[topics.FILTERED, topics.SENSOR_FAULT],
            services={"wrench/tare": self.tare},
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        options = settings.wrench_filter
        self._is_low_passed, self._cutoff = options.low_pass, options.cutoff_hz
        self._rate = settings.mocap.rate
        self._max_force = settings.force_sensor.max_force
        self._mounting = SensorMounting(settings.force_sensor)
        self.has_sensor = options.source == "sensor"
        self._load = CarriedLoad(settings.force_sensor)
        self._observes = options.fallback or not self.has_sensor
        self._balance, self._observer = MomentumBalance(settings), Observer()
        self._bandwidth = (observer_bandwidth(settings),) * 3
        self._last_command: Command | None = None
        self._flights: Previous[Flight] = Previous()
        self._states: deque[tuple[int, State]] = deque(maxlen=8)
        self.flight = Flight()
        self._sensor_interval, self._command_interval = Interval(self._rate), Interval(self._rate)
        self._output = self._observer_offset = NO_WRENCH
        self._tare = Tare(options.tare_time, options.tare)
        self._silence = Timer(options.sensor_timeout)
        self._spacing = Timer(_LEAST_SPACING / self._rate)
        self._monitor = ForceSensorMonitor(settings, self._bandwidth[0])
        self._since_contradiction = Timer(_ERROR_TIME)
        self._frozen = FrozenDetector(any(settings.force_sensor.variance), FORCE_FROZEN_TIME)
        self._last_stamp = 0
        self._lacks = [True] * 6  # the axes that have never had a number
        self._has_all_axes = False

    @property
    def source(self) -> str:
        """What the output comes from now."""
        # On the ground a silent sensor is not replaced, so that it stops the arming.
        is_lost = self._silence.has_run_out or bool(self._fault)
        is_replaced = is_lost and self._observes and self.flight.is_airborne
        return "sensor" if self.has_sensor and not is_replaced else "observer"

    @property
    def _fault(self) -> str:
        return _FROZEN if self._frozen.is_frozen else self._monitor.contradiction

    def tare(self) -> None:
        """Take the next readings as zero."""
        self._refresh()
        if not self.has_sensor:
            raise RefusedError("there is no sensor to tare: wrench_filter.source is observer")
        if self.flight.is_airborne:
            raise RefusedError("a tare in flight would hide a real force; land first")
        self._tare.start()

    def step(self, stamp: int, reading: Wrench) -> Wrench | None:
        """Take a sensor reading. A sensor much faster than the control rate is thinned."""
        if not self.has_sensor:
            return None
        whole = reading if self._has_all_axes else self._completed(reading)
        if not is_within(whole, self._max_force):
            self.faults["not finite or out of range"] += 1
            return None
        dt = self._sensor_interval.step(self._time_of(stamp))
        self._silence.restart()
        measured = whole if self._has_all_axes else tuple([x for x in reading if not isnan(x)])
        self._frozen.step(measured, dt)
        if self._load.wrench is None or self.source == "observer":
            return None
        wrench = minus(self._mounting.to_body(whole), self._load.wrench)
        wrench = self._tare.apply(wrench, dt, self.flight.is_airborne)
        if self._is_low_passed:
            wrench = blend(self._output, wrench, 1.0 - exp(-tau * self._cutoff * dt))
        self._output = wrench
        if not self._spacing.has_lasted(True, dt):
            return None
        self._spacing.restart()
        return wrench

    def observe(self, stamp: int, state: State, command: Command) -> Wrench | None:
        """Take a state and its command. Return a wrench only while the observer is the source."""
        if not self._observes:
            return None
        dt = self._command_interval.step(stamp)
        self._silence.advance(ageing(dt, self._rate))
        if not self.flight.is_airborne:
            self._observer.reset()
            self._monitor.reset()
            self._since_contradiction.restart()
            self._observer_offset = NO_WRENCH
        unexplained = self._balance.step(dt, state, self._last_command or command)
        self._last_command = command
        # In the other states the ground may be near, and its reaction is no push.
        is_flying, bandwidth = self.flight.mode == Mode.FLYING, self._bandwidth
        if is_flying:
            self._observer.learn(dt, (bandwidth, bandwidth), state.attitude, unexplained)
        observed = self._observer.wrench(state.attitude)
        if self.source == "observer":
            self._report_replacement(dt)
            self._output = minus(observed, self._observer_offset)
            return self._output
        if is_flying:
            measured = rotate(state.attitude, force_of(self._output))
            self._monitor.step(dt, self.flight, measured, self._observer.force_world)
        # The controller already cancels the model's errors: a fallback must not add them again.
        offset = minus(observed, self._output)
        self._observer_offset = blend(self._observer_offset, offset, dt / _OFFSET_TIME)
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
            if self._fault:  # on the ground, or with no observer to stand in
                is_in_contact = self.flight.contact_phase != ContactPhase.NONE
                severity = Severity.ERROR if is_in_contact else Severity.WARNING
                self.report_fault(topics.RAW, self._fault, severity)
            self.publish(topics.FILTERED, stamp, wrench)

    def _on_command(self, stamp: int, command: Command) -> None:
        self._refresh(stamp)
        for state_stamp, state in self._states:
            if state_stamp == stamp:
                if wrench := self.observe(stamp, state, command):
                    self.publish(topics.FILTERED, stamp, wrench)
                break

    def _report_replacement(self, dt: float) -> None:
        """Say why the observer stands in. A new contradiction has spoilt any contact under way."""
        if self._fault:
            is_contradicted = bool(self._monitor.contradiction)
            is_old = self._since_contradiction.has_lasted(is_contradicted, dt)
            severity = Severity.ERROR if is_contradicted and not is_old else Severity.WARNING
            self.report_fault(topics.RAW, self._fault, severity)
        elif self.has_sensor:
            self.faults["sensor silent"] += 1
            self.publish(topics.SENSOR_FAULT, 0, SensorFault(topics.RAW, _SILENT))

    def _completed(self, reading: Wrench) -> Wrench:
        """Make the axes that the sensor lacks read no force. It must have one of force."""
        self._lacks = [lacks and isnan(x) for lacks, x in zip(self._lacks, reading)]
        self._has_all_axes = not any(self._lacks)
        if all(self._lacks[:3]):
            return reading
        idle = self._mounting.to_driver(self._load.wrench or NO_WRENCH)
        a, b, c, d, e, f = (y if lacks else x for lacks, x, y in zip(self._lacks, reading, idle))
        return a, b, c, d, e, f

    def _time_of(self, stamp: int) -> int:
        """Return a reading's stamp, or its time of arrival if the stamps stand still."""
        earlier, self._last_stamp = self._last_stamp, stamp
        if stamp == earlier:
            self.faults["zero or repeated stamp"] += 1
        return self.now if stamp == earlier else stamp
