"""What the vehicle is told to do."""

from dataclasses import dataclass, replace
from math import radians

from tingh_control.guidance.trajectories import Motion, Sway, Waypoints
from tingh_control.model.vectors import Vector, add, subtract, unit
from tingh_control.settings.scenario import Scenario


@dataclass(frozen=True)
class Inspection:
    """Points on a wall, each with a unit normal out of it: to touch, each for `hold` seconds, or
    to `slide` along. A force, hold or speed of zero is the vehicle's own."""

    points: tuple[Vector, ...]
    normals: tuple[Vector, ...]
    hold: float = 0.0
    slide: bool = False
    force: float = 0.0
    speed: float = 0.0


@dataclass(frozen=True)
class Mission:
    """A path from take-off on, and then perhaps an inspection."""

    positions: Waypoints
    angles: Waypoints
    sway: Sway | None = None
    inspection: Inspection | None = None
    is_relative: bool = False
    landing_time: float = 0.0
    """When the vehicle lands where it is; 0 for never."""

    def starting_at(self, position: Vector, yaw: float) -> "Mission":
        """Return the same path from another point, with its attitudes turned to a heading."""
        shift = subtract(position, self.positions.values[0])
        turn = 0.0, 0.0, yaw - self.angles.values[0][2]
        moved, turned = (
            replace(path, values=tuple(add(value, by) for value in path.values))
            for path, by in ((self.positions, shift), (self.angles, turn))
        )
        return replace(self, positions=moved, angles=turned)

    def corners(self) -> list[Vector]:
        """Return points whose bounding box holds the path."""
        x, y, z = map(abs, self.sway.amplitudes) if self.sway else (0.0, 0.0, 0.0)
        return [add(at, (x, y, z), side) for at in self.positions.values for side in (-1.0, 1.0)]

    @property
    def end(self) -> float:
        """When the path comes to rest, in seconds."""
        return max(self.positions.times[-1], self.sway.end if self.sway else 0.0)

    def position_at(self, time: float) -> Motion:
        """Return the planned position."""
        position = self.positions.at(time)
        return position.plus(self.sway.at(time)) if self.sway else position


def to_mission(scenario: Scenario) -> Mission:
    """Return the part that the supervisor is told."""
    path, plan = scenario.reference, scenario.inspection
    columns = [
        angles or (0.0,) * len(path.times)
        for angles in (path.roll_deg, path.pitch_deg, path.yaw_deg)
    ]
    angles = tuple((radians(r), radians(p), radians(y)) for r, p, y in zip(*columns))
    normals = tuple(map(unit, plan.each_normal)) if plan else ()
    return Mission(
        Waypoints(path.times, path.positions),
        Waypoints(path.times, angles),
        Sway(**vars(path.sway)) if path.sway else None,
        Inspection(plan.points, normals, plan.hold, plan.slide) if plan else None,
        path.relative,
        scenario.landing_time,
    )
