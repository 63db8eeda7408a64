"""The supervisor: it takes requests, and carries out the failsafe table's responses."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import ClassVar

from tingh_control.guidance.geofence import Geofence
from tingh_control.guidance.landing import Landing
from tingh_control.guidance.mission import Mission
from tingh_control.guidance.navigator import Navigator
from tingh_control.guidance.orders import Orders
from tingh_control.guidance.requests import Requests
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import ZERO, add, force_of, norm, subtract
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.events import Event, Events
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, Timer
from tingh_control.signals.values import (
    CAVEAT_MARK,
    LANDED,
    NO_THRUST,
    SECOND,
    Flight,
    FlightPhase,
    Mode,
    Reference,
    Response,
    State,
)
from tingh_control.supervision.announcer import Announcer
from tingh_control.supervision.failsafe_table import Action, Clears, Situation
from tingh_control.supervision.failsafes import Decision, Failsafes
from tingh_control.supervision.flight_states import FlightStates
from tingh_control.supervision.monitors import Monitors
from tingh_control.supervision.motor_status import MotorStatus

_START_TOLERANCE = 0.5  # m from a mission's first waypoint: further off, it is the wrong mission
_SLACK = 0.01  # m: a vehicle may stand right on the floor of the geofence
_CLEAR_OF_GROUND = 0.15  # m: from here on the legs are clear, and the vehicle takes requests
_LONGEST_TAKE_OFF = 5.0  # s after which it takes requests anyway, as on a mission that stays low
_TIMER_PERIODS = 1.5  # periods: the timer fires only when a state is overdue


class Supervisor(Stage):
    """Answers each state with a reference. It arms by itself only if it is `simulated`.

    With each state, `Monitors` raise events, `Failsafes` looks them up in the table, and
    `_carry_out` acts on the most severe. The flight phase is held in `FlightStates`.
    """

    NAME: ClassVar = "supervisor"

    def wiring(self) -> Wiring:
        services: dict[str, Callable[[], str | None]] = {
            "arm": self.arm,
            "disarm": self.disarm,
            "takeoff": self.take_off,
            "mission/start": self.start_mission,
            "hold": self.hold,
            "land": self.land,
            "stop": self.stop,
        }
        return Wiring(
            triggers=[
                Input(topics.STATE, self._on_state, depth=2),
                *self.requests.inputs(),
                Input(topics.ORDER, self._orders.hear, required=False, depth=16),
            ],
            side_inputs=[
                Input(topics.READY, self._on_ready, required=False, depth=1),
                Input(topics.ARMING, self._motors.on_report, required=False, depth=1),
                *self.monitors.inputs(),
            ],
            outputs=[
                topics.FLIGHT,
                topics.REFERENCE,
                topics.ACCEPTED_GOAL,
                topics.CONTACT_PLAN,
                topics.CONTACT_RESULT,
                topics.ANSWER,
            ],
            services={name: self.requests.telling(name, call) for name, call in services.items()},
            timer=(self._on_timer, _TIMER_PERIODS),
        )

    def __init__(
        self,
        settings: Settings,
        mission: Mission | None = None,
        simulated: bool = False,
        namespace: str = "",
    ) -> None:
        super().__init__()
        self._settings, self._limits = settings, settings.supervisor
        self._mission, self._simulated = mission, simulated
        self.geofence = Geofence(settings)
        self.monitors, self.failsafes = Monitors(settings, self.geofence), Failsafes()
        self.states = FlightStates(self._limits)
        self.navigator = Navigator(settings, lut_for(settings), self.geofence)
        frames = body_frame(namespace), body_frame(""), settings.mocap.body.lstrip("/")
        timeout = self._limits.stream_timeout
        self.requests = Requests(self, self.navigator, self._flying_state, frames, timeout)
        self._orders = Orders(self, lambda answer: self.publish(topics.ANSWER, 0, answer))
        self._motors = MotorStatus(self._limits.require_actuator_ready)
        self._announcer, self._interval = Announcer(self), Interval(settings.mocap.rate)
        self._take_off_time = Timer(_LONGEST_TAKE_OFF)
        self._landing: Landing | None = None
        self.state: State | None = None
        self._reference = Reference()
        self.stamp = self._mission_start = 0
        self._state_age = Timer(self._limits.timeout * SECOND)
        self._just_stepped = False
        self._autostart = simulated and mission is not None

    @property
    def mode(self) -> Mode:
        """The state that users see."""
        return self.states.mode

    @property
    def flight(self) -> Flight:
        """The flight state."""
        states, navigator, task = self.states, self.navigator, self.navigator.task
        reason = states.reason or navigator.reason
        if states.phase == FlightPhase.MOTORS_OFF and (caveat := self._motors.caveat):
            reason = f"{reason or NO_THRUST}{CAVEAT_MARK}{caveat}"
        return Flight(
            states.mode,
            states.response or (Response.HOLD if navigator.holding else Response.NONE),
            reason,
            self._simulated,
            states.thrust_scale,
            navigator.progress,
            self._mission_start,
            navigator.contact_phase,
            task.normal if task else ZERO,
            task.force if task else 0.0,
        )

    def arm(self) -> None:
        """Spin the rotors at idle."""
        self._require(Mode.DISARMED)
        if cause := self._why_not_arm():
            raise RefusedError(f"pre-arm check: {cause}")
        self.states.arm()

    def disarm(self) -> str:
        """Stop idling, or acknowledge a hand-over, an emergency stop or a defect."""
        if self.states.is_in_control and self.mode != Mode.ARMED:
            raise RefusedError(f"the state is {self.flight.describe()}; land first, or call stop")
        if not self.states.is_in_control:
            self._motors.refuse_unless_down()
        self._cut_motors(Mode.ARMED, "")
        self.failsafes.acknowledge()
        self.monitors.health.stopped_rotor.forget()
        return self._motors.answer_to_cut()

    def take_off(self, height: float = 0.0) -> None:
        """Ramp the thrust up, and climb: by `supervisor.takeoff_height` unless told otherwise."""
        climb = height or self._limits.takeoff_height
        top = add(self._ready_to_leave().position, (0.0, 0.0, climb))
        if not self.geofence.contains(top):
            name = f"a climb of {height:g} m" if height else "supervisor.takeoff_height"
            raise RefusedError(f"{name} leads out of the geofence")
        self._leave(on_stand=False)
        self.navigator.guidance.go_to(Motion(top))

    def start_mission(self) -> None:
        """Ramp the thrust up, and fly the scenario."""
        if self._mission is None:
            raise RefusedError("no scenario was given at start-up")
        mission, position = self._mission, self._ready_to_leave().position
        on_stand = self._simulated and mission.positions.values[0][2] > 0.0
        if mission.is_relative:
            mission = mission.starting_at(position, self.navigator.guidance.angles.value[2])
            if not all(self.geofence.contains(at, _SLACK) for at in mission.corners()):
                raise RefusedError("from here, the scenario's path leaves the geofence")
        distance = norm(subtract(position, mission.position_at(0.0).value))
        if distance > _START_TOLERANCE:
            raise RefusedError(
                f"the vehicle is {distance:.1f} m from the scenario's first waypoint"
            )
        self._leave(on_stand)
        self._mission_start = self.stamp + round(self._limits.ramp_time * SECOND)
        self.navigator.fly(mission)

    def hold(self) -> None:
        """End whatever is being flown, let go of a wall, and hover."""
        self._require(Mode.FLYING)
        self.navigator.stop("a hold was requested")

    def land(self) -> None:
        """Descend, and disarm on the ground."""
        self._require(Mode.TAKING_OFF, Mode.FLYING, Mode.LANDING)
        self.states.land()
        self.navigator.abort("landing was requested")

    def stop(self) -> str:
        """Cut the motors now, wherever the vehicle is."""
        if not self.states.is_in_control:
            self._motors.refuse_if_not_ours()
        self._respond({Event.STOP_REQUESTED: ""})
        return self._motors.answer_to_cut()

    def status(self) -> tuple[Mapping[str, object], str]:
        message = self._announcer.message
        values = {
            "state": message,
            "phase": self.states.phase.name.lower().replace("_", " "),
            "warnings": "; ".join(self._announcer.warnings) or "none",
            "last refusal": self.requests.refusal,
        }
        if self.mode == Mode.DISARMED:
            values["pre-arm check"] = self._why_not_arm() or "passed"
        return values, message if self.mode >= Mode.FAILSAFE else ""

    def _on_ready(self, stamp: int, ready: bool) -> None:
        self.monitors.health.on_ready(stamp, ready)
        self._motors.note_driver()

    def _on_state(self, stamp: int, state: State) -> None:
        if not state.is_sane():
            return
        dt = self._interval.step(stamp)
        self.state, self.stamp, self._just_stepped = state, stamp, True
        self._state_age.restart(self.now)
        self._announcer.advance(dt)
        self.requests.step(stamp)
        phase, contact_phase = self.states.phase, self.navigator.contact_phase
        events = self.monitors.step(stamp, dt, state, self._reference, phase, contact_phase)
        self._respond_to_monitors(events)
        reference, take_off = self._next_reference(dt, state), self.monitors.take_off
        is_planned = self.navigator.guidance.mission is not None
        self._reference = take_off.shaped(reference, is_planned) if take_off else reference
        self._announce()
        self.publish(topics.REFERENCE, stamp, self._reference)
        self._orders.step()

    def _on_timer(self) -> None:
        """Notice that the states have stopped."""
        if self._just_stepped:
            self._just_stepped = False
            return
        if self.state is not None and self._state_age.has_run_out_at(self.now):
            self.state = None
            self.monitors.health.interrupt()
            if self.states.is_in_control:
                self._respond({Event.STATE_SILENT: self.monitors.health.why_no_state})
        self._announce()
        self._orders.step()

    def _announce(self) -> None:
        self._motors.refresh(self.now)
        self._confirm_cut()
        self._announcer.announce(self.stamp, self.flight, self.navigator)

    def _respond_to_monitors(self, events: Events) -> None:
        """Respond to the monitors' events, and end what lasts only as long as its event."""
        decisions = self._respond(events)
        self._announcer.warn([each.reason for each in decisions if each.action == Action.WARN])
        is_held = bool(decisions) and decisions[0].action >= Action.HOLD
        self.navigator.refusal = decisions[0].reason if is_held else ""
        if not is_held:
            self.navigator.resume()

    def _respond(self, events: Events) -> list[Decision]:
        """Carry out the most severe response, and return them all."""
        decisions = self.failsafes.decide(events, self._situation()) if events else []
        for decision in decisions:
            if not self._is_already_met(decision):
                self._carry_out(decision)
                break
        return decisions

    def _is_already_met(self, decision: Decision) -> bool:
        """A landing that has touched down keeps its ramp, in case that was not the ground."""
        only_lands = decision.row.actions[Situation.IN_FLIGHT] == Action.LAND
        return only_lands and self.states.phase == FlightPhase.SPOOLING_DOWN

    def _situation(self) -> Situation:
        if self.states.phase != FlightPhase.AIRBORNE:
            return Situation.ON_GROUND
        if self.navigator.task or self.navigator.contact_phase:
            return Situation.IN_CONTACT
        is_taking_off = self.monitors.is_taking_off(self.state)
        return Situation.TAKE_OFF if is_taking_off else Situation.IN_FLIGHT

    def _carry_out(self, decision: Decision) -> None:
        action, row, reason = decision
        states, navigator = self.states, self.navigator
        if action == Action.CUT_MOTORS:
            is_emergency = row.event == Event.STOP_REQUESTED
            self._cut_motors(Mode.EMERGENCY_STOP if is_emergency else Mode.FAILSAFE, reason)
        elif action == Action.HAND_OVER:
            states.hand_over(reason)
            navigator.abandon()
        elif action == Action.LAND and states.response != Response.LAND:
            states.land_in_failsafe(reason)
            navigator.abort(reason)
        elif action == Action.END_CONTACT:
            navigator.abort(reason)
        elif action == Action.HOLD and states.is_navigating:
            if row.clears == Clears.WITH_CAUSE:
                navigator.pause(reason)
            else:
                navigator.give_up(reason)

    def _cut_motors(self, mode: Mode, reason: str) -> None:
        """Stop the motors. The flight state has `mode` until the hardware has disarmed."""
        if self.states.phase != FlightPhase.MOTORS_OFF:
            self.monitors.health.note_disarming()
        self.states.cut_motors(mode, reason)
        self._landing = self.monitors.take_off = None
        self.navigator.reset()
        self._confirm_cut()

    def _confirm_cut(self) -> None:
        if self.states.response == Response.CUT_MOTORS and not self._motors.awaits_cut:
            self.states.confirm_cut()

    def _next_reference(self, dt: float, state: State) -> Reference:
        states, guidance, landing = self.states, self.navigator.guidance, self._landing
        if states.phase == FlightPhase.IDLING or not states.is_in_control:
            guidance.reset(state)
            self.geofence.take_off_point = state.position
            self._start_by_itself()
            return Reference(state.position, state.attitude)
        if states.phase == FlightPhase.SPOOLING_UP:
            states.spool_up(dt)
            return guidance.step(0.0)
        if states.phase == FlightPhase.SPOOLING_DOWN and landing and landing.is_falling(state):
            states.resume_descent()
            self._landing = None
        if states.phase == FlightPhase.SPOOLING_DOWN:
            self._spool_down(dt)
            return guidance.step(0.0)
        if states.is_navigating or self.navigator.task:
            return self._navigate(dt, state)
        self._descend(dt, state)
        return guidance.step(dt)

    def _navigate(self, dt: float, state: State) -> Reference:
        navigator, take_off = self.navigator, self.monitors.take_off
        self._respond(navigator.step(dt, state, force_of(self.monitors.external)))
        if self.mode == Mode.TAKING_OFF:
            self._take_off_time.advance(dt)
            is_clear = state.position[2] > self.geofence.take_off_point[2] + _CLEAR_OF_GROUND
            if is_clear or self._take_off_time.has_run_out:
                self.states.clear_the_ground()
        if self.states.is_navigating and navigator.is_due_to_land:
            self.land()
        if take_off:
            navigator.guidance.raise_slow_start(take_off.least_rise)
        return navigator.guidance.step(dt)

    def _descend(self, dt: float, state: State) -> None:
        if self._landing is None:
            ground = self.geofence.take_off_point[2]
            self._landing = Landing(self._settings, self.navigator.guidance, ground)
        if self._landing.step(dt, state):
            self._spool_down(dt)

    def _spool_down(self, dt: float) -> None:
        self.monitors.take_off = None
        if self.states.spool_down(dt):
            self._cut_motors(self.mode, self.states.reason or LANDED)

    def _require(self, *modes: Mode) -> None:
        is_stopping = self.states.response == Response.CUT_MOTORS
        if self.mode not in modes or is_stopping:
            now, *allowed = (mode.name.lower().replace("_", " ") for mode in (self.mode, *modes))
            state = "disarming" if is_stopping and self.mode in modes else now
            why = f" ({self.flight.reason})" if self.states.reason or is_stopping else ""
            raise RefusedError(f"the state is {state}{why}, and must be {' or '.join(allowed)}")

    def _why_not_arm(self) -> str:
        return self.failsafes.why_not_arm(self.monitors.before_take_off(self.state))

    def _ready_to_leave(self) -> State:
        self._require(Mode.ARMED)
        events = self.monitors.before_take_off(self.state)
        if cause := self.failsafes.why_not_arm(events) or self.failsafes.why_not_take_off(events):
            raise RefusedError(cause)
        assert self.state is not None
        return self.state

    def _flying_state(self) -> State:
        self._require(Mode.FLYING)
        assert self.state is not None
        return self.state

    def _leave(self, on_stand: bool) -> None:
        self.states.take_off()
        self.monitors.begin_flight(on_stand)
        self._take_off_time.restart()

    def _start_by_itself(self) -> None:
        if self._autostart:
            with suppress(RefusedError):
                if self.mode == Mode.ARMED:
                    self.start_mission()
                    self._autostart = False
                else:
                    self.arm()
