"""The shape that all our nodes share."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from time import monotonic_ns, time_ns
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from tingh_control.ros.diagnostics import Diagnostics
from tingh_control.ros.parameters import declare_all
from tingh_control.ros.ports import Output, Subscription, message_class
from tingh_control.ros.pose_port import PosePort
from tingh_control.ros.roll_call import RollCall
from tingh_control.settings.errors import RefusedError
from tingh_control.signals import topics
from tingh_control.signals.cdr import MALFORMED, why_malformed
from tingh_control.signals.stage import Handler, Input
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import SECOND


class TinghNode(Node):
    """A node is run by `Loop`. `Wiring` explains triggers and side inputs."""

    NAME = ""
    ADJUSTABLE: tuple[str, ...] = ()
    IS_TIME_CRITICAL = False
    """Whether a delay of this node is a delay in the control loop."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__(
            self.NAME, automatically_declare_parameters_from_overrides=True, **node_arguments
        )
        self.options, self.settings = declare_all(self, self.ADJUSTABLE)
        self.is_time_simulated = bool(self.get_parameter("use_sim_time").value)
        self._epoch = time_ns() - monotonic_ns()
        self._has_own_clock = self.options.lockstep or bool(self.options.bag)  # it starts late
        self._pose_port: PosePort | None = None
        self.triggers: list[Subscription] = []
        self.side_inputs: list[Subscription] = []
        self.outputs: list[Output] = []
        """Those that may take a `Shortcut`."""
        self.required: dict[str, list[Subscription]] = {}
        self.own_services: list[Any] = []
        self.faults: Counter[str] = Counter()
        self.exit_code: int | None = None
        self.data_time = 0
        """The stamp of the last message on the first trigger that has one."""
        self._pacemaker = ""
        self.roll_call = RollCall(self, self.options.graph_nodes.split())
        self.set_up()
        # Last, so that a publisher on /diagnostics means that the node is ready.
        self._diagnostics = Diagnostics(self)

    @property
    def is_in_real_time(self) -> bool:
        """Whether the world goes on while this node works. A lockstep or a replay waits for it."""
        return not (self.is_time_simulated or self._has_own_clock)

    @property
    def wants_priority(self) -> bool:
        """Whether it is to ask for real-time priority."""
        return self.IS_TIME_CRITICAL and self.is_in_real_time and self.options.priority > 0

    @property
    def speaks_for_all(self) -> bool:
        """Whether it is the one node of its launch that says what holds for all of them."""
        return self.NAME == "supervisor" or "supervisor" not in self.options.graph_nodes.split()

    def set_up(self) -> None:
        """Create the ports."""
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
        """Return nanoseconds of simulated time, or else `wall_time`."""
        if self.is_time_simulated:
            return int(self.get_clock().now().nanoseconds)
        return self.wall_time()

    def steady_time(self) -> float:
        """Return `now` in seconds."""
        return self.now() / SECOND

    def wall_time(self) -> int:
        """Return nanoseconds of the wall clock as it ran at start-up: if that is set afterwards, no
        watchdog may take the step for silence."""
        return self._epoch + monotonic_ns()

    def log(self, level: str, words: str) -> None:
        """Log as "info", "warning" or "error". rclpy ties each calling line to one level."""
        if level == "error":
            self.get_logger().error(words)
        elif level == "warning":
            self.get_logger().warning(words)
        else:
            self.get_logger().info(words)

    def listen(self, triggers: Iterable[Input] = (), side_inputs: Iterable[Input] = ()) -> None:
        """Subscribe."""
        self.side_inputs += [self._subscribe(port, False) for port in side_inputs if port.used]
        self.triggers += [self._subscribe(port, True) for port in triggers if port.used]

    def service(self, name: str, action: Callable[[], str | None]) -> None:
        """Offer a std_srvs/Trigger service. A refusal or a remark goes into its message."""

        def respond(_: Any, response: Any) -> Any:
            try:
                remark = action()
                response.success = True
                response.message = f"{name}: accepted, {remark}" if remark else f"{name}: accepted"
            except RefusedError as error:
                response.success, response.message = False, f"{name}: {error}"
            return response

        self.own_services.append(self.create_service(Trigger, name, respond))

    def poll(self) -> None:
        """Deliver what waits on the side inputs."""
        for port in self.side_inputs:
            while port.take():
                pass

    def report_if_outrun(self) -> None:
        """Publish diagnostics if a simulation or a replay has run far ahead of the wall clock."""
        if self._diagnostics.is_outrun(self.data_time):
            self.report()

    def do_chores(self) -> None:
        """Do what can wait for a quiet moment, such as the diagnostics of each second."""
        self.roll_call.answer()
        if self._pose_port:
            self._pose_port.look_around()
        if self._diagnostics.is_due:
            self.report()

    def report(self) -> None:
        """Publish diagnostics now."""
        self.poll()
        if self.is_time_simulated and not self.now() and not self._has_own_clock:
            self.faults["use_sim_time is on, and /clock is silent"] += 1
        self._diagnostics.publish(
            self.triggers + self.side_inputs,
            self.required.values(),
            self.faults,
            *self.status(),
            self.now() if self.is_time_simulated else 0,
        )

    def hear_poses(self, on_pose: Handler, depth: int) -> PosePort:
        """Subscribe to MoCap's poses, whatever type they come in."""
        self._pose_port = PosePort(self, self.settings.mocap.body, self.faults, on_pose, depth)
        return self._pose_port

    def _subscribe(self, port: Input, is_trigger: bool) -> Subscription:
        topic, codec = port.topic, CODECS[port.topic]

        def hear(stamp: int, value: Any) -> None:
            if is_trigger and stamp > 0 and self._pacemaker in ("", topic):
                self.data_time, self._pacemaker = stamp, topic
            port.handler(stamp, value)

        def deliver(data: bytes) -> None:
            try:
                message = codec.decode(data)
            except MALFORMED as error:
                self.faults[f"{topic} {why_malformed(error)}"] += 1
                return
            hear(*message)

        made: Subscription
        if topic == topics.POSE:
            made = self.hear_poses(hear, port.depth)
        else:
            made = Subscription(self, topic, message_class(codec.type_name), deliver, port.depth)
            made.hear = hear
        if port.required:
            self.required.setdefault(port.backup_for or topic, []).append(made)
        return made
