"""What PX4 has told us, and whether it is still telling."""

from tingh_control.px4.ownership import Ownership
from tingh_control.px4.protocol import OFFBOARD, VehicleStatus
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Arming, ArmingState

_STATUS_LIFE = 1.5  # s: PX4 sends its status twice a second, so two may be lost
_BACKLOG_TIME = 0.1  # s in which a link that resumes delivers what it had held up
_LINK_LOST = (
    "the link to PX4 is lost: check the agent and its cable; "
    "on Ethernet, a PX4 before 1.18 may need a reboot"
)
_BATTERY = {1: "low", 2: "critically low", 3: "nearly empty", 4: "failed"}  # PX4's numbers


class Autopilot:
    """Keeps PX4's last reports, and knows how far they can be relied on.

    The status comes too seldom to show a lost link in time, so the IMU's stream is watched too.
    Times are seconds on any steady clock.
    """

    def __init__(self, timeout: float) -> None:
        self.status, self._status_age = VehicleStatus(), Timer(_STATUS_LIFE, NEVER)
        self.ownership = Ownership()
        self.landed = self.lost_heartbeat = self.lacks_position = False
        self.battery = ""
        """What is wrong with it, if anything."""
        self._stream_age = Timer(timeout, NEVER)
        self._resumed_at = self._status_at = self._landed_at = NEVER  # their order is what counts
        self._clock: tuple[float, int] | None = None

    @property
    def in_offboard(self) -> bool:
        """Whether PX4 last said that it is in Offboard."""
        return self.status.mode == OFFBOARD

    def on_status(self, now: float, timestamp: int, status: VehicleStatus) -> None:
        """Offer a VehicleStatus."""
        self.status, self._status_at = status, now
        self._status_age.restart(now)
        self.ownership.on_status(now, status)
        self._set_clock(now, timestamp)

    def on_landed(self, now: float, landed: bool) -> None:
        """Offer a VehicleLandDetected."""
        self.landed, self._landed_at = landed, now

    @property
    def is_surely_landed(self) -> bool:
        """Whether PX4 says that it has landed, and has said so since the link last stalled."""
        return self.landed and self._landed_at >= self._resumed_at + _BACKLOG_TIME

    def on_stream(self, now: float, timestamp: int) -> None:
        """Note a sample of the IMU."""
        if self._is_stalled(now):
            self._resumed_at = now
        self._stream_age.restart(now)
        self._set_clock(now, timestamp)

    def on_battery(self, connected: bool, warning: int) -> None:
        """Offer a BatteryStatus. The thresholds are PX4's own."""
        self.battery = _BATTERY.get(warning, "") if connected else ""

    def silence(self, now: float) -> str:
        """Say what is not being heard, or return an empty string."""
        if not self._status_age.was_started:
            return "PX4 is silent: check the agent, px4.topic_prefix and the version of px4_msgs"
        if self._is_stalled(now):
            return _LINK_LOST
        return "PX4's vehicle_status is silent" if self._status_age.has_run_out_at(now) else ""

    def is_status_held_up(self, now: float) -> bool:
        """Tell whether the status may be from before a stall of the link."""
        return self._is_stalled(now) or self._status_at < self._resumed_at + _BACKLOG_TIME

    def is_status_fresh(self, now: float) -> bool:
        """Tell whether the status says what PX4 is doing now."""
        return not (self.silence(now) or self.is_status_held_up(now))

    def arming(self, now: float, is_being_armed: bool) -> Arming:
        """Return whether PX4 can turn the motors, and for whose flight."""
        if not self.is_status_fresh(now):
            return Arming(ArmingState.UNKNOWN, self.silence(now) or "the link to PX4 has stalled")
        if not self.status.armed:
            pending = Arming(ArmingState.ON_GROUND, "PX4 is being armed")
            return pending if is_being_armed else Arming()
        if not self.ownership.is_ours:
            return Arming(ArmingState.NOT_OURS, "PX4 is armed for a flight that we did not begin")
        if self.is_surely_landed:
            return Arming(ArmingState.ON_GROUND, "PX4 is still armed, on the ground")
        return Arming(ArmingState.IN_FLIGHT, "PX4 is still armed, and has not seen a landing")

    def who_took_over(self) -> str:
        """Say why PX4 is no longer armed in Offboard."""
        if not self.status.armed:
            return f"PX4 disarmed ({self.status.disarmed_by})"
        if not self.status.failsafe:
            return f"the pilot took over: PX4 is in {self.status.mode}"
        cause = ", having lost our heartbeat" if self.lost_heartbeat else ""
        return f"PX4's failsafe took over{cause}: it is in {self.status.mode}"

    def timestamp(self, now: float) -> int:
        """Return PX4's time in µs, as its own messages give it; 0, which PX4 reads as now, if none.

        PX4 judges a heartbeat by its stamp. On PX4's clock a held-up one is seen to be old, and no
        fresh one is, whatever our own clock does and with or without PX4's time synchronisation.
        """
        return self._clock[1] + round(1e6 * (now - self._clock[0])) if self._clock else 0

    def _set_clock(self, now: float, timestamp: int) -> None:
        if timestamp:
            self._clock = now, timestamp

    def _is_stalled(self, now: float) -> bool:
        return self._stream_age.was_started and self._stream_age.has_run_out_at(now)
