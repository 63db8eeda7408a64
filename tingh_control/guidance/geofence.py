"""Where a request may lead: inside the geofence, and not into ground that is known."""

from collections.abc import Sequence

import numpy as np

from tingh_control.model.vectors import ZERO, Vector
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings, SupervisorSettings

_TOLERANCE = 0.02  # m below the ground that a goal may be, since the ground is known no better
_INSET = 0.05  # m inside the fence at which a pushed vehicle stops, since a shove carries it on
_ABOVE_GROUND = 0.2  # m above the take-off point: likewise, and clear of the ground's effect
# Where the file does not give `airframe.leg_height`, a vehicle that stands lower than a table is
# taken to stand on the floor. One that stands higher is taken to have legs of the usual length.
_TABLE_HEIGHT, _USUAL_LEGS = 0.7, 0.3  # m


class Geofence:
    """Refuses a request that leads out of the box in `supervisor.*`, or into known ground.

    The floor is the box's own. The default box only leaves slack under a floor at zero.
    A vehicle that takes off from above the floor may stand on a table, or on long legs. So it may
    fly lower than it stood only by as much as still leaves room for its legs.
    """

    def __init__(self, settings: Settings) -> None:
        self._low, self._high = settings.supervisor.geofence_min, settings.supervisor.geofence_max
        is_default = self._low[2] == SupervisorSettings.geofence_min[2]
        self._floor, self._arm = 0.0 if is_default else self._low[2], settings.airframe.arm_length
        self._legs = settings.airframe.leg_height
        self.take_off_point: Vector = ZERO
        """The point of the last take-off."""

    def contains(self, position: Vector, slack: float = 0.0) -> bool:
        """Tell whether a position is within the geofence."""
        low, high = self._low, self._high
        return (
            low[0] - slack <= position[0] <= high[0] + slack
            and low[1] - slack <= position[1] <= high[1] + slack
            and low[2] - slack <= position[2] <= high[2] + slack
        )

    def box_around(self, position: Vector) -> tuple[Vector, Vector]:
        """Return the corners of where a vehicle at a position may be pushed to."""
        lowest = max(self._low[2] + _INSET, self.take_off_point[2] + _ABOVE_GROUND)
        x, y, z = map(min, position, (self._low[0] + _INSET, self._low[1] + _INSET, lowest))
        u, v, w = (max(here, end - _INSET) for here, end in zip(position, self._high))
        return (x, y, z), (u, v, w)

    def check(self, start: Vector, positions: Sequence[Vector], stop: Vector) -> None:
        """Refuse a way from `start` through positions, that could then `stop` at a point."""
        points = [*positions, stop]
        if not all(map(self.contains, points)):
            raise RefusedError("it leaves the geofence, or could not stop inside it")
        lowest, ground = min(point[2] for point in points), self.take_off_point[2] - _TOLERANCE
        standing = self.take_off_point[2] - self._floor
        legs = self._legs or (_USUAL_LEGS if standing > _TABLE_HEIGHT else standing)
        if lowest < min(ground, self._floor + legs - _TOLERANCE):
            raise RefusedError(
                f"it leads into the floor, with the legs taken to be {max(legs, 0.0):.2f} m long; "
                "use land, or give airframe.leg_height and the floor in supervisor.geofence_min"
            )
        if min(lowest, start[2]) >= ground:
            return
        way = np.vstack([np.linspace(start, points[0], 100), points])
        distances = np.linalg.norm(way[:, :2] - self.take_off_point[:2], axis=1)
        if distances[0] < self._arm and start[2] < ground:  # so nothing is there any more
            return
        if np.any((distances < self._arm) & (way[:, 2] < ground)):
            raise RefusedError("it leads into what the vehicle took off from; fly round, or land")
