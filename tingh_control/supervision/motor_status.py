"""What the supervisor knows of whether the motors can turn."""

from tingh_control.settings.errors import RefusedError
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import SECOND, Arming, ArmingState

# Reports come at 25 Hz or more. This is long enough that a busy computer does not look silent.
_REPORT_LIFE = SECOND // 2  # ns
_UNHEARD = Arming(ArmingState.UNKNOWN, "the hardware's driver has not been heard yet")
_SILENT = Arming(ArmingState.UNKNOWN, "actuator/arming is silent: check the bridge")
_KILL_SWITCH = "use the kill switch"


class MotorStatus:
    """Keeps `stop`, `disarm` and the flight state truthful about the hardware.

    A driver such as the PX4 bridge has an armed state of its own, and reports it on
    `actuator/arming`. Any other driver stops the motors as soon as our commands tell it to.
    """

    def __init__(self, expects_driver: bool) -> None:
        self._report = _UNHEARD if expects_driver else Arming()
        self._is_new, self._age = False, Timer(_REPORT_LIFE, NEVER)

    def on_report(self, _: int, report: Arming) -> None:
        """Take the driver's report."""
        self._report, self._is_new = report, True

    def note_driver(self) -> None:
        """Note that a driver is there, which need not be one that reports its arming."""
        if self._report == _UNHEARD:
            self._report = Arming()

    def refresh(self, now: int) -> None:
        """Let the last report grow old. `now` is the time of arrival in nanoseconds."""
        if self._is_new:
            self._is_new = False
            self._age.restart(now)
        elif self._is_reported and self._age.has_run_out_at(now):
            self._report = _SILENT

    @property
    def _is_reported(self) -> bool:
        return self._is_new or self._age.was_started

    @property
    def awaits_cut(self) -> bool:
        """Whether a cut of the motors has yet to be confirmed by the driver."""
        is_settled = self._report.state in (ArmingState.DISARMED, ArmingState.NOT_OURS)
        return self._is_reported and not is_settled

    @property
    def caveat(self) -> str:
        """What must be said beside any claim that the motors are off, or an empty string."""
        state, message = self._report
        if state == ArmingState.UNKNOWN:
            return f"the motors may be armed, since {message}"
        return "" if state == ArmingState.DISARMED else message or "the hardware is armed"

    def refuse_if_not_ours(self) -> None:
        """Refuse to touch the motors of somebody else's flight."""
        if self._report.state == ArmingState.NOT_OURS:
            raise RefusedError(f"{self.caveat}, so its motors are left alone; {_KILL_SWITCH}")

    def refuse_unless_down(self) -> None:
        """Refuse to disarm a vehicle that we are not flying, unless it is known to be down."""
        self.refuse_if_not_ours()
        if self._report.state == ArmingState.IN_FLIGHT:
            raise RefusedError(f"{self.caveat}; wait until it has landed, or call stop")
        if self._report.state == ArmingState.UNKNOWN and self._is_reported:
            raise RefusedError(f"{self.caveat}; {_KILL_SWITCH}")

    def answer_to_cut(self) -> str:
        """Return the remark for a cut that may be delayed. Refuse if nobody can carry it out."""
        self.refuse_if_not_ours()
        if self._report == _SILENT:
            raise RefusedError(f"it stays in force, but {self.caveat}; {_KILL_SWITCH}")
        if self._report.state == ArmingState.UNKNOWN:
            return f"but not confirmed: {self.caveat}; {_KILL_SWITCH}"
        return ""
