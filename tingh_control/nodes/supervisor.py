"""The supervisor node."""

import scipy.interpolate
import scipy.spatial.transform  # noqa: F401, or the first trajectory would wait for both in flight

from tingh_control.guidance.mission import to_mission
from tingh_control.ros.stage_node import StageNode
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.signals.stage import Input
from tingh_control.supervision.supervisor import Supervisor


class SupervisorNode(StageNode):
    """Its topics and services are in `Supervisor.wiring`."""

    STAGE = Supervisor

    def make_stage(self) -> Supervisor:
        options = self.options
        scenario = load_scenario(options.scenario, self.settings) if options.scenario else None
        mission = to_mission(scenario) if scenario and not scenario.on_request else None
        if options.graph_simulated:  # the plant's silence after its scenario is no loss
            self.listen([Input(topics.FINISHED, lambda *_: setattr(self, "exit_code", 0), False)])
        return Supervisor(self.settings, mission, options.graph_simulated, self.get_namespace())


NODES = [SupervisorNode]
