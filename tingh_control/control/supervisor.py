"""The flight states, and the answer to each loss."""

from contextlib import suppress

from tingh_control.control.health import Health
from tingh_control.control.landing import Landing
from tingh_control.control.mission import Mission
from tingh_control.control.navigator import Navigator
from tingh_control.control.signals import (
    SECOND,
    Alarm,
    Flight,
    Mode,
    Phase,
    Reference,
    Response,
    State,
)
from tingh_control.control.timing import Interval, ageing
from tingh_control.control.trajectories import Motion
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import ZERO, Wrench, add, is_sane, norm, subtract
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings

_HEARTBEAT = 0.035  # s after which an unchanged flight state is sent again
_START_TOLERANCE = 0.5  # m between the vehicle and a mission's first waypoint
_CLEAR_OF_GROUND = 0.15  # m
_LONGEST_TAKE_OFF = 5.0  # s


class Supervisor:
    """Answers each state with a reference. It arms by itself only if it is `simulated`."""

    def __init__(
        self, settings: Settings, lut: Lut, mission: Mission | None = None, simulated: bool = False
    ) -> None:
        self._limits, self._rate = settings.supervisor, settings.mocap.rate
        self._mission, self._simulated = mission, simulated
        self._landing: Landing | None = None
        self._landed = False
        self.health = Health(settings)
        self.navigator = Navigator(settings, lut, self.health)
        self.reset()

    def reset(self) -> None:
        """Be disarmed, with nothing heard."""
        self.health.reset()
        self._interval = Interval(self._rate)
        self.state: State | None = None
        self.stamp = self._mission_start = self._heard = self._reported = 0
        self._force_body = ZERO
        self._flown_for = self._unreported_for = 0.0
        self._last_report: Flight | None = None
        self._autostart = self._simulated and self._mission is not None
        self._stand_down(Mode.DISARMED, "")

    def arm(self) -> None:
        """Spin the rotors at idle."""
        self._require(Mode.DISARMED)
        if cause := self.health.why_not_arm(self.state):
            raise RefusedError(f"pre-arm check: {cause}")
        self.mode, self._reason, self._thrust = Mode.ARMED, "", self._limits.idle_thrust

    def disarm(self) -> None:
        """Stop idling, or acknowledge a hand-over or an emergency stop."""
        if self._response != Response.HAND_OVER:
            self._require(Mode.DISARMED, Mode.ARMED, Mode.EMERGENCY_STOP)
        self._stand_down(Mode.DISARMED, "")

    def take_off(self) -> None:
        """Ramp the thrust up, and climb."""
        top = add(self._ready_to_leave().position, (0.0, 0.0, self._limits.takeoff_height))
        if not self.health.inside(top):
            raise RefusedError("supervisor.takeoff_height leads out of the geofence")
        self.mode = Mode.TAKING_OFF
        self.navigator.guidance.go_to(Motion(top))

    def start_mission(self) -> None:
        """Ramp the thrust up, and fly the scenario."""
        if self._mission is None:
            raise RefusedError("no scenario was given at start-up")
        distance = norm(
            subtract(self._ready_to_leave().position, self._mission.position_at(0.0).value)
        )
        if distance > _START_TOLERANCE:
            raise RefusedError(
                f"the vehicle is {distance:.1f} m from the scenario's first waypoint"
            )
        self.mode = Mode.TAKING_OFF
        self._mission_start = self.stamp + round(self._limits.ramp_time * SECOND)
        self.navigator.fly(self._mission)

    def land(self) -> None:
        """Descend, and disarm on the ground."""
        self._require(Mode.TAKING_OFF, Mode.FLYING, Mode.LANDING)
        self._descend(Mode.LANDING, "landing was requested")

    def stop(self) -> None:
        """Cut the motors now, wherever the vehicle is."""
        self._stand_down(Mode.EMERGENCY_STOP, "stop was requested")

    def in_flight(self) -> Navigator:
        """Return the navigator, for a request that only a flying vehicle takes."""
        self._require(Mode.FLYING)
        return self.navigator

    def on_external(self, wrench: Wrench) -> None:
        """Offer the external wrench."""
        if is_sane(wrench):
            self._force_body, self.health.wrench_age = wrench[:3], 0.0

    def on_command(self) -> None:
        """Note that the control chain has answered."""
        self.health.command_age = 0.0

    def on_ready(self, ready: bool) -> None:
        """Note whether the hardware obeys our commands."""
        self.health.ready, self.health.ready_age = ready, 0.0

    def on_alarm(self, alarm: Alarm) -> None:
        """Note what the hardware's driver asks for. It lapses unless it is repeated."""
        self.health.alarm = alarm._replace(reason=alarm.reason or "the hardware raised an alarm")
        self.health.alarm_age = 0.0

    def step(self, stamp: int, state: State, now: int) -> Reference | None:
        """Take a state that arrived at `now`, and return the reference for its stamp."""
        if not is_sane(state.position + state.attitude + state.velocity):
            return None
        dt = self._interval.step(stamp)
        self.state, self.stamp, self._heard = state, stamp, now
        self._unreported_for += dt
        self.health.step(ageing(dt, self._rate))
        guidance = self.navigator.guidance
        if self._in_control and (loss := self.health.loss(state, self.mode != Mode.ARMED)):
            self._answer(*loss)
        if self.mode == Mode.ARMED or not self._in_control:
            guidance.reset(state)
            self.navigator.ground, self._flown_for = state.position[2], 0.0
            self._start_by_itself()
            return Reference(state.position, state.attitude)
        if self._landed and self._landing and self._landing.is_falling(state):
            self._landed, self._landing, self._thrust = False, None, 1.0
        if self._ramp(dt):
            return guidance.step(0.0)
        self._fly(dt, state)
        return guidance.step(dt)

    def tick(self, now: int) -> None:
        """Call this on a timer: it notices that the states have stopped."""
        self._heard = min(self._heard, now)
        if self.state is not None and now - self._heard > self._limits.timeout * SECOND:
            self.state = None
            self.health.interrupt()
            if self._in_control:
                self._answer(
                    Response.HAND_OVER, "state is silent: MoCap or state_estimator is lost"
                )

    def report(self, now: int) -> Flight | None:
        """Return the flight state if it has changed or is due again."""
        navigator, task = self.navigator, self.navigator.task
        flight = Flight(
            self.mode,
            self._response or (Response.HOLD if navigator.holding else Response.NONE),
            self._reason or navigator.reason,
            self._simulated,
            self._thrust,
            navigator.progress,
            self._mission_start,
            *((task.phase, task.normal, task.force) if task else (Phase.NONE, ZERO, 0.0)),
        )
        due = max(self._unreported_for, abs(now - self._reported) / SECOND - 0.01) > _HEARTBEAT
        if flight == self._last_report and not due:
            return None
        self._last_report, self._reported, self._unreported_for = flight, now, 0.0
        return flight

    @property
    def _in_control(self) -> bool:
        return self._thrust > 0.0 and self._response != Response.HAND_OVER

    def _require(self, *modes: Mode) -> None:
        if self.mode not in modes:
            wanted = " or ".join(mode.name.lower() for mode in modes)
            raise RefusedError(f"the state is {self.mode.name.lower()}, and must be {wanted}")

    def _ready_to_leave(self) -> State:
        self._require(Mode.ARMED)
        if cause := self.health.why_not_arm(self.state) or self.health.why_not_take_off():
            raise RefusedError(cause)
        assert self.state is not None
        return self.state

    def _start_by_itself(self) -> None:
        if self._autostart:
            with suppress(RefusedError):
                if self.mode == Mode.ARMED:
                    self.start_mission()
                    self._autostart = False
                else:
                    self.arm()

    def _stand_down(self, mode: Mode, reason: str) -> None:
        self.mode, self._reason, self._response, self._thrust = mode, reason, Response.NONE, 0.0
        self._landing = None
        self._landed = False
        self.navigator.reset()

    def _answer(self, response: Response, reason: str) -> None:
        if self._thrust < 1.0:
            self._stand_down(Mode.DISARMED, reason)
        elif response > self._response:
            self._descend(Mode.FAILSAFE, reason)
            self._response, self._reason = response, reason

    def _descend(self, mode: Mode, reason: str) -> None:
        self.mode, self._landed = mode, self._landed or self._thrust < 1.0
        self.navigator.abort(reason)

    def _ramp(self, dt: float) -> bool:
        """Move the thrust between idle and hover; tell whether the vehicle is on the ground."""
        idle = self._limits.idle_thrust
        change = (1.0 - idle) * dt / self._limits.ramp_time
        if self._landed:
            self._thrust -= change
            if self._thrust <= idle:
                self._stand_down(Mode.DISARMED, self._reason or "landed")
        elif self._thrust < 1.0:
            self._thrust = 1.0 if self._thrust + change > 1.0 - 1e-9 else self._thrust + change
        else:
            return False
        return True

    def _fly(self, dt: float, state: State) -> None:
        self._flown_for += dt
        if self.navigator.task or self.mode in (Mode.TAKING_OFF, Mode.FLYING):
            self.navigator.step(dt, state, self._force_body)
            clear = state.position[2] > self.navigator.ground + _CLEAR_OF_GROUND
            if self.mode == Mode.TAKING_OFF and (clear or self._flown_for > _LONGEST_TAKE_OFF):
                self.mode = Mode.FLYING
            return
        if self._landing is None:
            self._landing = Landing(
                self.navigator.guidance, self._limits.landing_speed, self.navigator.ground
            )
        self._landed = self._landing.step(dt, state)
