"""The allocator node."""

from tingh_control.allocation.allocator import Allocator
from tingh_control.ros.stage_node import StageNode


class AllocatorNode(StageNode):
    """Its topics and services are in `Allocator.wiring`."""

    STAGE = Allocator


NODES = [AllocatorNode]
