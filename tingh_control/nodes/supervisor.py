"""The supervisor node."""

from collections.abc import Callable, Mapping
from typing import Any

from tingh_control.control import topics
from tingh_control.control.signals import Mode, Reference, State
from tingh_control.control.supervisor import Supervisor
from tingh_control.model.lut_file import lut_for
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.ports import Output
from tingh_control.settings.errors import RefusedError
from tingh_control.sim.scenario import to_mission
from tingh_control.sim.scenario_file import load_scenario


class SupervisorNode(TinghNode):
    """Answers each state with a reference, and takes the operator's requests."""

    NAME = "supervisor"

    def set_up(self) -> None:
        options, settings = self.options, self.settings
        scenario = load_scenario(options.scenario, settings) if options.scenario else None
        mission = to_mission(scenario) if scenario and not scenario.on_request else None
        self._supervisor = core = Supervisor(
            settings, lut_for(settings), mission, options.graph_simulated
        )
        self._said = ""
        self._publish_reference = Output(self, topics.REFERENCE)
        self._publish_flight = Output(self, topics.FLIGHT)
        self.side_input(topics.FILTERED, lambda _, wrench: core.on_external(wrench), depth=1)
        self.side_input(topics.READY, lambda _, ready: core.on_ready(ready), False, 1)
        self.side_input(topics.ALARM, lambda _, alarm: core.on_alarm(alarm), False, 1)
        self.side_input(topics.COMMAND, lambda *_: core.on_command(), depth=1)
        self.trigger(topics.STATE, self._on_state)
        self._request(topics.GOAL, lambda pose: core.in_flight().go_to(Reference(*pose[:2])))
        self._request(
            topics.GOAL_2D, lambda pose: core.in_flight().go_to(Reference(*pose[:2]), True)
        )
        self._request(topics.STREAM, lambda point: core.in_flight().follow(point))
        self._request(
            topics.CONTACT_GOAL, lambda pose: core.in_flight().touch(Reference(*pose[:2]))
        )
        self._request(topics.CONTACT_FORCE, core.navigator.set_force)
        if options.graph_simulated:  # the plant's silence after its scenario is no loss
            self.trigger(topics.FINISHED, lambda *_: setattr(self, "exit_code", 0), required=False)
        self.service("arm", core.arm)
        self.service("disarm", core.disarm)
        self.service("takeoff", core.take_off)
        self.service("mission/start", core.start_mission)
        self.service("land", core.land)
        self.service("stop", core.stop)

    def _request(self, topic: str, action: Callable[[Any], None]) -> None:
        def handle(_: int, value: Any) -> None:
            try:
                action(value)
            except RefusedError as error:
                self.faults[f"{topic} refused"] += 1
                self.get_logger().warning(f"{topic} refused: {error}", throttle_duration_sec=1.0)

        self.trigger(topic, handle, required=False)

    def _on_state(self, stamp: int, state: State) -> None:
        now = self.now()
        reference = self._supervisor.step(stamp, state, now)
        self._report(now)
        if reference:
            self._publish_reference(stamp, reference)

    def tick(self) -> float:
        now = self.now()
        self._supervisor.tick(now)
        self._report(now)
        return 1.5 / self.settings.mocap.rate

    def _report(self, now: int) -> None:
        flight = self._supervisor.report(now)
        if flight is None:
            return
        self._publish_flight(self._supervisor.stamp, flight)
        words = flight.describe()
        if words != self._said:
            self._said = words
            if flight.mode >= Mode.FAILSAFE:
                self.get_logger().error(words)
            else:
                self.get_logger().info(words)

    def status(self) -> tuple[Mapping[str, object], str]:
        core, values = self._supervisor, {"state": self._said}
        if core.mode == Mode.DISARMED:
            values["pre-arm check"] = core.health.why_not_arm(core.state) or "passed"
        return values, self._said if core.mode >= Mode.FAILSAFE else ""


NODE = SupervisorNode
