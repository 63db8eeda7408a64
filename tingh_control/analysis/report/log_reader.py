"""Reading a bag into the log of a flight."""

from collections.abc import Callable
from typing import Any

from tingh_control.analysis.report.flight_log import SOURCES, FlightLog, Row
from tingh_control.bags.reader import Bag
from tingh_control.model.rotations import length
from tingh_control.model.vectors import LARGEST, is_sane
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.record import Record
from tingh_control.signals.values import Reference, Selection


def read_log(
    bag: Bag,
    settings: Settings,
    scenario: Scenario | None,
    each: Callable[[Row], None] | None = None,
) -> FlightLog:
    """Return the log of a whole bag."""
    if bag.names.keys().isdisjoint(SOURCES):
        raise bag.missing("state or mocap/pose")
    log = FlightLog(settings, scenario, bag.names, each)
    for time, topic, stamp, value in bag.messages(log.topics):
        if topic in topics.SENSORS or topic == topics.DIAGNOSTICS or _is_sound(value):
            log.hear(time, topic, stamp, value)
        else:
            log.timeline.add_once(time, f"{topic} has impossible values, and is left out")
    if bag.was_cut:
        log.timeline.add(log.end, True, "the recording was cut off here")
    for words in bag.problems:
        log.timeline.add(log.end, True, f"left out: {words}")
    return log


def _is_sound(value: Any) -> bool:
    """Tell whether all numbers are of a size that can be added up. A margin may be infinite."""
    if isinstance(value, Selection):
        return is_sane((value.angle, value.compute_time, *value.wrench))
    if isinstance(value, Reference) and not length(value.attitude) > 0.0:
        return False
    if isinstance(value, Record | tuple):
        return all(map(_is_sound, value))
    return not isinstance(value, float) or abs(value) < LARGEST
