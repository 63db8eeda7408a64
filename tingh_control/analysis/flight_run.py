"""One flight in the direct loop, measured."""

from collections.abc import Callable
from typing import Any

from tingh_control.analysis.kpis import KpiMeter, Kpis
from tingh_control.control import topics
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

    def hear_and_record(topic: str, stamp: int, value: Any) -> None:
        assert record is not None
        meter.hear(topic, stamp, value)
        record(world.stamp, topic, stamp, value)

    loop = DirectLoop(experiment, hear_and_record if record else meter.hear)
    world, steps = loop.world, 0
    while not world.outcome:
        loop.answer()
        if record:
            record(world.stamp, topics.TRUTH, world.stamp, world.plant.state)
            record(world.stamp, topics.PLANT, world.stamp, world.plant_state)
        meter.sample_world(world, loop.chain.compute_time)
        world.advance()
        steps += 1
        if progress and steps % 100 == 0:
            progress(max(world.time, 0.0))
    return meter.result(world.outcome)
