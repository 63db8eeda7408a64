"""The direct loop: the world, the chain and the supervisor on one bus, without ROS."""

from dataclasses import dataclass
from time import thread_time

from tingh_control.chain import STAGES
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.bus import Bus
from tingh_control.sim.world import World
from tingh_control.supervision.mission import to_mission
from tingh_control.supervision.supervisor import Supervisor


@dataclass(frozen=True)
class Experiment:
    """All that decides a simulated flight."""

    settings: Settings
    scenario: Scenario
    seed: int = 0
    physics: str = "builtin"
    truth: Settings | None = None
    """The vehicle, where it is not as the controller's `settings` say."""


class DirectLoop:
    """`bus` carries every message that the node graph would."""

    def __init__(self, experiment: Experiment) -> None:
        settings, scenario = experiment.settings, experiment.scenario
        self.world = World(
            experiment.truth or settings, scenario, experiment.seed, experiment.physics
        )
        mission = None if scenario.on_request else to_mission(scenario)
        self.supervisor = Supervisor(settings, mission, simulated=True)
        self.stages = {stage.NAME: stage(settings) for stage in STAGES}
        for stage in self.stages.values():
            stage.stopwatch = thread_time
        self.bus = Bus([*self.stages.values(), self.supervisor])
        for topic, handler in self.world.handlers.items():
            self.bus.listen(topic, handler)

    def answer(self) -> None:
        """Read the sensors, and let the stages answer. `world.advance` comes next."""
        self.bus.set_time(self.world.stamp)
        for message in self.world.read():
            self.bus.send(*message)
        self.bus.tick()
