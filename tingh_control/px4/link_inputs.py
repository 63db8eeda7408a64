"""What the link to PX4 hears from our own nodes."""

from tingh_control.model.vectors import is_sane
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Command, Flight, Mode, Response
from tingh_control.supervision.health import COMMANDS_STOPPED


class LinkInputs:
    """Holds the supervisor's flight state and the newest command, and knows when they are stale.

    Times are seconds on any steady clock.
    """

    def __init__(self, timeout: float) -> None:
        self.flight = Flight()
        self.flight_age, self._command_age = Timer(timeout, NEVER), Timer(timeout, NEVER)
        self._command: Command | None = None
        self._command_stamp = -1

    def on_command(self, now: float, stamp: int, command: Command) -> None:
        """Take a command. One that is repeated or not finite does not count."""
        if stamp != self._command_stamp and is_sane((*command.rotor_speeds, command.cant_angle)):
            self._command, self._command_stamp = command, stamp
            self._command_age.restart(now)

    def take_command(self) -> Command | None:
        """Return the command that has come since the last call, if one has."""
        command, self._command = self._command, None
        return command

    def wants_cut(self, now: float) -> bool:
        """Tell whether the supervisor is asking for the motors to be cut."""
        flight = self.flight
        is_asked = flight.response == Response.CUT_MOTORS or flight.mode == Mode.EMERGENCY_STOP
        return is_asked and not self.flight_age.has_run_out_at(now)

    def why_lost(self, now: float) -> str:
        """Return why our nodes cannot fly the vehicle, or an empty string."""
        if self.flight_age.has_run_out_at(now):
            return "flight/state is silent"
        if self.flight.response == Response.HAND_OVER:
            return self.flight.reason or "the supervisor handed over"
        return COMMANDS_STOPPED if self._command_age.has_run_out_at(now) else ""
