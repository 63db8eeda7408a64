"""Whether the rest of the system is alive, and the vehicle within its limits."""

from collections import deque
from math import degrees, inf, radians

from tingh_control.model.rotations import tilt
from tingh_control.model.vectors import norm
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Alarm, Doubt, Response, State
from tingh_control.supervision.room import Room

COMMAND_SILENT = "actuator/command is silent"
BLIND = "MoCap is lost: the state comes from the IMU alone"

_LATE = "actuator/command comes later than supervisor.timeout: the computer is overloaded"
_REMEMBERED = 256  # states
_STEADY_TIME = 0.995  # s that all must be well before arming
_MAX_GROUND_SPEED = 0.3  # m/s
_MAX_GROUND_TILT = radians(20.0)
_FENCE_SLACK = 0.2  # m that the vehicle may be outside a fence that its reference respects


class Health:
    """Ages are counted in the time of the states, so a paused simulation ages nothing."""

    def __init__(self, settings: Settings) -> None:
        self._limits = settings.supervisor
        self._max_tilt = radians(self._limits.max_tilt_deg)
        self.command_age = self.wrench_age = self.ready_age = self.alarm_age = inf
        self.ready, self.alarm = False, Alarm()
        self._steady_for = self._blind_for = 0.0
        self.stopped_rotor = 0
        self.room = Room(settings)
        self._time, self._desired_at, self._selected_at = 0.0, -inf, -inf
        self._has_handshake, self._busy_until = False, -inf
        self._states: deque[tuple[int, float]] = deque(maxlen=_REMEMBERED)
        self._late_at = -inf
        self._doubts: dict[str, tuple[Doubt, float]] = {}

    @property
    def is_blind(self) -> bool:
        """Whether the states come from the IMU alone."""
        return self._blind_for > 0.0

    def on_blind(self, _: int, __: float) -> None:
        """Note that MoCap is missing. It lapses unless it is repeated."""
        self._blind_for = self._limits.timeout

    def on_rotor(self, _: int, number: int) -> None:
        """Note a stopped rotor, until somebody acknowledges it."""
        self.stopped_rotor = number

    def on_ready(self, _: int, ready: bool) -> None:
        """Note whether the hardware obeys our commands."""
        self.ready, self.ready_age = ready, 0.0
        self._has_handshake |= not ready

    def note_disarming(self) -> None:
        """Hardware that arms and disarms with us needs a moment to say that it is still busy."""
        self._busy_until = self._time + self._limits.timeout if self._has_handshake else -inf

    def on_doubt(self, _: int, doubt: Doubt) -> None:
        """Note a contradicted input. It lapses unless it is repeated."""
        if doubt.topic in topics.SENSORS:
            self._doubts[doubt.topic] = doubt, self._time + self._limits.timeout

    def on_desired(self, *_: object) -> None:
        """Note that the controller is alive."""
        self._desired_at = self._time

    def on_selection(self, *_: object) -> None:
        """Note that the selector is alive."""
        self._selected_at = self._time

    def note_command(self, stamp: int) -> None:
        """A command that answers a state of long ago is as good as none."""
        answered = next((time for each, time in self._states if each == stamp), self._time)
        if self._time - answered > self._limits.timeout:
            self._late_at = self._time
        else:
            self.command_age = 0.0

    def step(self, stamp: int, dt: float) -> None:
        """Age the inputs by one state."""
        self._time += dt
        self._states.appendleft((stamp, self._time))
        self.command_age += dt
        self.wrench_age += dt
        self.ready_age += dt
        self.alarm_age += dt
        self._blind_for -= dt
        if self.alarm.response and self.alarm_age > self._limits.timeout:
            self.alarm = Alarm()
        alive = max(self.command_age, self.wrench_age) <= self._limits.timeout
        self._steady_for = self._steady_for + dt if alive else 0.0

    def interrupt(self) -> None:
        """Note that the states have stopped."""
        self._steady_for = 0.0

    def is_doubted(self, topic: str) -> bool:
        """Tell whether an input is contradicted or left out."""
        return topic in self._doubts and self._time <= self._doubts[topic][1]

    def grave_doubt(self, *inputs: str) -> str:
        """Return the words of a grave doubt about one of these topics, or about any."""
        for topic, (doubt, until) in self._doubts.items():
            if doubt.is_grave and self._time <= until and (topic in inputs or not inputs):
                return doubt.words
        return ""

    @property
    def why_no_state(self) -> str:
        """The cause, once the states have stopped: a live estimator has named its own by then."""
        return self.grave_doubt(topics.POSE) or "state_estimator is lost"

    def why_not_arm(self, state: State | None) -> str:
        """Return the first pre-arm check that fails, or an empty string."""
        if doubt := self.grave_doubt():
            return doubt
        if state is None:
            return "no state: check state_estimator and its MoCap topic"
        if silent := self._silent():
            return silent
        if self.alarm.response:
            return self.alarm.reason
        if self._time < self._busy_until:
            return "the hardware is still disarming"
        if self.stopped_rotor:
            return f"rotor {self.stopped_rotor} stopped in flight: mend it, then call disarm"
        if self.is_blind:
            return BLIND
        if self._steady_for < _STEADY_TIME:
            return "the inputs have not been steady for a second yet"
        if norm(state.velocity) > _MAX_GROUND_SPEED:
            return "the vehicle is moving"
        if tilt(state.attitude) > _MAX_GROUND_TILT:
            angle = degrees(tilt(state.attitude))
            return f"tilted by {angle:.0f}°: check mocap.up_axis and the markers"
        is_inside = self.room.contains(state.position)
        return "" if is_inside else "outside the geofence: check it and mocap.scale"

    def why_not_take_off(self) -> str:
        """Return what the hardware lacks, or an empty string."""
        if self._limits.require_actuator_ready or self.ready_age < inf:
            if self.ready_age > self._limits.timeout:
                return "actuator/ready is silent: check the bridge"
            if not self.ready:
                return "the hardware reports not ready on actuator/ready"
        return ""

    def loss(self, state: State, needs_hardware: bool) -> tuple[Response, str] | None:
        """Return the gravest loss and its answer."""
        if self.command_age > self._limits.timeout:
            return Response.HAND_OVER, self._silent()
        if self.alarm.response == Response.HAND_OVER:
            return self.alarm
        if needs_hardware and (cause := self.why_not_take_off()):
            return Response.HAND_OVER, cause
        if tilt(state.attitude) > self._max_tilt:
            return Response.HAND_OVER, "tilted beyond supervisor.max_tilt_deg"
        if self.stopped_rotor:
            return Response.LAND, f"rotor {self.stopped_rotor} has stopped"
        if needs_hardware and (doubt := self.grave_doubt(topics.SERVO)):
            return Response.LAND, doubt
        if self.wrench_age > self._limits.timeout:
            return Response.LAND, self._silent()
        if not self.room.contains(state.position, _FENCE_SLACK):
            return Response.LAND, "outside the geofence"
        return self.alarm if self.alarm.response else None

    def _silent(self) -> str:
        if self.command_age > self._limits.timeout:
            since = self._time - 0.5 * self._limits.timeout
            if self._late_at > since:
                return _LATE
            answering = (self._desired_at > since) + (self._selected_at > since)
            lost = ("pose_controller", "cant_selector", "allocator")[answering]
            return f"{COMMAND_SILENT}: {lost} has stopped answering"
        if self.wrench_age > self._limits.timeout:
            return "wrench/filtered is silent: check wrench_filter and its sensor"
        return ""
