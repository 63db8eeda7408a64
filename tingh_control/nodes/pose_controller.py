"""The pose_controller node."""

from collections.abc import Mapping
from math import degrees
from typing import Any

from rcl_interfaces.msg import SetParametersResult

from tingh_control.control import topics
from tingh_control.control.pose_controller import PoseController
from tingh_control.control.signals import State
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import ZERO, norm
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.parameters import changes
from tingh_control.nodes.ports import Output
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed


class PoseControllerNode(TinghNode):
    """Answers each state with a desired wrench."""

    NAME = "pose_controller"
    ADJUSTABLE = ("gains.",)

    def set_up(self) -> None:
        self._controller = controller = PoseController(self.settings, lut_for(self.settings))
        self.faults, self._lean = controller.faults, ZERO
        self._publish, self._publish_lean = Output(self, topics.DESIRED), Output(self, topics.LEAN)
        self.side_input(topics.FLIGHT, controller.flights.put)
        self.side_input(topics.REFERENCE, controller.references.put)
        self.side_input(topics.FILTERED, lambda _, wrench: controller.on_external(wrench), depth=1)
        self.side_input(topics.COMMAND, lambda _, command: controller.on_command(command), False, 1)
        self.trigger(topics.STATE, self._on_state)
        self.add_on_set_parameters_callback(self._on_parameters)

    def _on_state(self, stamp: int, state: State) -> None:
        if wrench := self._controller.step(stamp, state):
            self._publish(stamp, wrench)
        if self._controller.lean.rotation != self._lean:
            self._lean = self._controller.lean.rotation
            self._publish_lean(stamp, self._lean)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        try:
            self.settings = changed(self.settings, changes(parameters))
        except TinghError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._controller.gains.change(self.settings.gains)
        return SetParametersResult(successful=True)

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"lean (deg)": f"{degrees(norm(self._lean)):.1f}"}, ""


NODE = PoseControllerNode
