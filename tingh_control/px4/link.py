"""Taking the vehicle from PX4 and giving it back, as plain Python."""

from dataclasses import dataclass, field
from enum import Enum, auto

from tingh_control.px4.autopilot import Autopilot
from tingh_control.px4.link_inputs import LinkInputs
from tingh_control.px4.outputs import Px4Outputs, hand_over_angle
from tingh_control.px4.protocol import ACCEPTED, ARM, DISARM, HAND_OVER, TO_OFFBOARD, Request
from tingh_control.px4.voltage import Voltage
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import NEVER, ROUNDING, Timer
from tingh_control.signals.values import (
    LANDED,
    NO_THRUST,
    Alarm,
    Arming,
    Command,
    Flight,
    FlightPhase,
    Mode,
    Response,
)
from tingh_control.supervision.health import COMMANDS_STOPPED

_WARM_UP_TIME = 1.1  # s: PX4 accepts Offboard only after a second of heartbeats
_HANDSHAKE_TIME = 5.0  # s: a PX4 that has not armed by then has refused, as for its own checks
_RETRY_TIME = 0.2 - ROUNDING  # s between two requests: PX4 answers well within that
_CUT_RETRY_TIME = 0.05 - ROUNDING  # s between requests to disarm: a lost one must cost little
_HAND_OVER_TIME = 2.0  # s for which a mode is asked for: PX4's own failsafe has acted by then
# While PX4 is not heard, a cut is repeated for this long, in case it still hears us. After that it
# waits for a fresh status: the vehicle could be in a pilot's own flight when the link comes back.
_UNHEARD_CUT_TIME = 3.0  # s
_DETECTED_THRUST = 0.5  # of the hover thrust: PX4's land detector takes this much for flight
_LAND_DETECTOR_TIME = 0.3  # s in which it must have noticed that
_DISARMED = "disarmed"
_ORDINARY_ENDS = (_DISARMED, LANDED, NO_THRUST)
_ARMED_ALREADY = "PX4 is armed already: disarm it first"
_FALSELY_LANDED = (
    "PX4 says landed under thrust, and would drop the vehicle: is the thrust setpoint lost?"
)


class Link(Enum):
    """Who has the vehicle."""

    IDLE = auto()  # → ENGAGING, when the supervisor arms
    ENGAGING = auto()  # → ACTIVE, once PX4 is in Offboard and armed
    ACTIVE = auto()  # → RELEASED, on a cut, a hand-over, a silence, or a take-over by PX4 or pilot
    RELEASED = auto()  # → IDLE, once the release is done and the supervisor has disarmed


class Release(Enum):
    """What a released link is still asking of PX4, until PX4 shows it done."""

    DONE = auto()
    HAND_OVER = auto()  # `px4.handover_mode`; → LAND, if PX4 refuses that
    LAND = auto()  # → DONE if PX4 refuses that too: its own failsafe descends, once it misses us
    DISARM = auto()


@dataclass
class Traffic:
    """What to send to PX4 now."""

    heartbeat: bool | None = None
    """False withdraws Offboard control, whatever heartbeats came before."""
    motors: list[float] | None = None
    thrust: list[float] | None = None
    servos: list[float] | None = None
    requests: list[Request] = field(default_factory=list)


class Px4Link:
    """Flies the vehicle through PX4's Offboard mode, and carries out the supervisor's responses.

    PX4 keeps the last motor command for as long as the heartbeat goes on, so a heartbeat is
    sent only with a new command. After its own failsafe PX4 returns to Offboard on any heartbeat,
    so once released, the link sends none until both PX4 and the supervisor have disarmed.

    `inputs` holds what our nodes say, and `px4` what PX4 says. Times are seconds on any steady
    clock. A `simulated` link obeys only a simulation's supervisor, and any other only a real one.
    """

    def __init__(self, settings: Settings, outputs: Px4Outputs, simulated: bool = False) -> None:
        self._outputs, self._simulated, timeout = outputs, simulated, settings.supervisor.timeout
        self._mode_requests = {
            Release.HAND_OVER: HAND_OVER[settings.px4.handover_mode],
            Release.LAND: HAND_OVER["land"],
        }
        self._hand_over_servos = outputs.servos(hand_over_angle(settings))
        self.inputs, self.px4 = LinkInputs(timeout), Autopilot(timeout)
        self.voltage = Voltage(settings.px4.calibration_voltage)
        self.state, self._release, self.reason = Link.IDLE, Release.DONE, ""
        self.answer = ""
        """PX4's last answer to a request of ours."""
        self.is_trusted = False
        """Whether the last flight state was of our own kind: real, or else simulated."""
        self._last_flight, self._sent = Flight(), dict[int, Request]()
        self._warm_up, self._handshake = Timer(_WARM_UP_TIME), Timer(_HANDSHAKE_TIME)
        self._heartbeat, self._release_time = Timer(timeout), Timer(_HAND_OVER_TIME)
        self._retry, self._servo_retry = Timer(_RETRY_TIME, NEVER), Timer(_RETRY_TIME, NEVER)
        self._under_thrust = Timer(_LAND_DETECTOR_TIME, NEVER)
        self._saw_disarmed = self._is_falsely_landed = False
        self._has_moved_servo = False  # since PX4 last armed

    def on_flight(self, now: float, flight: Flight) -> None:
        """Take the supervisor's state."""
        self.is_trusted = flight.simulated == self._simulated
        self.inputs.flight_age.restart(now if self.is_trusted else NEVER)
        if not self.is_trusted:
            source = "a simulation or replay" if flight.simulated else "a real vehicle"
            self.reason = f"flight/state comes from {source}"
            return
        self.inputs.flight = flight
        # We may miss the commands before the supervisor has said why they stopped.
        if self.reason == COMMANDS_STOPPED and flight.response >= Response.HAND_OVER:
            self.reason = flight.cause or self.reason

    def on_answer(self, command: int, result: str) -> None:
        """Take PX4's answer to a command. If it refuses the hand-over mode, Land is tried."""
        request = self._sent.get(command)
        if request is None:
            return
        self.answer = f"{request.name} was {result}"
        if request == self._mode_requests.get(self._release) and result not in ACCEPTED:
            self._release = Release.DONE if request == HAND_OVER["land"] else Release.LAND
            self._retry.restart(NEVER)
            self.reason += f"; PX4 refused {request.name}"

    def step(self, now: float) -> Traffic:
        """Call this after each input, and on a timer."""
        command, traffic = self.inputs.take_command(), Traffic()
        was_active = self.state == Link.ACTIVE
        self._change_state(now)
        self.voltage.step(now, self.px4.status.armed)
        if self.state in (Link.IDLE, Link.RELEASED):
            if was_active and (self.px4.status.failsafe or self.px4.is_status_held_up(now)):
                # Our old heartbeats may be waiting in the link, and would bring PX4 back into
                # Offboard. In any other release it is enough that they stop.
                traffic.heartbeat = False
            if self._release == Release.DISARM:
                self._repeat_cut(now, traffic)
            elif self._release != Release.DONE:
                self._repeat_hand_over(now, traffic)
            self._hold_servo(now, traffic)
        elif command:
            self._fly(now, command, traffic)
        if traffic.motors:
            traffic.thrust = self._outputs.thrust(traffic.motors)
        return traffic

    def alarm(self, now: float) -> Alarm:
        """Return what the supervisor must answer, which on the ground keeps it from arming."""
        if self.state == Link.RELEASED:
            return Alarm(Response.HAND_OVER, self.reason)
        px4, cause = self.px4, ""
        if self.state == Link.IDLE:
            cause = px4.silence(now) or (_ARMED_ALREADY if px4.status.armed else "")
        elif self._is_falsely_landed:
            cause = _FALSELY_LANDED
        if px4.battery and not cause:
            cause = f"the battery is {px4.battery}"
        return Alarm(Response.LAND if cause else Response.NONE, cause)

    def arming(self, now: float) -> Arming:
        """Return whether PX4 can turn the motors, and whether they are ours to stop."""
        return self.px4.arming(now, self._is_being_armed())

    @property
    def error(self) -> str:
        """What has gone wrong in this flight, if anything."""
        if self.state == Link.RELEASED and self.reason not in _ORDINARY_ENDS:
            return self.reason
        return _FALSELY_LANDED if self._is_falsely_landed else ""

    def close(self, now: float) -> Traffic:
        """Give the vehicle up, as the bridge ends."""
        if self.state in (Link.ENGAGING, Link.ACTIVE):
            self._give_up(now, "the bridge ended", self.inputs.flight)
        return self.step(now)

    def _change_state(self, now: float) -> None:
        flight = self.inputs.flight
        last_flight, self._last_flight = self._last_flight, flight
        loss = self.inputs.why_lost(now) or self.px4.silence(now)
        if self.inputs.wants_cut(now) and self._may_cut():
            if self._release != Release.DISARM:
                self._start_release(now, flight.cause or _DISARMED, Release.DISARM)
        elif self.state == Link.IDLE:
            self._engage(now, loss)
        elif self.state != Link.RELEASED:
            self._keep_or_release(now, loss, last_flight)
        elif flight.mode == Mode.DISARMED and self._release == Release.DONE:
            self.state, self.reason, self._is_falsely_landed = Link.IDLE, "", False

    def _engage(self, now: float, loss: str) -> None:
        """Engage only on an arming that this link has seen happen, with PX4 disarmed."""
        flight = self.inputs.flight
        if flight.phase == FlightPhase.IDLING and self._saw_disarmed:
            self.reason, self.answer = loss or (_ARMED_ALREADY if self.px4.status.armed else ""), ""
            self.state = Link.RELEASED if self.reason else Link.ENGAGING
            for timer in (self._warm_up, self._handshake, self._heartbeat):
                timer.restart(now)
        is_fresh = not self.inputs.flight_age.has_run_out_at(now)
        self._saw_disarmed = is_fresh and flight.mode == Mode.DISARMED

    def _keep_or_release(self, now: float, loss: str, last_flight: Flight) -> None:
        """Decide what becomes of a link that is engaging or active."""
        is_armed = self.px4.status.armed
        was_ours = is_armed or self.state == Link.ACTIVE
        if was_ours and not (is_armed and self.px4.in_offboard):
            self._start_release(now, self.px4.who_took_over(), Release.DONE)
        elif loss or self.inputs.flight.mode == Mode.DISARMED:
            # A supervisor that restarts in flight reports disarmed. That must not cut the motors,
            # so the state before this one says whether the vehicle is in the air.
            self._give_up(now, loss or _DISARMED, last_flight)
        elif self._heartbeat.has_run_out_at(now):
            self._give_up(now, "the bridge was held up: is the computer overloaded?", last_flight)
        elif is_armed:
            self.state, self.px4.ownership.is_ours = Link.ACTIVE, True
        elif self._handshake.has_run_out_at(now):
            answer = self.answer or "no request was answered"
            reason = f"PX4 did not arm ({answer}): see its own checks"
            self._start_release(now, reason, Release.DISARM)

    def _give_up(self, now: float, reason: str, flight: Flight) -> None:
        """Hand over if the vehicle may be in the air, and disarm if it is surely on the ground."""
        release = Release.HAND_OVER if flight.is_airborne else Release.DISARM
        self._start_release(now, reason, release)

    def _start_release(self, now: float, reason: str, release: Release) -> None:
        self.state, self.reason, self._release = Link.RELEASED, reason, release
        limit = _UNHEARD_CUT_TIME if release == Release.DISARM else _HAND_OVER_TIME
        self._release_time = Timer(limit, now)
        self._retry.restart(NEVER)

    def _is_being_armed(self) -> bool:
        """Tell whether PX4, though it says disarmed, may be about to arm at our request."""
        return self.state == Link.ENGAGING or self.px4.ownership.is_pending

    def _may_cut(self) -> bool:
        """Tell whether the motors are ours to stop.

        Once a pilot has taken our flight over, only an emergency stop may cut them in the air.
        """
        px4 = self.px4
        if not px4.status.armed:
            return self._is_being_armed()
        is_emergency = self.inputs.flight.mode == Mode.EMERGENCY_STOP
        is_harmless = px4.status.wants_offboard or px4.is_surely_landed
        return px4.ownership.is_ours and (is_emergency or is_harmless)

    def _fly(self, now: float, command: Command, traffic: Traffic) -> None:
        px4, flight = self.px4, self.inputs.flight
        traffic.heartbeat = True
        self._heartbeat.restart(now)
        if px4.in_offboard:
            speeds = command.rotor_speeds if command.armed else None
            traffic.motors = self._outputs.motors(speeds, self.voltage.value)
            traffic.servos = self._outputs.servos(command.cant_angle)
            self._has_moved_servo = True
        if self.state == Link.ENGAGING and self._warm_up.has_run_out_at(now):
            self._ask(now, ARM if px4.in_offboard else TO_OFFBOARD, traffic)
        # A false "landed" in the ramp stops the take-off. In the air PX4 would soon disarm.
        if flight.phase == FlightPhase.IDLING or flight.thrust_scale < _DETECTED_THRUST:
            self._under_thrust.restart(now)
        is_aloft = flight.is_airborne and flight.mode != Mode.TAKING_OFF
        if px4.landed and (is_aloft or self._under_thrust.has_run_out_at(now)):
            self._is_falsely_landed = True

    def _repeat_hand_over(self, now: float, traffic: Traffic) -> None:
        is_still_ours = self.px4.status.armed and self.px4.in_offboard
        if self.px4.is_status_held_up(now):
            # The request would wait in the stalled link, and might then overrule the pilot.
            self._release_time.restart(now)
        elif is_still_ours and not self._release_time.has_run_out_at(now):
            self._ask(now, self._mode_requests[self._release], traffic)
        else:
            self._release = Release.DONE

    def _repeat_cut(self, now: float, traffic: Traffic) -> None:
        is_fresh = self.px4.is_status_fresh(now)
        if is_fresh and not self._may_cut():
            self._release = Release.DONE
        elif is_fresh or not self._release_time.has_run_out_at(now):
            self._ask(now, DISARM, traffic)
            if self.px4.in_offboard:
                traffic.motors = self._outputs.motors(None)

    def _hold_servo(self, now: float, traffic: Traffic) -> None:
        """Keep the servo at the one angle that PX4 can fly. It takes that setpoint in any mode."""
        self._has_moved_servo = self._has_moved_servo and self.px4.status.armed
        if self._has_moved_servo and self._servo_retry.has_run_out_at(now):
            traffic.servos = self._hand_over_servos
            self._servo_retry.restart(now)

    def _ask(self, now: float, request: Request, traffic: Traffic) -> None:
        """Send a request, unless one has only just been sent."""
        self._retry.limit = _CUT_RETRY_TIME if request == DISARM else _RETRY_TIME
        if self._retry.has_run_out_at(now):
            self._retry.restart(now)
            self._sent[request.command] = request
            traffic.requests.append(request)
            if request == ARM:
                self.px4.ownership.note_request(now)
