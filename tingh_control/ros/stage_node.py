"""The node of a stage, built from the stage's wiring."""

from collections.abc import Mapping
from functools import partial
from time import thread_time
from typing import Any

from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output
from tingh_control.signals.stage import Handler


class StageNode(TinghNode):
    """What it hears, says and offers is declared in the `wiring` of its stage, and nowhere else."""

    STAGE: Any
    IS_TIME_CRITICAL = True

    def __init_subclass__(cls) -> None:
        cls.NAME = cls.STAGE.NAME

    def make_stage(self) -> Any:
        """Return the stage."""
        return self.STAGE(self.settings)

    def set_up(self) -> None:
        self.stage = stage = self.make_stage()
        wiring, self.faults = stage.wiring(), stage.faults
        outputs = {topic: Output(self, topic) for topic in wiring.outputs}
        self.outputs, self._was_woken = list(outputs.values()), False
        stage.publish = lambda topic, stamp, value: outputs[topic](stamp, value)
        stage.log, stage.stopwatch, self._timer = self.log, thread_time, wiring.timer
        triggers = [p._replace(handler=partial(self._wake, p.handler)) for p in wiring.triggers]
        self.listen(triggers, wiring.side_inputs)
        for name, action in wiring.services.items():
            self.service(name, action)

    def _wake(self, handler: Handler, stamp: int, value: Any) -> None:
        self.stage.now, self._was_woken = self.now(), True
        handler(stamp, value)

    def tick(self) -> float:
        if self._timer is None:
            return super().tick()
        if not self._was_woken:  # or else the side inputs have only just been delivered
            self.poll()
        self.stage.now, self._was_woken = self.now(), False
        self._timer[0]()
        return self._timer[1] / self.settings.mocap.rate

    def status(self) -> tuple[Mapping[str, object], str]:
        return self.stage.status()
