"""The cant_selector node."""

from tingh_control.allocation.cant_selector import CantSelector
from tingh_control.model.lut_file import lut_origin
from tingh_control.ros.stage_node import StageNode


class CantSelectorNode(StageNode):
    """Its topics and services are in `CantSelector.wiring`."""

    STAGE = CantSelector

    def set_up(self) -> None:
        super().set_up()
        self.log("info", f"the table of polytopes was {lut_origin(self.stage.lut)}")


NODES = [CantSelectorNode]
