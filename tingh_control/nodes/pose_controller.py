"""The pose_controller node."""

from typing import Any

from rcl_interfaces.msg import SetParametersResult

from tingh_control.control.pose_controller import PoseController
from tingh_control.ros.parameters import changes
from tingh_control.ros.stage_node import StageNode
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed


class PoseControllerNode(StageNode):
    """Its topics and services are in `PoseController.wiring`."""

    STAGE = PoseController
    ADJUSTABLE = ("gains.",)

    def set_up(self) -> None:
        super().set_up()
        self.add_on_set_parameters_callback(self._on_parameters)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        try:
            self.settings = changed(self.settings, changes(parameters))
        except TinghError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.stage.gains.change(self.settings.gains)
        return SetParametersResult(successful=True)


NODES = [PoseControllerNode]
