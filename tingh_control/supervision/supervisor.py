"""The flight states, and the answer to each loss."""

from collections.abc import Mapping
from contextlib import suppress
from typing import ClassVar

from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import ZERO, Wrench, add, force_of, is_sane, norm, subtract
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, Previous, ageing
from tingh_control.signals.values import (
    CAVEAT_MARK,
    LANDED,
    SECOND,
    Alarm,
    Command,
    Flight,
    Mode,
    Phase,
    Reference,
    Response,
    State,
)
from tingh_control.supervision.health import Health
from tingh_control.supervision.landing import Landing
from tingh_control.supervision.mission import Mission
from tingh_control.supervision.motor_status import MotorStatus
from tingh_control.supervision.navigator import Navigator
from tingh_control.supervision.orders import Orders
from tingh_control.supervision.requests import Requests
from tingh_control.supervision.takeoff_watch import TakeoffWatch
from tingh_control.supervision.trajectories import Motion

_HEARTBEAT = 0.035  # s after which an unchanged flight state is sent again
_START_TOLERANCE = 0.5  # m between the vehicle and a mission's first waypoint
_SLACK = 0.01  # m: a vehicle may stand right on the floor of the geofence
_CLEAR_OF_GROUND = 0.15  # m
_LONGEST_TAKE_OFF = 5.0  # s
_LOW = 0.4  # m: up to here, a take-off is given up by stopping the motors


class Supervisor(Stage):
    """Answers each state with a reference. It arms by itself only if it is `simulated`."""

    NAME: ClassVar = "supervisor"

    def wiring(self) -> Wiring:
        return Wiring(
            triggers=[
                Input(topics.STATE, self._on_state, depth=2),
                *self.requests.inputs(),
                Input(topics.ORDER, self._orders.hear, required=False, depth=16),
            ],
            side_inputs=[
                Input(topics.FILTERED, self._wrenches.put),
                Input(topics.READY, self._on_ready, required=False, depth=1),
                Input(topics.ARMING, self._motors.on_report, required=False, depth=1),
                Input(topics.ALARM, self.on_alarm, required=False, depth=1),
                Input(topics.COMMAND, self._commands.put),
                Input(topics.BLIND, self.health.on_blind, required=False, depth=1),
                Input(topics.ROTOR, self.health.on_rotor, required=False, depth=1),
                Input(topics.DOUBT, self.health.on_doubt, required=False, depth=8),
                Input(topics.DESIRED, self.health.on_desired, required=False, depth=1),
                Input(topics.SELECTION, self.health.on_selection, required=False, depth=1),
            ],
            outputs=[topics.FLIGHT, topics.REFERENCE, topics.CONTACT_PLAN, topics.ANSWER],
            services={
                "arm": self.arm,
                "disarm": self.disarm,
                "takeoff": self.take_off,
                "mission/start": self.start_mission,
                "land": self.land,
                "stop": self.stop,
            },
            timer=(self._on_timer, 1.5),
        )

    def __init__(
        self,
        settings: Settings,
        mission: Mission | None = None,
        simulated: bool = False,
        namespace: str = "",
    ) -> None:
        super().__init__()
        self._settings = settings
        self._limits, self._rate = settings.supervisor, settings.mocap.rate
        self._mission, self._simulated = mission, simulated
        self._landing: Landing | None = None
        self._landed = False
        self.health = Health(settings)
        self._motors = MotorStatus(self._limits.require_actuator_ready)
        self._mode_once_cut = Mode.DISARMED
        self.navigator = Navigator(settings, lut_for(settings), self.health)
        frames = body_frame(namespace), body_frame(""), settings.mocap.body.lstrip("/")
        self.requests = Requests(self, self.navigator, self._flying_state, frames)
        self._orders = Orders(self, lambda answer: self.publish(topics.ANSWER, 0, answer))
        self._watch: TakeoffWatch | None = None
        self._command: Command | None = None
        self._commands: Previous[Command] = Previous()
        self._wrenches: Previous[Wrench] = Previous()
        self._is_observed = settings.wrench_filter.source == "observer"
        self._said, self._just_stepped = "", False
        self._interval = Interval(self._rate)
        self.state: State | None = None
        self.stamp = self._mission_start = self._heard = self._reported = 0
        self._force_body = ZERO
        self._dt = self._flown_for = self._unreported_for = 0.0
        self._last_report: Flight | None = None
        self._autostart = self._simulated and self._mission is not None
        self._thrust = 0.0
        self.mode = Mode.DISARMED
        self._response: Response = Response.NONE
        self._stand_down(Mode.DISARMED, "")

    @property
    def flight(self) -> Flight:
        """The flight state."""
        navigator, task = self.navigator, self.navigator.task
        caveat = "" if self._thrust else self._motors.caveat
        return Flight(
            self.mode,
            self._response or (Response.HOLD if navigator.holding else Response.NONE),
            CAVEAT_MARK.join(filter(None, (self._reason or navigator.reason, caveat))),
            self._simulated,
            self._thrust,
            navigator.progress,
            self._mission_start,
            task.phase if task else Phase.NONE,
            task.normal if task else ZERO,
            task.force if task else 0.0,
        )

    def arm(self) -> None:
        """Spin the rotors at idle."""
        self._require(Mode.DISARMED)
        if self._response:
            raise RefusedError("pre-arm check: the hardware is still disarming")
        if cause := self.health.why_not_arm(self.state):
            raise RefusedError(f"pre-arm check: {cause}")
        self.mode, self._reason, self._thrust = Mode.ARMED, "", self._limits.idle_thrust

    def disarm(self) -> str:
        """Stop idling, or acknowledge a hand-over, an emergency stop or a stopped rotor."""
        if self._in_control:
            self._require(Mode.DISARMED, Mode.ARMED, Mode.EMERGENCY_STOP)
        else:
            self._motors.refuse_unless_down()
        self._stand_down(Mode.DISARMED, "")
        self.health.stopped_rotor = 0
        return self._motors.answer_to_cut()

    def take_off(self, height: float = 0.0) -> None:
        """Ramp the thrust up, and climb: by `supervisor.takeoff_height` unless told otherwise."""
        climb = height or self._limits.takeoff_height
        top = add(self._ready_to_leave().position, (0.0, 0.0, climb))
        if not self.health.room.contains(top):
            name = f"a climb of {height:g} m" if height else "supervisor.takeoff_height"
            raise RefusedError(f"{name} leads out of the geofence")
        self._leave()
        self.navigator.guidance.go_to(Motion(top))

    def start_mission(self) -> None:
        """Ramp the thrust up, and fly the scenario."""
        if self._mission is None:
            raise RefusedError("no scenario was given at start-up")
        mission, position = self._mission, self._ready_to_leave().position
        if mission.is_relative:
            mission = mission.starting_at(position, self.navigator.guidance.angles.value[2])
            if not all(self.health.room.contains(at, _SLACK) for at in mission.corners()):
                raise RefusedError("from here, the scenario's path leaves the geofence")
        distance = norm(subtract(position, mission.position_at(0.0).value))
        if distance > _START_TOLERANCE:
            raise RefusedError(
                f"the vehicle is {distance:.1f} m from the scenario's first waypoint"
            )
        self._leave()
        self._mission_start = self.stamp + round(self._limits.ramp_time * SECOND)
        self.navigator.fly(mission)

    def land(self) -> None:
        """Descend, and disarm on the ground."""
        self._require(Mode.TAKING_OFF, Mode.FLYING, Mode.LANDING)
        self._descend(Mode.LANDING, "landing was requested")

    def stop(self) -> str:
        """Cut the motors now, wherever the vehicle is."""
        if not self._in_control:
            self._motors.refuse_if_not_ours()
        self._stand_down(Mode.EMERGENCY_STOP, "stop was requested")
        return self._motors.answer_to_cut()

    def _on_ready(self, stamp: int, ready: bool) -> None:
        self.health.on_ready(stamp, ready)
        self._motors.note_driver()

    def on_alarm(self, _: int, alarm: Alarm) -> None:
        """Note what the hardware's driver asks for. It lapses unless it is repeated."""
        self.health.alarm = alarm._replace(reason=alarm.reason or "the hardware raised an alarm")
        self.health.alarm_age = 0.0

    def status(self) -> tuple[Mapping[str, object], str]:
        values = {"state": self._said, "last refusal": self.requests.refusal}
        if self.mode == Mode.DISARMED:
            values["pre-arm check"] = self.health.why_not_arm(self.state) or "passed"
        return values, self._said if self.mode >= Mode.FAILSAFE else ""

    def _on_state(self, stamp: int, state: State) -> None:
        if not state.is_sane():
            return
        if command := self._commands.take(stamp):
            self._command = command[1]
            self.health.note_command(command[0])
        # The observer's wrench answers a state as a command does. The sensor's does not.
        wrench = self._wrenches.take(stamp if self._is_observed else -1)
        if wrench and is_sane(wrench[1]):
            self._force_body, self.health.wrench_age = force_of(wrench[1]), 0.0
        reference, self._just_stepped = self._step(stamp, state), True
        if self._watch and self._command and not self._response:
            self._watch_take_off(self._watch, state, reference, self._command)
        self._report()
        self.publish(topics.REFERENCE, stamp, reference)
        self._orders.step()

    def _step(self, stamp: int, state: State) -> Reference:
        self._dt = dt = self._interval.step(stamp)
        self.state, self.stamp, self._heard = state, stamp, self.now
        self._unreported_for += dt
        self.health.step(stamp, ageing(dt, self._rate))
        guidance = self.navigator.guidance
        if self._in_control and (loss := self.health.loss(state, self.mode != Mode.ARMED)):
            self._answer(*loss)
        if self.mode == Mode.ARMED or not self._in_control:
            guidance.reset(state)
            self.health.room.start, self._flown_for = state.position, 0.0
            self._start_by_itself()
            return Reference(state.position, state.attitude)
        if self._landed and self._landing and self._landing.is_falling(state):
            self._landed, self._landing, self._thrust = False, None, 1.0
        if self._ramp(dt):
            return guidance.step(0.0)
        self._fly(dt, state)
        return guidance.step(dt)

    def _on_timer(self) -> None:
        """Notice that the states have stopped."""
        if self._just_stepped:
            self._just_stepped = False
            return
        now = self.now
        self._heard = min(self._heard, now)
        if self.state is not None and now - self._heard > self._limits.timeout * SECOND:
            self.state = None
            self.health.interrupt()
            if self._in_control:
                self._answer(Response.HAND_OVER, f"state is silent: {self.health.why_no_state}")
        self._report()
        self._orders.step()

    def _report(self) -> None:
        """Publish the flight state if it has changed or is due again."""
        self._motors.refresh(self.now)
        if self._response == Response.CUT_MOTORS and not self._motors.awaits_cut:
            self.mode, self._response = self._mode_once_cut, Response.NONE
        flight, task, now = self.flight, self.navigator.task, self.now
        due = max(self._unreported_for, abs(now - self._reported) / SECOND - 0.01) > _HEARTBEAT
        if flight == self._last_report and not due:
            return
        self.publish(topics.FLIGHT, self.stamp, flight)
        is_new_phase = self._last_report and flight.contact_phase != self._last_report.contact_phase
        if task and is_new_phase and task.phase in (Phase.TRANSIT, Phase.APPROACH):
            self.publish(topics.CONTACT_PLAN, self.stamp, task.plan)
        if flight != self._last_report and flight.describe() != self._said:
            self._said = flight.describe()
            self.log("error" if flight.mode >= Mode.FAILSAFE else "info", self._said)
        self._last_report, self._reported, self._unreported_for = flight, now, 0.0

    @property
    def _in_control(self) -> bool:
        return self._thrust > 0.0 and self._response != Response.HAND_OVER

    def _require(self, *modes: Mode) -> None:
        if self.mode not in modes:
            wanted = " or ".join(mode.name.lower() for mode in modes)
            why = f" ({self._reason})" if self._reason else ""
            raise RefusedError(f"the state is {self.mode.name.lower()}{why}, and must be {wanted}")

    def _ready_to_leave(self) -> State:
        self._require(Mode.ARMED)
        if self._response:
            raise RefusedError("the hardware is disarming")
        if cause := self.health.why_not_arm(self.state) or self.health.why_not_take_off():
            raise RefusedError(cause)
        assert self.state is not None
        return self.state

    def _flying_state(self) -> State:
        self._require(Mode.FLYING)
        assert self.state is not None
        return self.state

    def _leave(self) -> None:
        self.mode = Mode.TAKING_OFF
        if self._limits.check_takeoff:
            self._watch = TakeoffWatch(self._settings, self.health.room.start)

    def _watch_take_off(
        self, watch: TakeoffWatch, state: State, reference: Reference, command: Command
    ) -> None:
        watch.is_blind, watch.doubts_imu = self.health.is_blind, self.health.is_doubted(topics.IMU)
        cause = watch.step(self._dt, state, reference, command, self._thrust < 1.0)
        if cause and state.position[2] < self.health.room.start[2] + _LOW:
            self.mode = Mode.FAILSAFE
            self._stand_down(Mode.DISARMED, cause)
        elif cause:
            self._answer(Response.HAND_OVER, cause)
        elif watch.is_over or self._landed:
            self._watch = None

    def _start_by_itself(self) -> None:
        if self._autostart:
            with suppress(RefusedError):
                if self.mode == Mode.ARMED:
                    self.start_mission()
                    self._autostart = False
                else:
                    self.arm()

    def _stand_down(self, mode: Mode, reason: str) -> None:
        if self._thrust:
            self.health.note_disarming()
        self._reason, self._thrust, self._mode_once_cut = reason, 0.0, mode
        self._response = Response.CUT_MOTORS if self._motors.awaits_cut else Response.NONE
        if mode == Mode.EMERGENCY_STOP or not self._response:
            self.mode = mode
        self._landing = self._watch = None
        self._landed = False
        self.navigator.reset()

    def _answer(self, response: Response, reason: str) -> None:
        # A landing that has touched down keeps its ramp, in case that was not the ground.
        if self._thrust < 1.0 and not (self._landed and response == Response.LAND):
            self.mode = Mode.FAILSAFE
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
                self._stand_down(Mode.DISARMED, self._reason or LANDED)
        elif self._thrust < 1.0:
            self._thrust = 1.0 if self._thrust + change > 1.0 - 1e-9 else self._thrust + change
        else:
            return False
        return True

    def _fly(self, dt: float, state: State) -> None:
        self._flown_for += dt
        if self.mode == Mode.FLYING and self.navigator.is_due_to_land:
            self.land()
        if self.navigator.task or self.mode in (Mode.TAKING_OFF, Mode.FLYING):
            self.navigator.step(dt, state, self._force_body)
            clear = state.position[2] > self.health.room.start[2] + _CLEAR_OF_GROUND
            if self.mode == Mode.TAKING_OFF and (clear or self._flown_for > _LONGEST_TAKE_OFF):
                self.mode = Mode.FLYING
            return
        if self._landing is None:
            self._landing = Landing(
                self.navigator.guidance, self._limits.landing_speed, self.health.room.start[2]
            )
        self._landed = self._landing.step(dt, state)
