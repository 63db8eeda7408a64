"""The direct loop: the world, the chain and the supervisor on one bus, without ROS."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tingh_control.allocation.cant_selector import CantSelector
from tingh_control.allocation.own_selector import Rule
from tingh_control.chain import STAGES
from tingh_control.control.own_controller import Law
from tingh_control.control.pose_controller import PoseController
from tingh_control.guidance.mission import to_mission
from tingh_control.model.airframe import Array
from tingh_control.model.lut_file import check_lut
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import NEED_PX4, Scenario
from tingh_control.settings.scenario_file import DEFAULT_SCENARIO, load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.bus import Bus
from tingh_control.sim.unmodelled import Unmodelled
from tingh_control.sim.world import World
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
    rule: Rule | None = None
    """A user's own selector."""
    vibration: Array | None = None
    """A real flight's, in place of the settings': see `RecordedVibration`."""
    has_other_form: bool = False
    """Whether the plant gets the `Unmodelled` effects that the seed draws."""
    law: Law | None = None
    """A user's own controller."""


class DirectLoop:
    """`bus` carries every message that the node graph would."""

    def __init__(self, experiment: Experiment) -> None:
        settings, scenario = experiment.settings, experiment.scenario
        self.world = World(
            experiment.truth or settings,
            scenario,
            experiment.seed,
            experiment.physics,
            experiment.vibration,
        )
        if experiment.has_other_form:
            self.world.unmodelled = Unmodelled(experiment.truth or settings, experiment.seed)
        mission = None if scenario.on_request else to_mission(scenario)
        self.supervisor = Supervisor(settings, mission, simulated=True)
        self.stages = {stage.NAME: stage(settings) for stage in STAGES}
        selector, controller = self.stages[CantSelector.NAME], self.stages[PoseController.NAME]
        assert isinstance(selector, CantSelector) and isinstance(controller, PoseController)
        self.own_code = [controller.hand_to(experiment.law)] if experiment.law else []
        self.own_code += [selector.hand_to(experiment.rule)] if experiment.rule else []
        self.bus = Bus([*self.stages.values(), self.supervisor])
        for topic, handler in self.world.handlers.items():
            self.bus.listen(topic, handler)

    def answer(self) -> None:
        """Read the sensors, and let the stages answer. `world.advance` comes next."""
        self.bus.set_time(self.world.stamp)
        for message in self.world.read():
            self.bus.send(*message)
        self.bus.tick()


def read_experiment(options: RunOptions, tree: Mapping[str, Any] | None = None) -> Experiment:
    """Read and validate a run's files. A `tree` is a scenario, in place of its file."""
    settings, name = options.settings(), options.scenario or DEFAULT_SCENARIO
    check_lut(settings, options.vehicle)
    scenario = load_scenario(name if tree is None else tree, settings, options.duration or None)
    if options.physics == "mujoco":
        require("mujoco", "the MuJoCo plant")
    for key in () if options.px4 else NEED_PX4:
        if getattr(scenario.faults, key):
            source = name if tree is None else "scenario"
            raise TinghError(f"{source}: faults.{key} needs PX4; give its build folder")
    return Experiment(settings, scenario, options.seed, options.physics)
