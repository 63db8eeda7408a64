"""All of the supervisor's monitors, and what they are told."""

from tingh_control.guidance.geofence import Geofence
from tingh_control.model.vectors import NO_WRENCH, Wrench, is_sane_wrench
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import CUT_HEIGHT, RISEN_HEIGHT
from tingh_control.signals import topics
from tingh_control.signals.events import Event, Events
from tingh_control.signals.stage import Input
from tingh_control.signals.timing import Previous, ageing
from tingh_control.signals.values import (
    Command,
    ContactPhase,
    FlightPhase,
    Imu,
    Mocap,
    Reference,
    State,
)
from tingh_control.supervision import vehicle_monitors
from tingh_control.supervision.health import Health
from tingh_control.supervision.takeoff_monitor import TakeoffMonitor
from tingh_control.supervision.vehicle_monitors import (
    EnvelopeMonitor,
    TrackingMonitor,
    WrenchMonitor,
)


class Monitors:
    """Turns what the supervisor hears into events. It decides nothing.

    `Health` watches the sensors, the other nodes and the hardware. `TakeoffMonitor` watches the
    first moments of a flight, and the classes in `vehicle_monitors.py` the vehicle from then on.
    Only the events of a stream and of a contact are raised elsewhere, by the navigator.
    """

    def __init__(self, settings: Settings, geofence: Geofence) -> None:
        self._settings, self._geofence = settings, geofence
        self._rate, self._regulates_force = settings.mocap.rate, settings.contact.regulate
        self.health = Health(settings)
        self._envelope = EnvelopeMonitor(settings, geofence)
        self._tracking, self._wrench = TrackingMonitor(), WrenchMonitor(settings)
        self.take_off: TakeoffMonitor | None = None
        self._may_lack_propellers = False
        self._commands: Previous[Command] = Previous()
        self._wrenches: Previous[Wrench] = Previous()
        self._command: Command | None = None
        self._is_observed = settings.wrench_filter.source == "observer"
        self.external = NO_WRENCH
        """The last external wrench that was measured, in the body frame."""

    def inputs(self) -> list[Input]:
        """Declare the topics that only the monitors need."""
        health = self.health
        return [
            Input(topics.FILTERED, self._wrenches.put),
            Input(topics.COMMAND, self._commands.put),
            Input(topics.ALARM, health.on_alarm, required=False, depth=1),
            Input(topics.BLIND, health.on_blind, required=False, depth=1),
            health.stopped_rotor.input(),
            Input(topics.SENSOR_FAULT, health.on_sensor_fault, required=False, depth=8),
            Input(topics.DESIRED, health.on_desired, required=False, depth=1),
            Input(topics.SELECTION, health.on_selection, required=False, depth=1),
            Input(topics.ACCEPTED_POSE, self._on_pose, required=False, depth=1),
            Input(topics.IMU, self._on_imu, required=False),
        ]

    def is_taking_off(self, state: State | None) -> bool:
        """Tell whether the vehicle is still low, and has yet to show that it can be controlled."""
        cut_height = self._geofence.take_off_point[2] + CUT_HEIGHT
        is_low = state is not None and state.position[2] < cut_height
        return is_low and self.take_off is not None and self.take_off.is_early

    def begin_flight(self, on_stand: bool) -> None:
        """Call this as the thrust ramp begins. A simulated vehicle `on_stand` starts in the air."""
        self._tracking.reset()
        self._wrench.reset()
        is_checked = self._settings.supervisor.check_takeoff
        self._may_lack_propellers = not is_checked and not on_stand
        if is_checked and not on_stand:
            start = self._geofence.take_off_point
            self.take_off = TakeoffMonitor(self._settings, self.health, start)

    def step(
        self,
        stamp: int,
        dt: float,
        state: State,
        reference: Reference,
        phase: FlightPhase,
        contact_phase: ContactPhase,
    ) -> Events:
        """Take a state, dt seconds after the last, and return the events that are raised."""
        self._take_answers(stamp)
        self.health.step(stamp, ageing(dt, self._rate))
        events: Events = {}
        if phase == FlightPhase.MOTORS_OFF or phase == FlightPhase.HANDED_OVER:
            return events
        self.health.raise_events(events, phase == FlightPhase.IDLING)
        self._envelope.raise_events(events, state)
        command, take_off = self._command, self.take_off
        if command and take_off:
            take_off.step(events, dt, state, reference, command, phase == FlightPhase.SPOOLING_UP)
            self.take_off = None if take_off.is_over else take_off
        # A test without propellers must last, but a vehicle that does rise is watched as usual.
        if state.position[2] > self._geofence.take_off_point[2] + RISEN_HEIGHT:
            self._may_lack_propellers = False
        if command and phase == FlightPhase.AIRBORNE and not self._may_lack_propellers:
            self._tracking.step(events, dt, state, reference)
            # The paper's way of touching a wall pushes until the rotors can give no more.
            if self._regulates_force or contact_phase == ContactPhase.NONE:
                is_taking_off = self.is_taking_off(state)
                self._wrench.step(events, dt, command, self.external, is_taking_off)
        return events

    def before_take_off(self, state: State | None) -> Events:
        """Return the events that stand in the way of arming, or of leaving the ground."""
        events: Events = {}
        self.health.raise_events(events, is_idling=False)
        self.health.raise_pre_arm_events(events)
        if state is None:
            events[Event.STATE_SILENT] = self.health.why_no_state
        else:
            self._envelope.raise_events(events, state)
            vehicle_monitors.raise_pre_arm_events(events, state, self._geofence)
        return events

    def _take_answers(self, stamp: int) -> None:
        if command := self._commands.take(stamp):
            self.health.note_command(command[0])
            self._command = command[1] if command[1].is_sane() else self._command
        # The observer's wrench answers a state as a command does. The sensor's does not.
        wrench = self._wrenches.take(stamp if self._is_observed else -1)
        if wrench and is_sane_wrench(wrench[1]):
            self.external = wrench[1]
            self.health.note_wrench()

    def _on_pose(self, _: int, pose: Mocap) -> None:
        if self.take_off:
            self.take_off.on_pose(pose)

    def _on_imu(self, _: int, imu: Imu) -> None:
        if self.take_off:
            self.take_off.on_imu(imu)
