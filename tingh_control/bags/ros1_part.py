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
        try:
            self._reader.open()
        except rosbags("rosbag1").ReaderError as error:
            raise ValueError(
                f"{error} If it was cut off, ROS 1's `rosbag reindex` mends it"
            ) from None
        for connection in self._reader.connections:
            kind = TF if connection.msgtype == "tf/msg/tfMessage" else connection.msgtype
            encoding = "cdr" if kind in typestore().types else "ros1"
            self.channels[connection.id] = Channel(connection.topic, kind, encoding)
            self.counts[connection.id] = connection.msgcount

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        connections = [c for c in self._reader.connections if c.id in wanted]
        starts, since = sorted(chunk.start_time for chunk in self._reader.chunk_infos), 0
        while True:
            try:
                for connection, time, data in self._reader.messages(connections, since):
                    since = time
                    yield time, connection.id, self._converted(connection.id, data)
                return
            except Exception:  # each kind of compression has errors of its own
                self.is_damaged = True
                if not (since := next((start for start in starts if start > since), 0)):
                    return

    def _converted(self, channel: int, data: bytes) -> bytes:
        try:
            return bytes(typestore().ros1_to_cdr(data, self.channels[channel].type_name))
        except rosbags("serde").SerdeError:
            return b"\0\1\0\0"  # a message without its fields, which is then counted

    def close(self) -> None:
        self._reader.close()
