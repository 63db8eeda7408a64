"""The monitors of the sensors, the other nodes and the hardware."""

from collections import deque

from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import STEADY_TIME
from tingh_control.signals import topics
from tingh_control.signals.events import Event, Events
from tingh_control.signals.stopped_rotor import StoppedRotor
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Alarm, Response, SensorFault, Severity

COMMANDS_STOPPED = "actuator/command is silent"
"""The alarm of a bridge that has missed the commands. Only the supervisor can tell the cause."""

_REMEMBERED = 256  # states: more than the longest timeout spans at the usual rate
_SENSOR_FAULTS = {topics.RAW: Event.FORCE_SENSOR_FAULT, topics.SERVO: Event.SERVO_FAULT}
_OWN_CODE = (topics.DESIRED, topics.SELECTION)  # what a user's controller and selector answer


class Health:
    """Hears what the rest of the system says, and notices when it falls silent.

    Time is counted in that of the states, so a paused simulation ages nothing. An alarm or a
    sensor fault lapses unless its sender repeats it within `supervisor.timeout`.
    """

    def __init__(self, settings: Settings) -> None:
        self._timeout = timeout = settings.supervisor.timeout
        self._requires_ready = settings.supervisor.require_actuator_ready
        self._command, self._wrench = Timer(timeout, NEVER), Timer(timeout, NEVER)
        self._ready, self._alarm_life = Timer(timeout, NEVER), Timer(timeout, NEVER)
        self._blindness, self._disarming = Timer(timeout, NEVER), Timer(timeout, NEVER)
        # These tell where a silence of the commands begins, so they must run out well before it.
        self._desired, self._selection = Timer(0.5 * timeout, NEVER), Timer(0.5 * timeout, NEVER)
        self._late_command = Timer(0.5 * timeout, NEVER)
        self._timers = [
            *(self._command, self._wrench, self._ready, self._alarm_life, self._blindness),
            *(self._disarming, self._desired, self._selection, self._late_command),
        ]
        self._steadiness = Timer(STEADY_TIME)
        self._faults: dict[str, tuple[SensorFault, Timer]] = {}
        self._states: deque[tuple[int, float]] = deque(maxlen=_REMEMBERED)
        self._alarm, self._is_ready, self._has_handshake = Alarm(), False, False
        self._time, self.stopped_rotor = 0.0, StoppedRotor()

    @property
    def is_blind(self) -> bool:
        """Whether the states come from the IMU alone."""
        return not self._blindness.has_run_out

    @property
    def why_no_state(self) -> str:
        """The cause, once the states have stopped: a live estimator has named its own by then."""
        if topics.POSE in self._faults:
            return self._faults[topics.POSE][0].message
        if not self._states:
            return "no state has come: check state_estimator and its MoCap topic"
        return "state_estimator is lost"

    def has_fault(self, topic: str) -> bool:
        """Tell whether an input is contradicted or left out."""
        return topic in self._faults

    def on_blind(self, _: int, __: float) -> None:
        """Note that MoCap is missing."""
        self._blindness.restart()

    def on_ready(self, _: int, ready: bool) -> None:
        """Note whether the hardware obeys our commands."""
        self._is_ready = ready
        self._has_handshake = self._has_handshake or not ready
        self._ready.restart()

    def on_alarm(self, _: int, alarm: Alarm) -> None:
        """Note what the hardware's driver asks for."""
        self._alarm = alarm._replace(reason=alarm.reason or "the hardware raised an alarm")
        self._alarm_life.restart()

    def on_sensor_fault(self, _: int, fault: SensorFault) -> None:
        """Note a contradicted input, or a user's code that is overruled."""
        if fault.topic in topics.SENSORS or fault.topic in _OWN_CODE:
            self._faults[fault.topic] = fault, Timer(self._timeout)

    def on_desired(self, *_: object) -> None:
        """Note that the controller is alive."""
        self._desired.restart()

    def on_selection(self, *_: object) -> None:
        """Note that the selector is alive."""
        self._selection.restart()

    def note_wrench(self) -> None:
        """Note that the wrench filter is alive."""
        self._wrench.restart()

    def note_command(self, stamp: int) -> None:
        """Note a command. One that answers a state of long ago is as good as none."""
        answered = next((time for each, time in self._states if each == stamp), self._time)
        is_late = self._time - answered > self._timeout
        (self._late_command if is_late else self._command).restart()

    def note_disarming(self) -> None:
        """Hardware that arms and disarms with us needs a moment to say that it is still busy."""
        if self._has_handshake:
            self._disarming.restart()

    def step(self, stamp: int, dt: float) -> None:
        """Age the inputs by one state."""
        self._time += dt
        self._states.appendleft((stamp, self._time))
        for timer in self._timers:
            timer.advance(dt)
        if self._faults:
            self._age_faults(dt)
        is_silent = self._command.has_run_out or self._wrench.has_run_out
        self._steadiness.has_lasted(not is_silent, dt)

    def interrupt(self) -> None:
        """Note that the states have stopped."""
        self._steadiness.restart()

    def raise_events(self, events: Events, is_idling: bool) -> None:
        """Add what is wrong now.

        While the rotors idle, an autopilot may still be arming. Until it has, it is neither ready
        nor does it move the servo, and that is no fault.
        """
        for fault, _ in self._faults.values():
            event = _SENSOR_FAULTS.get(fault.topic, Event.SENSOR_FAULT)
            if fault.topic in _OWN_CODE:
                events[Event.OWN_CODE_OVERRULED] = fault.message
            elif not (is_idling and event == Event.SERVO_FAULT):
                is_error = fault.severity == Severity.ERROR
                events[event if is_error else Event.SENSOR_DROPPED] = fault.message
        if self.is_blind:
            events[Event.MOCAP_LOST] = ""
        if self._command.has_run_out:
            self._explain_missing_commands(events)
        if self._wrench.has_run_out:
            events[Event.WRENCH_SILENT] = ""
        if not self._alarm_life.has_run_out:
            self._raise_alarm(events)
        if not is_idling and (cause := self._why_not_ready()):
            events[Event.HARDWARE_NOT_READY] = cause
        if self.stopped_rotor.number:
            events[Event.ROTOR_STOPPED] = str(self.stopped_rotor.number)

    def raise_pre_arm_events(self, events: Events) -> None:
        """Add what matters only before arming."""
        if not self._disarming.has_run_out:
            events[Event.HARDWARE_DISARMING] = ""
        if not self._steadiness.has_run_out:
            events[Event.NOT_STEADY] = ""

    def _age_faults(self, dt: float) -> None:
        for topic, (_, life) in list(self._faults.items()):
            life.advance(dt)
            if life.has_run_out:
                del self._faults[topic]

    def _raise_alarm(self, events: Events) -> None:
        response, reason = self._alarm
        if response == Response.LAND:
            events[Event.HARDWARE_WARNING] = reason
        elif response == Response.HAND_OVER:
            events[Event.HARDWARE_ERROR] = reason
            # The bridge's clock may have run out a sample before ours.
            if reason == COMMANDS_STOPPED and self._command.elapsed > 0.5 * self._timeout:
                self._explain_missing_commands(events)

    def _explain_missing_commands(self, events: Events) -> None:
        if not self._late_command.has_run_out:
            events[Event.COMMAND_LATE] = ""
        elif self._desired.has_run_out:
            events[Event.COMMAND_SILENT] = "pose_controller"
        elif self._selection.has_run_out:
            events[Event.COMMAND_SILENT] = "cant_selector"
        else:
            events[Event.COMMAND_SILENT] = "allocator"

    def _why_not_ready(self) -> str:
        if not (self._requires_ready or self._ready.was_started):
            return ""
        if self._ready.has_run_out:
            return "actuator/ready is silent: check the bridge"
        return "" if self._is_ready else "the hardware reports not ready on actuator/ready"
