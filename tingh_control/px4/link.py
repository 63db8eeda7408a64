"""Taking the vehicle from PX4 and giving it back, as plain Python."""

from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf

from tingh_control.model.vectors import is_sane
from tingh_control.px4.autopilot import Autopilot
from tingh_control.px4.outputs import Px4Outputs, hand_over_angle
from tingh_control.px4.protocol import ACCEPTED, ARM, DISARM, HAND_OVER, TO_OFFBOARD, Request
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import (
    LANDED,
    NO_THRUST,
    Alarm,
    Arming,
    ArmingState,
    Command,
    Flight,
    FlightPhase,
    Mode,
    Response,
)
from tingh_control.supervision.health import COMMANDS_STOPPED

_WARM_UP = 1.1  # s of heartbeat before PX4 accepts Offboard
_HANDSHAKE_TIME = 5.0
_RETRY = 0.2
_CUT_RETRY = 0.05  # s between requests to disarm: a lost one must not cost much time
_PARTING_TIME = 2.0
# While PX4 is not heard, a cut is repeated for this long, in case it still hears us. After that it
# waits for a fresh status: the vehicle could be in a pilot's own flight when the link comes back.
_UNHEARD_CUT_TIME = 3.0  # s
_LAND_DETECTOR_TIME = 0.3  # s in which PX4 must have noticed half of the hover thrust
_DISARMED = "disarmed"
_ORDINARY_ENDS = (_DISARMED, LANDED, NO_THRUST)
_ARMED_ALREADY = "PX4 is armed already: disarm it first"
_FALSELY_LANDED = (
    "PX4 says landed under thrust, and would drop the vehicle: is the thrust setpoint lost?"
)


class Link(Enum):
    """Who has the vehicle."""

    IDLE = auto()
    ENGAGING = auto()
    ACTIVE = auto()
    RELEASED = auto()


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
    """PX4 keeps the last motor command for as long as the heartbeat goes on, so a heartbeat is
    sent only with a new command. After its own failsafe PX4 returns to Offboard on any heartbeat,
    so once released, the link sends none until both PX4 and the supervisor have disarmed.

    Times are seconds on any steady clock. A `simulated` link obeys only a simulation's supervisor,
    and any other only a real one.
    """

    def __init__(self, settings: Settings, outputs: Px4Outputs, simulated: bool = False) -> None:
        self._outputs, self._timeout = outputs, settings.supervisor.timeout
        self._hand_over = HAND_OVER[settings.px4.handover_mode]
        self._hand_over_servos = outputs.servos(hand_over_angle(settings))
        self._simulated = simulated
        self.px4 = Autopilot(self._timeout)
        self.state, self.reason = Link.IDLE, ""
        self.answer = ""
        """PX4's last answer to a request of ours."""
        self.is_trusted = False
        """Whether the topics are this vehicle's, as far as the last flight state told."""
        self._flight = self._before = Flight()
        self._command_stamp = -1
        self._new: Command | None = None
        self._command_at = self._flight_at = self._beat_at = self._since = -inf
        self._asked_at = self._rested_at = self._idled_at = -inf
        self._saw_disarmed = self._falsely_landed = False
        self._has_flown = False  # since PX4 last armed
        self._asked: dict[int, Request] = {}
        self._parting: Request | None = None

    def on_command(self, now: float, stamp: int, command: Command) -> None:
        """Offer a command. One that is repeated or not finite does not count."""
        if stamp != self._command_stamp and is_sane((*command.rotor_speeds, command.cant_angle)):
            self._new, self._command_at, self._command_stamp = command, now, stamp

    def on_flight(self, now: float, flight: Flight) -> None:
        """Offer the supervisor's state."""
        self.is_trusted = flight.simulated == self._simulated
        if self.is_trusted:
            self._flight, self._flight_at = flight, now
            # We may miss the commands before the supervisor has said why they stopped.
            if self.reason == COMMANDS_STOPPED and flight.response >= Response.HAND_OVER:
                self.reason = flight.cause or self.reason
        else:
            source = "a simulation or replay" if flight.simulated else "a real vehicle"
            self._flight_at, self.reason = -inf, f"flight/state comes from {source}"

    def on_answer(self, command: int, result: str) -> None:
        """Offer PX4's answer to a command. If it refuses the hand-over mode, Land is tried."""
        request = self._asked.get(command)
        if request is None:
            return
        self.answer = f"{request.name} was {result}"
        if request == self._parting != DISARM and result not in ACCEPTED:
            self._parting, self._asked_at = HAND_OVER["land"], -inf
            if request == self._parting:  # PX4's own failsafe descends, once it misses us
                self._parting = None
            self.reason += f"; PX4 refused {request.name}"

    def step(self, now: float) -> Traffic:
        """Call this after each input, and on a timer."""
        command, self._new, traffic = self._new, None, Traffic()
        had_it = self.state == Link.ACTIVE
        self._change_state(now)
        if self.state in (Link.IDLE, Link.RELEASED):
            if had_it and (self.px4.status.failsafe or self.px4.is_status_held_up(now)):
                traffic.heartbeat = False  # ours may be waiting in the link, and still look fresh
            self._part(now, traffic)
            self._rest_servo(now, traffic)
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
        elif self._falsely_landed:
            cause = _FALSELY_LANDED
        cause = cause or (px4.battery and f"the battery is {px4.battery}")
        return Alarm(Response.LAND if cause else Response.NONE, cause)

    def arming(self, now: float) -> Arming:
        """Return whether PX4 can turn the motors, and whether they are ours to stop."""
        px4 = self.px4
        if not self._is_status_fresh(now):
            return Arming(ArmingState.UNKNOWN, px4.silence(now) or "the link to PX4 has stalled")
        if not px4.status.armed:
            if self._is_being_armed():
                return Arming(ArmingState.ON_GROUND, "PX4 is being armed")
            return Arming()
        if not px4.ownership.is_ours:
            return Arming(ArmingState.NOT_OURS, "PX4 is armed for a flight that we did not begin")
        if px4.is_surely_landed:
            return Arming(ArmingState.ON_GROUND, "PX4 is still armed, on the ground")
        return Arming(ArmingState.IN_FLIGHT, "PX4 is still armed, and has not seen a landing")

    @property
    def error(self) -> str:
        """What has gone wrong in this flight, if anything."""
        if self.state == Link.RELEASED and self.reason not in _ORDINARY_ENDS:
            return self.reason
        return _FALSELY_LANDED if self._falsely_landed else ""

    def close(self, now: float) -> Traffic:
        """Give the vehicle up, as the bridge ends."""
        if self.state in (Link.ENGAGING, Link.ACTIVE):
            self._give_up(now, "the bridge ended", self._flight)
        return self.step(now)

    def _fly(self, now: float, command: Command, traffic: Traffic) -> None:
        px4, flight = self.px4, self._flight
        traffic.heartbeat, self._beat_at = True, now
        if px4.in_offboard:
            traffic.motors = self._outputs.motors(command.rotor_speeds if command.armed else None)
            traffic.servos, self._has_flown = self._outputs.servos(command.cant_angle), True
        if self.state == Link.ENGAGING and now - self._since > _WARM_UP:
            self._ask(now, ARM if px4.in_offboard else TO_OFFBOARD, traffic)
        # Seen during the ramp, this stops the take-off. In the air PX4 would soon disarm.
        if flight.phase == FlightPhase.IDLING or flight.thrust_scale < 0.5:
            self._idled_at = now
        is_aloft = flight.is_airborne and flight.mode != Mode.TAKING_OFF
        if px4.landed and (is_aloft or now - self._idled_at > _LAND_DETECTOR_TIME):
            self._falsely_landed = True

    def _change_state(self, now: float) -> None:
        mode, loss, armed = self._flight.mode, self._loss(now), self.px4.status.armed
        before, self._before = self._before, self._flight
        if self._is_cut_wanted(now) and self._may_cut():
            if self._parting != DISARM:
                self._release(now, self._flight.cause or _DISARMED, DISARM)
        elif self.state == Link.IDLE:
            self._engage(now, loss)
        elif self.state == Link.RELEASED:
            if mode == Mode.DISARMED and self._parting is None:
                self.state, self.reason, self._falsely_landed = Link.IDLE, "", False
        elif (armed or self.state == Link.ACTIVE) and not (armed and self.px4.in_offboard):
            self._release(now, self._who_took_it(), None)
        elif loss or mode == Mode.DISARMED:
            # A supervisor that restarts in flight reports disarmed: that must not cut the motors.
            self._give_up(now, loss or _DISARMED, before)
        elif now - self._beat_at > self._timeout:
            self._give_up(now, "the bridge was held up: is the computer overloaded?", before)
        elif armed:
            self.state, self.px4.ownership.is_ours = Link.ACTIVE, True
        elif now - self._since > _HANDSHAKE_TIME:
            answer = self.answer or "no request was answered"
            self._release(now, f"PX4 did not arm ({answer}): see its own checks", DISARM)

    def _is_cut_wanted(self, now: float) -> bool:
        flight = self._flight
        is_asked = flight.response == Response.CUT_MOTORS or flight.mode == Mode.EMERGENCY_STOP
        return is_asked and now - self._flight_at <= self._timeout

    def _is_being_armed(self) -> bool:
        """Whether PX4, though it reports being disarmed, may be about to arm at our request."""
        return self.state == Link.ENGAGING or self.px4.ownership.is_pending

    def _may_cut(self) -> bool:
        """Tell whether the motors are ours to stop. Once a pilot has taken our flight over, only
        an emergency stop may cut them in the air."""
        px4 = self.px4
        if not px4.status.armed:
            return self._is_being_armed()
        is_emergency = self._flight.mode == Mode.EMERGENCY_STOP
        is_harmless = px4.status.wants_offboard or px4.is_surely_landed
        return px4.ownership.is_ours and (is_emergency or is_harmless)

    def _is_status_fresh(self, now: float) -> bool:
        return not (self.px4.silence(now) or self.px4.is_status_held_up(now))

    def _engage(self, now: float, loss: str) -> None:
        """Engage only on an arming that this link has seen happen, with PX4 disarmed."""
        mode = self._flight.mode
        if self._flight.phase == FlightPhase.IDLING and self._saw_disarmed:
            self.reason = loss or (_ARMED_ALREADY if self.px4.status.armed else "")
            self.state = Link.RELEASED if self.reason else Link.ENGAGING
            self._since, self._beat_at, self.answer = now, now, ""
        self._saw_disarmed = mode == Mode.DISARMED and now - self._flight_at < self._timeout

    def _loss(self, now: float) -> str:
        if now - self._flight_at > self._timeout:
            return "flight/state is silent"
        if self._flight.response == Response.HAND_OVER:
            return self._flight.reason or "the supervisor handed over"
        return COMMANDS_STOPPED if now - self._command_at > self._timeout else self.px4.silence(now)

    def _who_took_it(self) -> str:
        status = self.px4.status
        if not status.armed:
            return f"PX4 disarmed ({status.disarmed_by})"
        if not status.failsafe:
            return f"the pilot took over: PX4 is in {status.mode}"
        cause = ", having lost our heartbeat" * self.px4.lost_heartbeat
        return f"PX4's failsafe took over{cause}: it is in {status.mode}"

    def _release(self, now: float, reason: str, parting: Request | None) -> None:
        self.state, self.reason, self._parting = Link.RELEASED, reason, parting
        self._since, self._asked_at = now, -inf

    def _give_up(self, now: float, reason: str, flight: Flight) -> None:
        self._release(now, reason, self._hand_over if flight.is_airborne else DISARM)

    def _part(self, now: float, traffic: Traffic) -> None:
        """Repeat the last request until PX4 shows it done."""
        if self._parting == DISARM:
            self._cut(now, traffic)
        elif self._parting is None:
            return
        elif self.px4.is_status_held_up(now):
            # The request would wait in the stalled link, and might then overrule the pilot.
            self._since = now
        elif self.px4.status.armed and self.px4.in_offboard and now - self._since <= _PARTING_TIME:
            self._ask(now, self._parting, traffic)
        else:
            self._parting = None

    def _cut(self, now: float, traffic: Traffic) -> None:
        is_fresh = self._is_status_fresh(now)
        if is_fresh and not self._may_cut():
            self._parting = None
        elif is_fresh or now - self._since < _UNHEARD_CUT_TIME:
            self._ask(now, DISARM, traffic)
            if self.px4.in_offboard:
                traffic.motors = self._outputs.motors(None)

    def _rest_servo(self, now: float, traffic: Traffic) -> None:
        """PX4 flies one fixed geometry, and takes a servo setpoint in any mode."""
        self._has_flown = self._has_flown and self.px4.status.armed
        if self._has_flown and now - self._rested_at >= _RETRY:
            traffic.servos, self._rested_at = self._hand_over_servos, now

    def _ask(self, now: float, request: Request, traffic: Traffic) -> bool:
        if now - self._asked_at < (_CUT_RETRY if request == DISARM else _RETRY):
            return False
        self._asked_at, self._asked[request.command] = now, request
        if request == ARM:
            self.px4.ownership.note_request(now)
        traffic.requests.append(request)
        return True
