"""A stage of the loop, and the one declaration of what it hears, says and offers."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from tingh_control.signals.topics import SENSOR_FAULT
from tingh_control.signals.values import SensorFault, Severity

Handler = Callable[[int, Any], object]
"""Takes a stamp and a value."""


class Input(NamedTuple):
    """A topic that a stage hears, unless its settings leave it not `used`.

    Silence is reported if it is `required`, and no input that is a `backup_for` it is heard.
    A node that falls behind keeps the newest `depth` messages.
    """

    topic: str
    handler: Handler
    required: bool = True
    depth: int = 4
    used: bool = True
    backup_for: str = ""


class Wiring(NamedTuple):
    """A trigger wakes the stage. A side input wakes nothing, and is delivered before the next one.

    A service may raise `RefusedError`, or return a remark to go with its acceptance. `timer` is
    called after each trigger, and at least every so many control periods.
    """

    triggers: Sequence[Input]
    side_inputs: Sequence[Input]
    outputs: Sequence[str]
    services: Mapping[str, Callable[[], str | None]] = {}
    timer: tuple[Callable[[], None], float] | None = None


class Stage:
    """A plain class that knows nothing of ROS and reads no clock.

    Whatever runs it, be it a node, the direct loop or a replay, connects its `wiring`, and sets
    `publish` and `now`. It may set `log` and `stopwatch` too.
    """

    NAME: ClassVar[str] = ""

    def __init__(self) -> None:
        self.publish: Callable[[str, int, Any], None] = lambda topic, stamp, value: None
        self.log: Callable[[str, str], None] = lambda level, words: None
        self.stopwatch: Callable[[], float] | None = None
        """Reads processor seconds, for what a stage reports of its own cost."""
        self.now = 0
        """The time of arrival in nanoseconds, on a clock that is never set."""
        self.faults: Counter[str] = Counter()

    def wiring(self) -> Wiring:
        """Declare the triggers, side inputs, outputs and services."""
        raise NotImplementedError

    def processor_time(self) -> float:
        """Return the reading of the `stopwatch`, or zero while there is none."""
        return 0.0 if self.stopwatch is None else self.stopwatch()

    def report_fault(self, topic: str, message: str, severity: Severity = Severity.WARNING) -> None:
        """Tell the other nodes and /diagnostics of a faulty sensor. Repeat it while that lasts."""
        self.faults[message] += 1
        self.publish(SENSOR_FAULT, 0, SensorFault(topic, message, severity))

    def status(self) -> tuple[Mapping[str, object], str]:
        """Return values for /diagnostics, and an error if there is one."""
        return {}, ""
