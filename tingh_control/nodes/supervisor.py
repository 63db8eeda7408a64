"""The supervisor node."""

from concurrent.futures import ThreadPoolExecutor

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
        stage = Supervisor(self.settings, mission, options.graph_simulated, self.get_namespace())
        self._worker = ThreadPoolExecutor(1, "preparer")
        if self.is_in_real_time:
            stage.requests.preparer.executor = self._worker
            self._worker.submit(int)  # its thread starts now, and so gets a priority with the rest
        return stage

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)


NODES = [SupervisorNode]
