"""Where a request may lead: inside the geofence, and not into ground that is known."""

from typing import Any

import numpy as np

from tingh_control.model.vectors import ZERO, Vector
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings, SupervisorSettings

_TOLERANCE = 0.02  # m below the ground
_RAISED = 0.3  # m above the floor: more than legs are long


class Room:
    """The floor is the geofence's. The default fence only leaves slack under a floor at zero."""

    def __init__(self, settings: Settings) -> None:
        self._low, self._high = settings.supervisor.geofence_min, settings.supervisor.geofence_max
        is_default = self._low[2] == SupervisorSettings.geofence_min[2]
        self._floor, self._arm = 0.0 if is_default else self._low[2], settings.airframe.arm_length
        self.start: Vector = ZERO
        """The point of the last take-off."""

    def contains(self, position: Vector, slack: float = 0.0) -> bool:
        """Tell whether a position is within the geofence."""
        (a, b, c), (d, e, f), (x, y, z) = self._low, self._high, position
        return (
            a - slack <= x <= d + slack
            and b - slack <= y <= e + slack
            and c - slack <= z <= f + slack
        )

    def check(self, positions: Any, stop: Vector) -> None:
        """Refuse positions, unless all may be flown to, and so may the point to `stop` at."""
        points: Any = np.asarray(positions)
        if not all(map(self.contains, (points.min(0), points.max(0), stop))):
            raise RefusedError("it leaves the geofence, or could not stop inside it")
        low = points[points[:, 2] < self.start[2] - _TOLERANCE]
        if not low.size:
            return
        if self.start[2] < self._floor + _RAISED or low[:, 2].min() < self._floor:
            raise RefusedError(
                "it leads into the floor; use land, or give a lower one in supervisor.geofence_min"
            )
        if np.linalg.norm(low[:, :2] - self.start[:2], axis=1).min() < self._arm:
            raise RefusedError("it leads into what the vehicle took off from; use land")
