"""Whose flight PX4 is armed for."""

from tingh_control.px4.protocol import VehicleStatus
from tingh_control.signals.timing import NEVER, Timer

# PX4 reports an arming at once. A status that is this much later than our request, and still says
# disarmed, shows that the request was refused or lost.
_ARMING_ANSWERED = 0.5  # s
# The reasons for arming that mean the radio. Only those of PX4 1.16 were checked in its source.
_RADIO = ("stick gesture", "rc stick", "rc switch", "rc button")
_LANDING_MODES = ("auto land", "descend")


class Ownership:
    """Tells our flight from a pilot's own, so that we cut the motors of the first and no other.

    A flight lasts from one arming of PX4 to its disarming, whoever flies it meanwhile. It is ours
    if we asked for that arming. A bridge that has just started cannot remember that, so it takes a
    flight for ours if PX4 is as our nodes leave it when they end: not armed from the radio, and
    either meant to be in Offboard, or landing. Times are seconds on any steady clock.
    """

    def __init__(self) -> None:
        self.is_ours = False
        """Whether PX4 was armed for our flight when it last reported."""
        self._last: VehicleStatus | None = None
        self._request = Timer(_ARMING_ANSWERED, NEVER)

    @property
    def is_pending(self) -> bool:
        """Whether we have asked for an arming, and PX4 has not shown what became of it."""
        return self._request.was_started

    def note_request(self, now: float) -> None:
        """Note that we have asked PX4 to arm."""
        self._request.restart(now)

    def on_status(self, now: float, status: VehicleStatus) -> None:
        """Follow PX4's reports."""
        last, self._last = self._last, status
        if not status.armed:
            self.is_ours = False
            if self._request.has_run_out_at(now):
                self._request.restart(NEVER)
            return
        if last is None:
            is_left_by_us = status.wants_offboard or status.mode in _LANDING_MODES
            self.is_ours = is_left_by_us and status.armed_by not in _RADIO
        elif not last.armed or status.armed_at != last.armed_at:  # it may have re-armed unheard
            self.is_ours = self.is_pending and status.wants_offboard
        self._request.restart(NEVER)
