"""One flight in the direct loop, measured."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tingh_control.analysis.kpis import KpiMeter, Kpis
from tingh_control.signals import topics
from tingh_control.signals.values import timed
from tingh_control.sim.direct import DirectLoop, Experiment

Record = Callable[[int, str, int, Any], None]
"""Takes the time of arrival, a topic, a stamp and a value."""


def fly(
    experiment: Experiment,
    record: Record | None = None,
    progress: Callable[[float], None] | None = None,
) -> Kpis:
    """Fly to the end. `progress` is told the scenario's time about once a simulated second."""
    meter = KpiMeter(experiment.settings, experiment.scenario)
    loop, steps = DirectLoop(experiment), 0
    world = loop.world

    def keep(topic: str, stamp: int, value: Any) -> None:
        assert record is not None
        if topic in (topics.SELECTION, topics.COMMAND):  # so that a seed repeats its bag exactly
            value = timed(value, 0.0)
        record(world.stamp, topic, stamp, value)

    for topic, handler in meter.handlers.items():
        loop.bus.listen(topic, handler)
    for topic in topics.RECORDED if record else ():
        loop.bus.listen(topic, partial(keep, topic))
    while not world.outcome:
        loop.answer()
        for message in world.truth() if record else ():
            keep(*message)
        meter.sample_world(world)
        world.advance()
        steps += 1
        if progress and steps % 100 == 0:
            progress(max(world.time, 0.0))
    return meter.result(world.outcome) | world.touchdown.figures
