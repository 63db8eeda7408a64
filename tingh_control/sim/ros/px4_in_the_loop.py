"""The part of plant_sim that runs PX4, and keeps it in step with the nodes."""

from collections.abc import Iterator
from time import monotonic

from tingh_control.ros.node import TinghNode
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario import Scenario
from tingh_control.signals import topics
from tingh_control.signals.stage import Input
from tingh_control.signals.values import SECOND, Imu
from tingh_control.sim.px4.installation import find_installation
from tingh_control.sim.px4.processes import AGENT, PX4
from tingh_control.sim.px4.px4_world import Px4World
from tingh_control.sim.ros.pacing import Answers

_OUTPUTS = "PX4's outputs"
_LONGEST_LAG = 0.032  # s: PX4 reads and writes the link only every 10 to 20 ms
_PATIENCE = 0.4  # s: short, since PX4 may itself be waiting for time to pass
_TRANSIT = 0.0015  # s for a command to pass the bridge and the agent
_WORTH_TELLING = ("WARN", "ERROR", "INFO [commander]")
_ALWAYS_SAID = ("[simulator_mavlink]", "/dev/led0")  # of firewalls, our pauses and a missing lamp


class Px4InTheLoop:
    """The link to PX4 answers nothing in particular, so lockstep cannot wait for each sample.
    It runs no faster than real time, and stands still whenever PX4 or the bridge falls behind."""

    def __init__(self, node: TinghNode, scenario: Scenario, answers: Answers) -> None:
        options = node.options
        if not options.graph_px4_namespace:
            raise TinghError("px4: start this through sim.launch.py or tingh sim, which isolate it")
        self._log, self._answers = node.get_logger(), answers
        self.world = Px4World(
            node.settings,
            scenario,
            options.seed,
            options.physics,
            find_installation(options.px4),
            options.graph_px4_namespace,
            options.lockstep,
        )
        self._imu_at, self._due, self._told = 0, 0.0, ""
        node.listen([Input(topics.IMU, self._on_imu, False, depth=1, used=options.lockstep)])

    def connect(self) -> bool:
        """Tell whether PX4 has connected."""
        self.look_in()
        return self.world.board.connect()

    def look_in(self) -> None:
        """Pass on what PX4 has said. The run ends with PX4, and before take-off with the agent."""
        for line in self.world.processes.new_lines():
            is_news = line != self._told and not any(words in line for words in _ALWAYS_SAID)
            if is_news and line.startswith(_WORTH_TELLING):
                self._told = line
                self._log.info(f"PX4: {line}")
        world = self.world
        lost_agent = world.processes.death(AGENT)
        if lost_agent and world.time >= 0.0:  # a lost link, which the vehicle must survive
            self._log.error(lost_agent, once=True)
            lost_agent = ""
        world.outcome = world.outcome or world.processes.death(PX4) or lost_agent

    def keeping_step(self) -> Iterator[float]:
        """In lockstep: yield the seconds to wait before the next part of a period."""
        world, answers = self.world, self._answers
        period, now = world.period / SECOND, monotonic()
        self._due = max(self._due + period / world.parts, now - period)
        while (wait := max(self._due, now + _TRANSIT) - monotonic()) > 0.0:
            yield wait
        self._receive()
        if self._imu_at and world.stamp - self._imu_at > _LONGEST_LAG * SECOND:
            answers.expect_unless_gone(topics.IMU, patience=_PATIENCE)
        if world.board.armed and world.board.lag > _LONGEST_LAG:
            answers.expect_unless_gone(_OUTPUTS, patience=_PATIENCE)
        for wait in answers.waiting(topics.IMU, _OUTPUTS):
            yield min(wait, 0.001)
            self._receive()

    def _receive(self) -> None:
        if self.world.board.receive():
            self._answers.heard(_OUTPUTS)

    def _on_imu(self, _: int, __: Imu) -> None:
        self._imu_at = self.world.stamp
        self._answers.heard(topics.IMU)
