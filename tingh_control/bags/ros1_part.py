"""A ROS 1 .bag file, whose messages are turned into those of ROS 2."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tingh_control.bags.part import Channel, Part
from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.signals.pose_sources import TF


class Ros1Part(Part):
    """A type that ROS 2's common packages lack keeps the encoding `ros1`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._reader = rosbags("rosbag1").Reader(path)
        self._reader.open()
        for connection in self._reader.connections:
            kind = TF if connection.msgtype == "tf/msg/tfMessage" else connection.msgtype
            encoding = "cdr" if kind in typestore().types else "ros1"
            self.channels[connection.id] = Channel(connection.topic, kind, encoding)
            self.counts[connection.id] = connection.msgcount

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        connections = [c for c in self._reader.connections if c.id in wanted]
        convert, unsuited = typestore().ros1_to_cdr, rosbags("serde").SerdeError
        try:
            for connection, time, data in self._reader.messages(connections):
                try:
                    converted = bytes(convert(data, self.channels[connection.id].type_name))
                except unsuited:
                    converted = b"\0\1\0\0"  # a message without its fields, which is then counted
                yield time, connection.id, converted
        except Exception:  # each kind of compression has errors of its own
            self.is_damaged = True

    def close(self) -> None:
        self._reader.close()
