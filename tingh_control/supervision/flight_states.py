"""The flight phase, and every way in which it changes."""

from tingh_control.settings.schema import SupervisorSettings
from tingh_control.signals.values import FlightPhase, Mode, Response

_ROUNDING = 1e-9  # of the thrust: so that a ramp of a whole number of periods ends in its last one


class FlightStates:
    """Holds the phase of the flight, and what `flight/state` says of it.

    The phase says what the rotors do. The mode is the state that users see: it also tells a
    landing that was asked for from a failsafe, and it says disarmed only once the hardware has.

        MOTORS_OFF → IDLING → SPOOLING_UP → AIRBORNE ⇄ SPOOLING_DOWN → MOTORS_OFF
                                            AIRBORNE → HANDED_OVER

    The motors can be cut in any phase.
    """

    def __init__(self, limits: SupervisorSettings) -> None:
        self._idle = limits.idle_thrust
        self._ramp_rate = (1.0 - limits.idle_thrust) / limits.ramp_time
        self.phase, self.mode = FlightPhase.MOTORS_OFF, Mode.DISARMED
        self.response, self.reason = Response.NONE, ""
        self.thrust_scale = 0.0
        """The share of the controller's wrench that is commanded."""

    @property
    def is_in_control(self) -> bool:
        """Whether the rotors turn, and on our commands."""
        return self.phase != FlightPhase.MOTORS_OFF and self.phase != FlightPhase.HANDED_OVER

    @property
    def is_navigating(self) -> bool:
        """Whether the vehicle is in the air, and neither landing nor in a failsafe."""
        return self.phase == FlightPhase.AIRBORNE and self.mode in (Mode.TAKING_OFF, Mode.FLYING)

    def arm(self) -> None:
        """Spin the rotors at idle."""
        self.phase, self.mode = FlightPhase.IDLING, Mode.ARMED
        self.reason, self.thrust_scale = "", self._idle

    def take_off(self) -> None:
        """Begin to ramp the thrust up."""
        self.phase, self.mode = FlightPhase.SPOOLING_UP, Mode.TAKING_OFF

    def spool_up(self, dt: float) -> None:
        """Raise the thrust for dt seconds. At its full size, the vehicle counts as airborne."""
        self.thrust_scale += self._ramp_rate * dt
        if self.thrust_scale > 1.0 - _ROUNDING:
            self.phase, self.thrust_scale = FlightPhase.AIRBORNE, 1.0

    def clear_the_ground(self) -> None:
        """End the take-off."""
        self.mode = Mode.FLYING

    def land(self) -> None:
        """Begin a landing that was asked for."""
        self.mode = Mode.LANDING
        if self.phase == FlightPhase.SPOOLING_UP:
            self.phase = FlightPhase.SPOOLING_DOWN

    def land_in_failsafe(self, reason: str) -> None:
        """Begin a landing that an event calls for."""
        self.mode, self.response, self.reason = Mode.FAILSAFE, Response.LAND, reason

    def spool_down(self, dt: float) -> bool:
        """Lower the thrust for dt seconds, on the ground. Tell whether it has come down to idle."""
        self.phase = FlightPhase.SPOOLING_DOWN
        self.thrust_scale -= self._ramp_rate * dt
        return self.thrust_scale <= self._idle

    def resume_descent(self) -> None:
        """Give the full thrust back: what held the vehicle up was not the ground."""
        self.phase, self.thrust_scale = FlightPhase.AIRBORNE, 1.0

    def hand_over(self, reason: str) -> None:
        """Leave the vehicle to the autopilot."""
        self.phase, self.mode = FlightPhase.HANDED_OVER, Mode.FAILSAFE
        self.response, self.reason = Response.HAND_OVER, reason

    def cut_motors(self, mode: Mode, reason: str) -> None:
        """Stop the motors. The flight state has this mode until `confirm_cut`."""
        self.phase, self.thrust_scale = FlightPhase.MOTORS_OFF, 0.0
        self.mode, self.response, self.reason = mode, Response.CUT_MOTORS, reason

    def confirm_cut(self) -> None:
        """Note that the hardware has disarmed. An emergency stop stays until it is acknowledged."""
        self.response = Response.NONE
        if self.mode != Mode.EMERGENCY_STOP:
            self.mode = Mode.DISARMED
