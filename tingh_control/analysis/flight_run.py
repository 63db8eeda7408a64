"""One flight in the direct loop, measured."""

from collections.abc import Callable
from functools import partial
from time import thread_time
from typing import Any

from tingh_control.analysis.kpis import KpiMeter, Kpis
from tingh_control.signals import topics
from tingh_control.signals.values import Command, Selection
from tingh_control.sim.direct import DirectLoop, Experiment

Record = Callable[[int, str, int, Any], None]
"""Takes the time of arrival, a topic, a stamp and a value."""

_TIMED_EVERY = 13  # periods: to read the processor's clock takes longer than what it measures


def both(first: Record, second: Record) -> Record:
    """Return what gives each message to two recorders."""

    def record(time: Any, topic: str, stamp: Any, value: Any) -> None:
        first(time, topic, stamp, value)
        second(time, topic, stamp, value)

    return record


def recording(loop: DirectLoop, record: Record) -> Callable[[], None]:
    """Record what the loop's stages hear and say. Return what records the truth, after `answer`."""
    world = loop.world

    def keep(topic: str, stamp: int, value: Any) -> None:
        record(world.stamp, topic, stamp, value)

    def keep_untimed(topic: str, stamp: int, value: Selection | Command) -> None:
        """Without its `compute_time`, so that a seed repeats its bag exactly."""
        keep(topic, stamp, value.untimed())

    def keep_truth() -> None:
        for topic, stamp, value in world.truth():
            keep(topic, stamp, value)

    for topic in topics.RECORDED:
        is_timed = topic in (topics.SELECTION, topics.COMMAND)
        loop.bus.listen(topic, partial(keep_untimed if is_timed else keep, topic))
    return keep_truth


def fly(
    experiment: Experiment,
    record: Record | None = None,
    progress: Callable[[float], None] | None = None,
) -> Kpis:
    """Fly to the end. `progress` is told the scenario's time about once a simulated second."""
    meter = KpiMeter(experiment.settings, experiment.scenario)
    loop, steps = DirectLoop(experiment), 0
    for topic, handler in meter.handlers.items():
        loop.bus.listen(topic, handler)
    world, keep_truth = loop.world, recording(loop, record) if record else None
    while not world.outcome:
        if steps % _TIMED_EVERY < 2:  # on for one period, and off for the others
            for stage in loop.stages.values():
                stage.stopwatch = None if steps % _TIMED_EVERY else thread_time
        loop.answer()
        if keep_truth:
            keep_truth()
        meter.sample_world(world)
        world.advance()
        steps += 1
        if progress and steps % 100 == 0:
            progress(max(world.time, 0.0))
    kpis = meter.result(world.outcome) | world.touchdown.figures
    if loop.own_code:
        worst = max(loop.own_code, key=lambda code: code.overruled)
        kpis |= {"overruled_steps": worst.overruled, "overruled_because": worst.first_fault}
        kpis["overruled"] = worst.kind if worst.overruled else ""
    return kpis
