"""The stages from the sensors to the command. The supervisor works beside them."""

from tingh_control.allocation.allocator import Allocator
from tingh_control.allocation.cant_selector import CantSelector
from tingh_control.control.pose_controller import PoseController
from tingh_control.estimation.estimator import StateEstimator
from tingh_control.estimation.wrench_filter import WrenchFilter

STAGES = (StateEstimator, WrenchFilter, PoseController, CantSelector, Allocator)
CHAIN = tuple(stage.NAME for stage in STAGES)
