"""The state_estimator node."""

from functools import partial

from tingh_control.control import topics
from tingh_control.control.estimator import StateEstimator
from tingh_control.control.signals import Mocap
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.ports import Output

_BURST = 10  # samples that a wireless link may deliver at once


class StateEstimatorNode(TinghNode):
    """Hears both MoCap topics, until the kind that `mocap.velocities` names has been heard."""

    NAME = "state_estimator"

    def set_up(self) -> None:
        self._estimator = StateEstimator(self.settings)
        self.faults = self._estimator.faults
        self._publish = Output(self, topics.STATE)
        self._publish_measured = Output(self, topics.MEASURED)
        names = topics.mocap_topics(self.settings.mocap.velocities)
        self._preferred = self.trigger(names[0], partial(self._on_mocap, True), False, _BURST)
        other = self.trigger(names[1], partial(self._on_mocap, False), False, _BURST)
        self.required.append((self._preferred, other))
        if self.settings.imu.enabled:
            self.side_input(topics.IMU, lambda _, imu: self._estimator.on_imu(imu), depth=1)

    def _on_mocap(self, is_preferred: bool, stamp: int, sample: Mocap) -> None:
        if is_preferred or not self._preferred.count:
            estimate = self._estimator.step(stamp, sample, self.now())
            if estimate:
                self._publish(*estimate)
                if not self._estimator.is_coasting and self._publish_measured.is_heard:
                    self._publish_measured(*estimate)

    def tick(self) -> float:
        self.poll()
        if estimate := self._estimator.tick(self.now()):
            self._publish(*estimate)
        return 1.2 / self.settings.mocap.rate


NODE = StateEstimatorNode
