"""What the vehicle is told to do."""

from dataclasses import dataclass

from tingh_control.control.trajectories import Motion, Sway, Waypoints
from tingh_control.model.vectors import Vector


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
