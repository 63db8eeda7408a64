"""Reading, validating and writing scenario files."""

from collections.abc import Iterator
from itertools import chain, pairwise
from math import hypot

from tingh_control.settings.declaration import as_tree, build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import FORMAT_VERSION, dump_yaml, pop_version
from tingh_control.settings.resources import find_config
from tingh_control.settings.scenario import ReferenceSpec, Scenario
from tingh_control.settings.schema import Settings
from tingh_control.settings.yaml_file import Entry, read_entries

DEFAULT_SCENARIO = "push"


def load_scenario(name: str, settings: Settings | None, duration: float | None = None) -> Scenario:
    """Read a scenario by its name or path. With settings, it must fit their geofence."""
    path = find_config("scenario", name)
    entries = read_entries(path)
    pop_version(entries)
    if duration is not None:
        entries["duration"] = Entry(duration, "the duration given")
    scenario = build(Scenario, entries, str(path))
    for key, cause in chain(_conflicts(scenario), _beyond_fence(scenario.reference, settings)):
        raise TinghError(f"{entries[key].origin}: {key}: {cause}")
    return scenario


def dump_scenario(scenario: Scenario) -> str:
    """Write a scenario as YAML."""
    return dump_yaml({"format_version": FORMAT_VERSION, **as_tree(scenario)})


def _conflicts(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for name in ("reference", "push", "unfelt_push"):
        if (group := getattr(scenario, name)) is not None:
            if not group.times or any(a >= b for a, b in pairwise(group.times)):
                yield f"{name}.times", "give one time or more, each later than the last"
            for key, values in vars(group).items():
                is_free = key in ("sway", "point", "relative") or (
                    key.endswith("_deg") and not values
                )
                if not is_free and len(values) != len(group.times):
                    yield (
                        f"{name}.{key}",
                        f"{len(values)} values for {len(group.times)} times; give one for each",
                    )
    for name in ("inspection", "wall"):
        if (group := getattr(scenario, name)) is not None and hypot(*group.normal) < 1e-6:
            yield f"{name}.normal", "it has no direction; point it out of the wall"
    if scenario.inspection and not scenario.inspection.points:
        yield "inspection.points", "give one point or more"
    if scenario.inspection and scenario.inspection.slide and len(scenario.inspection.points) < 2:
        yield "inspection.slide", "a slide needs two points or more"
    if scenario.wall and len(scenario.wall.corners) not in (0, 2):
        yield "wall.corners", "give two opposite corners, or none"
    path = scenario.reference
    if scenario.on_request and (
        len(path.times) > 1 or path.positions[0][2] > 0 or path.sway or scenario.inspection
    ):
        yield (
            "on_request",
            "it flies no plan; give one waypoint, on the ground, and no sway or inspection",
        )
    if scenario.landing_time and (scenario.on_request or scenario.inspection):
        yield (
            "landing_time",
            "it ends a plan of waypoints; leave it, or on_request or inspection, out",
        )
    if len(set(scenario.faults.swapped_rotors)) < 2:
        yield "faults.swapped_rotors", "give the numbers of two different rotors"
    if path.relative and scenario.inspection:
        yield "reference.relative", "an inspection's points are fixed; leave one of the two out"
    if path.sway and path.sway.end <= path.sway.start:
        yield "reference.sway.end", "it must be later than the start"
    if scenario.wall:
        axes = zip(path.positions[0], scenario.wall.point, scenario.wall.normal)
        if sum((start - point) * normal for start, point, normal in axes) <= 0.0:
            yield "wall.normal", "the vehicle starts behind the wall; point the normal towards it"


def _beyond_fence(path: ReferenceSpec, settings: Settings | None) -> Iterator[tuple[str, str]]:
    if settings is None or path.relative:  # checked at take-off
        return
    limits = settings.supervisor
    reach = path.sway.amplitudes if path.sway else (0.0, 0.0, 0.0)
    for position in path.positions:
        axes = zip(limits.geofence_min, position, reach, limits.geofence_max)
        if not all(low + abs(extra) <= x <= high - abs(extra) for low, x, extra, high in axes):
            yield (
                "reference.positions",
                f"{list(position)} leaves the vehicle's supervisor.geofence_min and _max",
            )
