"""The state_estimator node."""

from tingh_control.estimation.estimator import StateEstimator
from tingh_control.ros.stage_node import StageNode


class StateEstimatorNode(StageNode):
    """Its topics and services are in `StateEstimator.wiring`."""

    STAGE = StateEstimator


NODES = [StateEstimatorNode]
