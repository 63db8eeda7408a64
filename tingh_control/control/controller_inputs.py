"""What the pose controller hears besides the state, and whether that is still fresh."""

from collections import Counter

from tingh_control.model.actuators import STOPPED
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Wrench,
    blend,
    is_sane_wrench,
    limit,
    scale,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.timing import NEVER, Previous, Timer, extrapolate
from tingh_control.signals.values import SECOND, Command, Flight, Reference, SensorFault

_FADE_TIME = 2.0  # s over which a stale external wrench fades, as the integrators take it over
_OTHER_CLOCK = SECOND // 8  # ns: a reference that has just come is never so far from its state
_LARGEST_JERK = 10.0  # m/s³: more than this is a step of the reference, which cannot be led


class ControllerInputs:
    """Keeps the newest sound value of each side input, and a timer for each.

    An input's age is counted in states since it arrived, so no two clocks are ever compared. Every
    timer runs out after `supervisor.timeout`.
    """

    def __init__(self, settings: Settings, faults: Counter[str]) -> None:
        self._faults, self._has_sensor = faults, settings.wrench_filter.source == "sensor"
        self.references: Previous[Reference] = Previous()
        self.flights: Previous[Flight] = Previous()
        self._reference, self._reference_stamp = Reference(), 0
        self.flight, self.external = Flight(), NO_WRENCH
        self.command = Command(STOPPED, 0.0, NO_WRENCH, (), False, 0.0)
        self.jerk = ZERO
        """The reference's, in m/s³."""
        self._timers = [Timer(settings.supervisor.timeout, NEVER) for _ in range(5)]
        self.reference_age, self.flight_age, self._external_age = self._timers[:3]
        self._imu_fault_age, self._sensor_fault_age = self._timers[3:]

    @property
    def is_imu_dropped(self) -> bool:
        """Whether the estimator has left its IMU out, so that the state lags more."""
        return not self._imu_fault_age.has_run_out

    @property
    def is_force_sensor_dropped(self) -> bool:
        """Whether the observer stands in for the force sensor."""
        return not self._sensor_fault_age.has_run_out

    @property
    def is_force_measured(self) -> bool:
        """Whether the external wrench is a sensor's, and not an observer's."""
        return self._has_sensor and self._sensor_fault_age.has_run_out

    def on_external(self, _: int, wrench: Wrench) -> None:
        """Take the external wrench."""
        if is_sane_wrench(wrench):
            self.external = wrench
            self._external_age.restart()
        else:
            self._faults["external wrench not finite"] += 1

    def on_command(self, _: int, command: Command) -> None:
        """Take the last command, for its shortfall and for the model of the rotors."""
        if command.is_sane():
            self.command = command

    def on_sensor_fault(self, _: int, fault: SensorFault) -> None:
        """Note that the state is without its IMU, or the external wrench without its sensor."""
        if fault.topic == topics.IMU:
            self._imu_fault_age.restart()
        elif fault.topic == topics.RAW:
            self._sensor_fault_age.restart()

    def step(self, stamp: int, dt: float) -> None:
        """Age the inputs by dt seconds, and take those that the state of a stamp may use."""
        for timer in self._timers:
            timer.advance(dt)
        if reference := self.references.take(stamp):
            self._take_reference(reference[0], reference[1], stamp, dt)
        if flight := self.flights.take(stamp):
            self.flight = flight[1]
            self.flight_age.restart()
        if self._external_age.has_run_out:
            self.external = blend(self.external, NO_WRENCH, dt / _FADE_TIME)

    def reference_at(self, stamp: int) -> Reference:
        """Return the reference, carried forward to a state's stamp."""
        return extrapolate(self._reference, (stamp - self._reference_stamp) / SECOND)

    def _take_reference(
        self, stamp: int, reference: Reference, state_stamp: int, dt: float
    ) -> None:
        if not reference.is_sane():
            self._faults["reference not finite"] += 1
            return
        if abs(state_stamp - stamp) > _OTHER_CLOCK:
            self._faults["reference is not stamped on the clock of state"] += 1
            stamp = state_stamp - round(dt * SECOND)  # it has answered the last state
        if stamp > self._reference_stamp:
            change = subtract(reference.acceleration, self._reference.acceleration)
            rate = SECOND / (stamp - self._reference_stamp)
            self.jerk = limit(scale(change, rate), _LARGEST_JERK)
        self._reference, self._reference_stamp = reference, stamp
        self.reference_age.restart()
