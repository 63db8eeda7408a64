"""What can be seen of the link to PX4: rates, gaps, and whether both ends speak alike."""

from collections.abc import Mapping

from tingh_control.signals.timing import NEVER, Timer

_WINDOW = 2_000_000  # µs of PX4's time over which the stream is judged: two hundred samples
_LONGEST_BREAK = 1_000_000  # µs: a longer step of the stamps is a lost link or a reset clock
_LEAST_COVERED = 0.85  # of the time: the link's own limit of 100 Hz may drop a tenth of the samples
_SHORT_MEAN = 8000  # µs: a sample that is a mean over less was not made for a link of 100 Hz
_KEEP_ALIVE = 0.25  # s: after a second without any message, PX4 blocks the link to ping the agent
_LAND_DETECTOR_DUE = 3.0  # s after the first status: it reports once a second
_FNV_START, _FNV_PRIME = 0x811C9DC5, 0x1000193  # of the 32-bit FNV-1a hash
_PX4_TYPES = {"float": "float32", "double": "float64", "boolean": "bool"}


class StreamMeter:
    """Measures the IMU's stream, which is the link's fastest. Each figure is the last window's."""

    def __init__(self) -> None:
        self._first = self._last = self._count = self._covered = 0
        self._arrived = self._gap = 0.0
        self.rate = self.coverage = self.longest_gap = self._mean_span = 0.0
        """In Hz; the share of the time that the samples are means over; in s, between arrivals."""

    def take(self, now: float, timestamp: int, span: int) -> None:
        """Take a sample that arrived at `now`. Its stamp, and what it is a mean over, are in µs."""
        if 0 < timestamp - self._last < _LONGEST_BREAK:
            self._count, self._covered = self._count + 1, self._covered + span
            self._gap = max(self._gap, now - self._arrived)
        else:
            self._restart(timestamp)
        self._last, self._arrived = timestamp, now
        if (elapsed := timestamp - self._first) >= _WINDOW:
            self.rate, self.coverage = 1e6 * self._count / elapsed, self._covered / elapsed
            self.longest_gap, self._mean_span = self._gap, self._covered / self._count
            self._restart(timestamp)

    def warning(self) -> str:
        """Say why a part of the vibration aliases, or return an empty string."""
        if not 0.0 < self.coverage < _LEAST_COVERED:
            return ""
        if self._mean_span < _SHORT_MEAN:
            return (
                "PX4's IMU samples are too short, so vibration aliases: set IMU_INTEG_RATE to 100"
            )
        return "the link to PX4 loses messages: a serial one needs 921600 baud or more"

    def _restart(self, timestamp: int) -> None:
        self._first, self._count, self._covered, self._gap = timestamp, 0, 0, 0.0


class FormatCheck:
    """Asks PX4 for the hash of each message, and holds it against that of our px4_msgs.

    DDS matches only the names of types, so another version's fields would be misread silently.
    The questions go on whenever nothing else is sent, since they also keep PX4's client awake.
    """

    def __init__(self) -> None:
        self._ours: dict[str, int] = {}
        self._theirs: dict[str, int] = {}
        self._asked = 0
        self._quiet, self._retry = Timer(_KEEP_ALIVE, NEVER), Timer(_KEEP_ALIVE, NEVER)

    def expect(self, topic: str, fields: Mapping[str, str]) -> None:
        """Add a topic, with its fields' types by their names, as rclpy gives them."""
        self._ours[topic] = message_hash(fields)

    def note_traffic(self, now: float) -> None:
        """Note that something has been sent to PX4."""
        self._quiet.restart(now)

    def question(self, now: float) -> str:
        """Return the topic to ask about now, or an empty string."""
        unknown = [topic for topic in self._ours if topic not in self._theirs]
        if not (self._retry.has_run_out_at(now) and (unknown or self._quiet.has_run_out_at(now))):
            return ""
        self._retry.restart(now)
        self._asked += 1
        return (unknown or list(self._ours))[self._asked % len(unknown or self._ours)]

    def on_answer(self, topic: str, found: int) -> None:
        """Take PX4's hash, which is 0 for a topic that it lacks."""
        if topic in self._ours:
            self._theirs[topic] = found

    @property
    def is_complete(self) -> bool:
        """Whether PX4 has answered for every topic."""
        return len(self._theirs) == len(self._ours)

    def warning(self) -> str:
        """Name the messages that differ, or return an empty string."""
        differing = sorted(
            name for name, found in self._theirs.items() if found != self._ours[name]
        )
        if not differing:
            return ""
        return f"px4_msgs differs from the firmware in {', '.join(differing)}: build its own branch"


class LandDetectorCheck:
    """Notices a PX4 that does not send `vehicle_land_detected`, as version 1.15 does not."""

    def __init__(self) -> None:
        self._wait, self._was_heard = Timer(_LAND_DETECTOR_DUE, NEVER), False
        self._is_overdue = False

    def on_status(self, now: float) -> None:
        """Note that the link works."""
        if not self._wait.was_started:
            self._wait.restart(now)
        self._is_overdue = self._wait.has_run_out_at(now)

    def on_report(self) -> None:
        """Note that the land detector has been heard."""
        self._was_heard = True

    def warning(self) -> str:
        """Say what is lost without it, or return an empty string."""
        if self._was_heard or not self._is_overdue:
            return ""
        return (
            "PX4 does not send vehicle_land_detected, so a false landing would go unnoticed: "
            "use PX4 1.16 or later, or add that topic to its dds_topics.yaml"
        )


def message_hash(fields: Mapping[str, str]) -> int:
    """Return the hash that PX4 has for a message without nested types."""
    found = _FNV_START
    for name, kind in fields.items():
        base, bracket, size = kind.partition("[")
        for byte in f"{_PX4_TYPES.get(base, base)}{bracket}{size} {name}\n".encode():
            found = ((found ^ byte) * _FNV_PRIME) & 0xFFFFFFFF
    return found


def px4_release(status_version: int, battery_version: int) -> str:
    """Return the release whose VehicleStatus and BatteryStatus have these `MESSAGE_VERSION`s."""
    if status_version > 1:
        return "1.18 or later"
    if not status_version:
        return "1.15 or earlier"
    return "1.17" if battery_version else "1.16"
