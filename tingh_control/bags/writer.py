"""Writing a rosbag2 bag in MCAP, so that a crash loses only its last moment."""

import json
from functools import cache
from pathlib import Path
from textwrap import indent
from typing import Any

import yaml

from tingh_control.bags.mcap_writer import Channel, McapWriter
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.resources import VERSION, share_directory
from tingh_control.signals.codecs import body_frame
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import SECOND

FORMAT_VERSION = "1"
_ROSBAG2_VERSION = 8  # it keeps QoS as a string, which Humble reads as well as Jazzy
_FLUSH_TIME = SECOND // 4  # ns: the most that is lost if the process is killed


@cache
def message_types() -> dict[str, dict[str, str]]:
    """Return the `definition` and the `hash` of each type that we record, which a bag embeds.

    scripts/message_types.py writes that file, since to work them out takes as long as a flight.
    """
    path = share_directory() / "config" / "messages" / "types.json"
    return dict(json.loads(path.read_bytes()))


class BagWriter:
    """Topics are added as they are first written, under a namespace."""

    def __init__(self, path: Path, namespace: str = "") -> None:
        self._types, self._namespace = message_types(), namespace
        self._frame = body_frame(namespace)
        self._path = path / f"{path.name}_0.mcap"  # `ros2 bag reindex` takes only numbered files
        try:
            path.mkdir(parents=True)
            self._file = McapWriter(self._path, f"tingh_control {VERSION}")
        except OSError as error:
            raise TinghError(
                f"{path}: cannot start a bag there; name a new folder ({error.strerror})"
            ) from None
        self._channels: dict[str, Channel] = {}
        self._listed: list[tuple[str, str, Channel]] = []
        self._flushed = 0

    def write(self, time: int, topic: str, stamp: int, value: Any) -> None:
        """Record one of our values, which arrived at `time`."""
        codec = CODECS[topic]
        data = codec.encode(stamp, value, self._frame)
        self.write_serialized(time, topic, codec.type_name, data)

    def write_serialized(self, time: int, topic: str, type_name: str, data: bytes) -> None:
        """Record a message as it came over the wire."""
        if abs(time - self._flushed) >= _FLUSH_TIME:
            self.flush()
            self._flushed = time
        channel = self._channels.get(topic) or self._add_channel(topic, type_name)
        self._file.write(channel, time, data)

    def flush(self) -> None:
        """Put what has been written into the file."""
        self._file.flush()

    def close(self) -> None:
        """Write the index and metadata.yaml."""
        self.flush()
        text = yaml.dump(self._metadata(), Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper))
        self._file.close("rosbag2", "serialized_metadata", text)
        whole = "rosbag2_bagfile_information:\n" + indent(text, "  ")
        write_atomically(self._path.with_name("metadata.yaml"), whole)

    def __enter__(self) -> "BagWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _add_channel(self, topic: str, type_name: str) -> Channel:
        name = topic if topic[0] == "/" else f"{self._namespace.rstrip('/')}/{topic}"
        channel = self._file.add_channel(name, type_name, self._types[type_name]["definition"])
        self._channels[topic] = channel
        self._listed.append((name, type_name, channel))
        return channel

    def _metadata(self) -> dict[str, Any]:
        first, last = self._file.span

        def extent() -> dict[str, Any]:
            """Made anew for each use, or YAML would write the second as an alias."""
            return {
                "starting_time": {"nanoseconds_since_epoch": first},
                "duration": {"nanoseconds": last - first},
                "message_count": sum(channel.count for channel in self._channels.values()),
            }

        return {
            "version": _ROSBAG2_VERSION,
            "storage_identifier": "mcap",
            "ros_distro": "jazzy",  # whose definitions of the standard messages it embeds
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._path.name],
            "files": [{"path": self._path.name, **extent()}],
            "topics_with_message_count": [self._entry(*listed) for listed in self._listed],
            "custom_data": {
                "tingh_control_format": FORMAT_VERSION,
                "tingh_control_version": VERSION,
            },
            **extent(),
        }

    def _entry(self, name: str, type_name: str, channel: Channel) -> dict[str, Any]:
        topic = {
            "name": name,
            "type": type_name,
            "serialization_format": "cdr",
            "offered_qos_profiles": "",
            "type_description_hash": self._types[type_name]["hash"],
        }
        return {"topic_metadata": topic, "message_count": channel.count}
