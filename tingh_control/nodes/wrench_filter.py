"""The wrench_filter node."""

from tingh_control.estimation.wrench_filter import WrenchFilter
from tingh_control.ros.stage_node import StageNode


class WrenchFilterNode(StageNode):
    """Its topics and services are in `WrenchFilter.wiring`."""

    STAGE = WrenchFilter


NODES = [WrenchFilterNode]
