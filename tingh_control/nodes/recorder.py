"""The recorder node."""

import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from tingh_control.bags.configuration import names_of, save_configuration
from tingh_control.bags.writer import BagWriter
from tingh_control.ros.arrivals import Arrivals
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Subscription, message_class
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import Mocap

_DEPTH, _PERIOD = 1000, 0.025
_SETTLING = 50_000_000  # ns that a message waits, in case an earlier one is still on its way


class RecorderNode(TinghNode):
    """Writes the vehicle's topics under our names, whatever they were remapped to."""

    NAME = "recorder"

    def set_up(self) -> None:
        options = self.options
        if not options.record:
            raise TinghError("record is empty; name a new folder for the bag")
        scenario = (
            load_scenario(options.scenario, None, options.duration or None)
            if options.scenario
            else None
        )
        self._writer = BagWriter(Path(options.record), self.get_namespace())
        names = names_of(options, Path(options.bag) if options.bag else None)
        save_configuration(Path(options.record), self.settings, scenario, names)
        self._types = {t: CODECS[t].type_name for t in topics.RECORDED + topics.NOTES}
        self._types[topics.DIAGNOSTICS] = "diagnostic_msgs/msg/DiagnosticArray"
        self._follows_clock = self._has_own_clock or self.is_time_simulated
        if self._follows_clock:
            self._types[topics.CLOCK] = CODECS[topics.CLOCK].type_name
        self._ports = {
            topic: Subscription(
                self, topic, message_class(name), partial(self._queue, topic), _DEPTH
            )
            for topic, name in self._types.items()
            if topic != topics.POSE
        }
        self._ports[topics.POSE] = self._poses = self.hear_poses(self._on_pose, _DEPTH)
        self.side_inputs += self._ports.values()
        self._waiting: list[tuple[int, str, bytes]] = []
        self._time = self._written = 0
        self._arrivals = Arrivals(self.wall_time())
        self.get_logger().info(f"recording to {options.record}")

    def _on_pose(self, stamp: int, pose: Mocap) -> None:
        self._queue(topics.POSE, self._poses.data or CODECS[topics.POSE].encode(stamp, pose))

    def _queue(self, topic: str, data: bytes) -> None:
        info = self._ports[topic].info
        if self._follows_clock:  # on one machine the senders' clocks give the true order
            info = {"source_timestamp": info.get("source_timestamp", 0)}
        self._waiting.append((self._arrivals.time_of(topic, info, self.wall_time()), topic, data))

    def poll(self) -> None:
        self._arrivals.begin_round(self.wall_time(), time.time_ns())
        super().poll()

    def tick(self) -> float:
        self._write(self.wall_time() - _SETTLING)
        return _PERIOD

    def _write(self, until: int) -> None:
        self.poll()
        self._waiting.sort(key=lambda item: item[0])
        due = [item for item in self._waiting if item[0] <= until]
        del self._waiting[: len(due)]
        for arrived, topic, data in due:
            if topic == topics.CLOCK:
                self._time = self.data_time = CODECS[topic].decode(data)[1]
                continue
            if not self._follows_clock:
                self._time = max(self._time, arrived)
            if self._time:
                self._writer.write_serialized(self._time, topic, self._types[topic], data)
                self._written += 1
        if not due:
            self._writer.flush()

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"messages written": self._written}, ""

    def close(self) -> None:
        self._write(2**63)
        self._writer.close()


NODES = [RecorderNode]
