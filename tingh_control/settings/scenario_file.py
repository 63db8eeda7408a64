"""Reading, validating and writing scenario files."""

from collections.abc import Iterator, Mapping
from itertools import chain, pairwise
from math import hypot
from typing import Any

import numpy as np

from tingh_control.settings.declaration import as_tree, build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import FORMAT_VERSION, dump_yaml, pop_version
from tingh_control.settings.resources import find_config
from tingh_control.settings.scenario import InspectionSpec, ReferenceSpec, Scenario, Wall
from tingh_control.settings.schema import Settings, Vector
from tingh_control.settings.yaml_file import Entry, entries_of, read_entries

DEFAULT_SCENARIO = "push"
_NO_LENGTH = 1e-6  # of a direction
_NO_DIRECTION = "it has no direction; point it out of the wall"
_SQUARE = 0.1  # the largest cosine between two directions that are meant to be at a right angle


def load_scenario(
    source: str | Mapping[str, Any], settings: Settings | None, duration: float | None = None
) -> Scenario:
    """Read a scenario by its name or path, or from a dict. With settings, it must fit their
    geofence."""
    if isinstance(source, Mapping):
        name, entries = "scenario", entries_of(source, "scenario")
    else:
        path = find_config("scenario", source)
        name, entries = str(path), read_entries(path)
    pop_version(entries)
    if duration is not None:
        entries["duration"] = Entry(duration, "the duration given")
    scenario = build(Scenario, entries, name)
    for key, cause in chain(_conflicts(scenario), _beyond_fence(scenario.reference, settings)):
        raise TinghError(f"{entries[key].origin if key in entries else name}: {key}: {cause}")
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
    if scenario.inspection:
        yield from _inspection_conflicts(scenario.inspection)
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
        yield from _wall_conflicts(scenario.wall, path.positions[0])


def _inspection_conflicts(plan: InspectionSpec) -> Iterator[tuple[str, str]]:
    if not plan.points:
        yield "inspection.points", "give one point or more"
    if plan.slide and len(plan.points) < 2:
        yield "inspection.slide", "a slide needs two points or more"
    if plan.normals and any(plan.normal):
        yield "inspection.normals", "give these or inspection.normal, and not both"
    if len(plan.normals) not in (0, len(plan.points)):
        counts = f"{len(plan.normals)} values for {len(plan.points)} points"
        yield "inspection.normals", f"{counts}; give one for each"
    if any(hypot(*normal) < _NO_LENGTH for normal in plan.each_normal):
        yield "inspection.normals" if plan.normals else "inspection.normal", _NO_DIRECTION


def _wall_conflicts(wall: Wall, start: Vector) -> Iterator[tuple[str, str]]:
    normal, offset = np.array(wall.normal), np.subtract(start, wall.point)
    if hypot(*normal) < _NO_LENGTH:
        yield "wall.normal", _NO_DIRECTION
    if len(wall.corners) not in (0, 2):
        yield "wall.corners", "give two opposite corners, or none"
    if hypot(*wall.axis) < _NO_LENGTH:
        yield "wall.axis", "it has no direction; point it along the cylinder"
    if not wall.radius:
        if wall.concave:
            yield "wall.concave", "only a cylinder is; give wall.radius"
        if offset @ normal <= 0.0:
            yield "wall.normal", "the vehicle starts behind the wall; point the normal towards it"
        return
    normal, axis = normal / hypot(*normal), np.divide(wall.axis, hypot(*wall.axis))
    if wall.corners:
        yield "wall.corners", "a cylinder has none; leave these or wall.radius out"
    if abs(normal @ axis) > _SQUARE:
        yield "wall.axis", "it must be at a right angle to wall.normal"
    from_centre = offset + (-1.0 if wall.concave else 1.0) * wall.radius * normal
    if (hypot(*np.cross(from_centre, axis)) < wall.radius) != wall.concave:
        side = "outside" if wall.concave else "inside"
        yield "wall.radius", f"the vehicle starts {side} the cylinder; check normal and concave"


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
