"""PX4's arm and Offboard handshake, as plain Python."""

from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf, radians

from tingh_control.control.px4_outputs import Px4Outputs
from tingh_control.control.signals import Command, Flight, Mode, Response
from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import clamp, is_sane
from tingh_control.settings.schema import Settings

ARMED, OFFBOARD = 2, 14  # of VehicleStatus
SET_MODE, ARM_DISARM = 176, 400  # of VehicleCommand
Request = tuple[int, float, float, float]
"""A VehicleCommand and its first three parameters."""

_TO_OFFBOARD: Request = (SET_MODE, 1.0, 6.0, 0.0)
_ARM: Request = (ARM_DISARM, 1.0, 0.0, 0.0)
_DISARM: Request = (ARM_DISARM, 0.0, 21196.0, 0.0)  # forced: PX4 may not know that it has landed
_MODES = {
    "land": (4, 6),
    "hold": (4, 3),
    "position": (3, 0),
    "altitude": (2, 0),
    "stabilized": (7, 0),
}

_WARM_UP = 1.1  # s of heartbeat before PX4 accepts Offboard
_HANDSHAKE_TIME = 5.0
_RETRY = 0.2
_PARTING_TIME = 2.0
_STATUS_LIFE = 1.5  # PX4 sends its status twice a second


class Link(Enum):
    """Who has the vehicle."""

    IDLE = auto()
    ENGAGING = auto()
    ACTIVE = auto()
    RELEASED = auto()


@dataclass
class Traffic:
    """What to send to PX4 now."""

    heartbeat: bool = False
    motors: list[float] | None = None
    thrust: list[float] | None = None
    servos: list[float] | None = None
    requests: list[Request] = field(default_factory=list)


class Px4Link:
    """PX4 keeps the last motor command for as long as the heartbeat goes on, so a heartbeat is
    sent only with a new command. Once released, the link stays so until the supervisor disarms.
    Times are seconds on any steady clock."""

    def __init__(self, settings: Settings, outputs: Px4Outputs) -> None:
        self._outputs, self._timeout = outputs, settings.supervisor.timeout
        main, sub = _MODES[settings.px4.handover_mode]
        self._hand_over: Request = (SET_MODE, 1.0, float(main), float(sub))
        sign = Airframe(settings.airframe).safe_sign
        angle, servo = sign * settings.px4.handover_tilt_deg, settings.servo
        self._hand_over_angle = radians(clamp(angle, servo.min_deg, servo.max_deg))
        self.reset()

    def reset(self) -> None:
        """Be idle, with nothing heard."""
        self.state, self.reason = Link.IDLE, ""
        self._flight = self._before = Flight()
        self._command_stamp = -1
        self._new: Command | None = None
        self._command_at = self._flight_at = self._status_at = self._asked_at = self._since = -inf
        self._armed = self._offboard = self._saw_disarmed = False
        self._parting: Request | None = None

    def on_command(self, now: float, stamp: int, command: Command) -> None:
        """Offer a command. One that is repeated or not finite does not count."""
        if stamp != self._command_stamp and is_sane((*command.rotor_speeds, command.cant_angle)):
            self._new, self._command_at, self._command_stamp = command, now, stamp

    def on_flight(self, now: float, flight: Flight) -> None:
        """Offer the supervisor's state. That of a simulation or replay does not count."""
        if flight.simulated:
            self._flight_at, self.reason = -inf, "flight/state comes from a simulation or replay"
        else:
            self._flight, self._flight_at = flight, now

    def on_status(self, now: float, arming_state: int, nav_state: int) -> None:
        """Offer PX4's VehicleStatus."""
        self._armed, self._offboard = arming_state == ARMED, nav_state == OFFBOARD
        self._status_at = now

    def step(self, now: float) -> Traffic:
        """Call this after each input, and on a timer."""
        command, self._new, traffic = self._new, None, Traffic()
        self._change_state(now)
        if self.state == Link.RELEASED:
            self._part(now, traffic)
        elif self.state != Link.IDLE and command:
            traffic.heartbeat = True
            if self._offboard:
                traffic.motors = self._outputs.motors(
                    command.rotor_speeds if command.armed else None
                )
                traffic.servos = self._outputs.servos(command.cant_angle)
            if self.state == Link.ENGAGING and now - self._since > _WARM_UP:
                self._ask(now, _ARM if self._offboard else _TO_OFFBOARD, traffic)
        if traffic.motors:
            traffic.thrust = self._outputs.thrust(traffic.motors)
        return traffic

    def _change_state(self, now: float) -> None:
        mode, loss = self._flight.mode, self._loss(now)
        before, self._before = self._before, self._flight
        if self.state == Link.IDLE:
            self._engage(now, loss)
        elif mode == Mode.EMERGENCY_STOP and before.mode != mode:
            self._release(now, "emergency stop", _DISARM)
        elif self.state == Link.RELEASED:
            if mode == Mode.DISARMED and self._parting is None:
                self.state = Link.IDLE
        elif (self._armed or self.state == Link.ACTIVE) and not (self._armed and self._offboard):
            self._release(now, "PX4 is not armed in Offboard: the pilot has it", None)
        elif loss or mode == Mode.DISARMED:
            # A supervisor that restarts in flight reports disarmed: that must not cut the motors.
            self._give_up(now, loss or "disarmed", before)
        elif self._armed:
            self.state = Link.ACTIVE
        elif now - self._since > _HANDSHAKE_TIME:
            self._release(now, "PX4 refused Offboard or arming: see its own checks", _DISARM)

    def _engage(self, now: float, loss: str) -> None:
        """Engage only on an arming that this link has seen happen, with PX4 disarmed."""
        mode = self._flight.mode
        if mode == Mode.ARMED and self._saw_disarmed:
            self.reason = loss or ("PX4 is armed already: disarm it first" if self._armed else "")
            self.state, self._since = Link.RELEASED if self.reason else Link.ENGAGING, now
        self._saw_disarmed = mode == Mode.DISARMED and now - self._flight_at < self._timeout

    def _loss(self, now: float) -> str:
        if now - self._flight_at > self._timeout:
            return "flight/state is silent"
        if self._flight.response == Response.HAND_OVER:
            return self._flight.reason or "the supervisor handed over"
        if now - self._command_at > self._timeout:
            return "actuator/command is silent"
        return "PX4's vehicle_status is silent" if now - self._status_at > _STATUS_LIFE else ""

    def _release(self, now: float, reason: str, parting: Request | None) -> None:
        self.state, self.reason, self._parting = Link.RELEASED, reason, parting
        self._since, self._asked_at = now, -inf

    def _give_up(self, now: float, reason: str, flight: Flight) -> None:
        self._release(now, reason, self._hand_over if flight.thrust_scale >= 1.0 else _DISARM)

    def _part(self, now: float, traffic: Traffic) -> None:
        """Repeat the last request until PX4 shows it done, never into a pilot's later flight."""
        if self._parting is None:
            return
        done = not self._armed or (self._parting != _DISARM and not self._offboard)
        if (done and self._status_at > self._since) or now - self._since > _PARTING_TIME:
            self._parting = None
        elif self._ask(now, self._parting, traffic) and self._offboard:
            if self._parting == _DISARM:
                traffic.motors = self._outputs.motors(None)
            else:
                traffic.servos = self._outputs.servos(self._hand_over_angle)

    def _ask(self, now: float, request: Request, traffic: Traffic) -> bool:
        if now - self._asked_at < _RETRY:
            return False
        self._asked_at = now
        traffic.requests.append(request)
        return True

    def close(self, now: float) -> Traffic:
        """Give the vehicle up, as the bridge ends."""
        if self.state in (Link.ENGAGING, Link.ACTIVE):
            self._give_up(now, "the bridge ended", self._flight)
        return self.step(now)
