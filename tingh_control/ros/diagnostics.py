"""A node's report on /diagnostics."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import inf
from time import monotonic

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from tingh_control.ros.ports import Subscription
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND

PERIOD = 1.0
_QUIET_START = 15.0  # s in which silence is not logged: the other nodes are still starting


class Diagnostics:
    """Rates and ages of the inputs, counts of faults, and the node's own values."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        self._started = self._reported = monotonic()
        self._counts: dict[str, int] = {}
        self._faults: Counter[str] = Counter()
        self._logged = ""
        self._reported_stamp = 0
        self._simulated_when_heard: dict[str, int] = {}

    @property
    def is_due(self) -> bool:
        """Whether a period has passed."""
        return monotonic() - self._reported >= PERIOD

    def is_outrun(self, stamp: int) -> bool:
        """Tell whether the data has gone two periods on since the last report.

        A simulation or replay may run faster than the wall clock, and end within one period of it.
        """
        if not 0 < self._reported_stamp <= stamp:
            self._reported_stamp = stamp
        return stamp - self._reported_stamp >= 2 * PERIOD * SECOND

    def publish(
        self,
        inputs: list[Subscription],
        required: Iterable[list[Subscription]],
        faults: Counter[str],
        values: Mapping[str, object],
        error: str,
        simulated_now: int = 0,
    ) -> None:
        """Report. Each list of `required` holds alternatives, of which one must be heard.

        If a simulated clock runs, give its nanoseconds. A topic is then silent only once a period
        has passed on that clock too, since a slow simulation is no fault of any node.
        """
        now, rows = monotonic(), {}
        for port in inputs:
            rate = (port.count - self._counts.get(port.name, 0)) / (now - self._reported)
            rows[f"{port.name} rate (Hz)"] = f"{rate:.1f}"
            rows[f"{port.name} age (s)"] = f"{now - port.heard_at:.3f}"
            if rate or self._simulated_when_heard.get(port.name, inf) > simulated_now:
                self._simulated_when_heard[port.name] = simulated_now
            self._counts[port.name] = port.count
        rows["rejected samples"] = str(faults.total() - faults["missing sample"])
        rows |= {key: str(value) for key, value in {**faults, **values}.items()}

        def is_silent(port: Subscription) -> bool:
            waited = simulated_now - self._simulated_when_heard.get(port.name, 0)
            is_only_slow = simulated_now > 0 and waited < PERIOD * SECOND
            return now - port.heard_at > PERIOD and not is_only_slow

        silent = [ports[0].name for ports in required if all(map(is_silent, ports))]
        warnings = [f"{name} is silent" for name in silent] + list(faults - self._faults)
        self._reported, self._reported_stamp, self._faults = now, 0, faults.copy()
        summary = "; ".join(filter(None, [error, *warnings]))
        level = (
            DiagnosticStatus.ERROR
            if error
            else DiagnosticStatus.WARN
            if warnings
            else DiagnosticStatus.OK
        )
        status = DiagnosticStatus(
            level=level,
            name=self._node.get_fully_qualified_name(),
            message=summary or "ok",
            hardware_id="tingh_control",
            values=[KeyValue(key=key, value=value) for key, value in rows.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        if now - self._started > _QUIET_START and summary != self._logged:
            self._logged = summary
            if warnings and warnings != ["missing sample"]:
                self._node.get_logger().warning("; ".join(warnings))
