"""What the vehicle is told to do."""

from dataclasses import dataclass
from math import radians

from tingh_control.model.vectors import Vector, unit
from tingh_control.settings.scenario import Scenario
from tingh_control.supervision.trajectories import Motion, Sway, Waypoints


@dataclass(frozen=True)
class Inspection:
    """Points to touch on a wall whose unit normal points out of it, each for `hold` seconds."""

    points: tuple[Vector, ...]
    normal: Vector
    hold: float


@dataclass(frozen=True)
class Mission:
    """A path from take-off on, and then perhaps an inspection."""

    positions: Waypoints
    angles: Waypoints
    sway: Sway | None = None
    inspection: Inspection | None = None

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
    return Mission(
        Waypoints(path.times, path.positions),
        Waypoints(path.times, angles),
        Sway(**vars(path.sway)) if path.sway else None,
        Inspection(plan.points, unit(plan.normal), plan.hold) if plan else None,
    )
