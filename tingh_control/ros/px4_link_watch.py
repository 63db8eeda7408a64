"""Watching the link to PX4, and saying what is wrong with it."""

from typing import Any

from tingh_control.px4.link_quality import FormatCheck, LandDetectorCheck, StreamMeter, px4_release
from tingh_control.ros.node import TinghNode
from tingh_control.ros.px4_ports import Px4Ports

_NAME_SIZE = 50  # bytes of MessageFormatRequest.topic_name
_SYNCHRONISED = 10**15  # µs, or 32 years: with time synchronisation, PX4 stamps with the date


class LinkWatch:
    """Make it once the bridge has opened all its topics, since those are the ones it checks."""

    def __init__(self, node: TinghNode, ports: Px4Ports) -> None:
        self.stream, self.formats = StreamMeter(), FormatCheck()
        self.land_detector = LandDetectorCheck()
        self._release = px4_release(*map(ports.version_of, ("VehicleStatus", "BatteryStatus")))
        self._timestamp = 0
        for topic, kind in ports.kinds.items():
            self.formats.expect(topic, kind.get_fields_and_field_types())
        self._protocol = ports.messages.MessageFormatRequest.LATEST_PROTOCOL_VERSION
        self._ask = ports.output("message_format_request", "MessageFormatRequest")
        node.side_inputs.append(
            ports.input("message_format_response", "MessageFormatResponse", self._on_answer, 16)
        )

    def tick(self, now: float, timestamp: int) -> None:
        """Ask PX4 about a message, if that is due. `timestamp` is PX4's time in µs."""
        self._timestamp = timestamp
        if topic := self.formats.question(now):
            name = list(f"/{topic}".encode().ljust(_NAME_SIZE, b"\0"))
            self._ask(timestamp=timestamp, protocol_version=self._protocol, topic_name=name)

    def warnings(self) -> list[str]:
        """Return what the user should mend."""
        return [
            words
            for check in (self.formats, self.stream, self.land_detector)
            if (words := check.warning())
        ]

    def values(self) -> dict[str, str]:
        """Return what is known of the link, for the diagnostics."""
        formats, stream = self.formats, self.stream
        match = "the firmware's own" if formats.is_complete else "not yet held against the firmware"
        match = "not the firmware's" if formats.warning() else match
        return {
            "px4_msgs": f"{self._release}, {match}",
            "time synchronisation": "on" if self._timestamp > _SYNCHRONISED else "off",
            "IMU rate by PX4's clock (Hz)": f"{stream.rate:.0f}",
            "time that the IMU's samples cover": f"{stream.coverage:.0%}",
            "longest gap (s)": f"{stream.longest_gap:.3f}",
        }

    def _on_answer(self, message: Any) -> None:
        topic = bytes(message.topic_name).partition(b"\0")[0].decode(errors="replace")
        self.formats.on_answer(topic.removeprefix("/"), message.success * message.message_hash)
