"""The shape that all our nodes share."""

from collections import Counter
from collections.abc import Callable, Mapping
from time import monotonic, time_ns
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from tingh_control.analysis.bags.cdr import MALFORMED
from tingh_control.analysis.bags.messages import CODECS
from tingh_control.control import topics
from tingh_control.control.signals import SECOND
from tingh_control.nodes.diagnostics import Diagnostics
from tingh_control.nodes.parameters import declare_all
from tingh_control.nodes.ports import Input, message_class
from tingh_control.settings.errors import RefusedError

Handler = Callable[[int, Any], None]
"""Takes a stamp and a value."""


class TinghNode(Node):
    """A node wraps one plain class, and is run by `Loop`.

    A message on a `trigger` wakes the node. A `side_input` wakes nothing: what has arrived there
    is delivered just before the next trigger.
    """

    NAME = ""
    ADJUSTABLE: tuple[str, ...] = ()

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__(
            self.NAME, automatically_declare_parameters_from_overrides=True, **node_arguments
        )
        self.options, self.settings = declare_all(self, self.ADJUSTABLE)
        self._simulated_time = self.get_parameter("use_sim_time").value
        self.triggers: list[Input] = []
        self.side_inputs: list[Input] = []
        self.required: list[tuple[Input, ...]] = []
        self.own_services: list[Any] = []
        self.faults: Counter[str] = Counter()
        self.exit_code: int | None = None
        self.data_time = 0
        """The stamp of the last message on the first trigger that has one."""
        self._pacemaker = ""
        self._ready_since: float | None = None
        self.set_up()
        # Last, so that a publisher on /diagnostics means that the node is ready.
        self._diagnostics = Diagnostics(self)

    def set_up(self) -> None:
        """Create the wrapped class and the ports."""
        raise NotImplementedError

    def tick(self) -> float:
        """Do what is due, such as a watchdog; return the seconds until more may be."""
        return 0.1

    def status(self) -> tuple[Mapping[str, object], str]:
        """Return values for /diagnostics, and an error if there is one."""
        return {}, ""

    def close(self) -> None:
        """Finish, while publishing is still possible."""

    def now(self) -> int:
        """Return the node's time in nanoseconds, which may be simulated."""
        return int(self.get_clock().now().nanoseconds) if self._simulated_time else time_ns()

    def steady_time(self) -> float:
        """Return seconds on a clock that does not step, which may be simulated."""
        return self.now() / SECOND if self._simulated_time else monotonic()

    def trigger(self, topic: str, handler: Handler, required: bool = True, depth: int = 2) -> Input:
        """Subscribe, and wake for each message. A node that falls behind skips the oldest."""

        def timed(stamp: int, value: Any) -> None:
            if stamp > 0 and self._pacemaker in ("", topic):
                self.data_time, self._pacemaker = stamp, topic
            handler(stamp, value)

        self.triggers.append(self._input(topic, timed, required, depth))
        return self.triggers[-1]

    def side_input(
        self, topic: str, handler: Handler, required: bool = True, depth: int = 4
    ) -> None:
        """Subscribe, without waking."""
        self.side_inputs.append(self._input(topic, handler, required, depth))

    def service(self, name: str, action: Callable[[], None]) -> None:
        """Offer a std_srvs/Trigger service. A refusal becomes its message."""

        def respond(_: Any, response: Any) -> Any:
            try:
                action()
                response.success, response.message = True, f"{name}: accepted"
            except RefusedError as error:
                response.success, response.message = False, f"{name}: {error}"
            return response

        self.own_services.append(self.create_service(Trigger, name, respond))

    def poll(self) -> None:
        """Deliver what waits on the side inputs."""
        for port in self.side_inputs:
            while port.take():
                pass

    def report_if_due(self, is_quiet: bool) -> None:
        """Publish diagnostics once a period, at a quiet moment if there is time to wait for one."""
        if self._diagnostics.is_outrun(self.data_time) or (is_quiet and self._diagnostics.is_due):
            self.report()

    def report(self) -> None:
        """Publish diagnostics now."""
        self.poll()
        self._diagnostics.publish(
            self.triggers + self.side_inputs, self.required, self.faults, *self.status()
        )

    def absent_nodes(self) -> list[str]:
        """Return the nodes of this run that are not ready. It empties a moment after they are."""
        publishers = self.get_publishers_info_by_topic(topics.DIAGNOSTICS)
        ready = {p.node_name for p in publishers if p.node_namespace == self.get_namespace()}
        absent = [name for name in self.options.graph_nodes.split() if name not in ready]
        self._ready_since = None if absent else self._ready_since or monotonic()
        settled = self._ready_since and monotonic() - self._ready_since > 1.0
        return absent or ([] if settled else ["discovery"])

    def _input(self, topic: str, handler: Handler, required: bool, depth: int) -> Input:
        def deliver(data: bytes) -> None:
            try:
                stamp, value = CODECS[topic].decode(data)
            except MALFORMED:
                self.faults[f"{topic} is malformed"] += 1
            else:
                handler(stamp, value)

        port = Input(self, topic, message_class(CODECS[topic].type_name), deliver, depth)
        if required:
            self.required.append((port,))
        return port
