"""How a vehicle comes down."""

from math import degrees, dist

from tingh_control.model.rotations import tilt
from tingh_control.model.vectors import norm
from tingh_control.sim.plant import Plant

_TOUCHING, _CLEAR = 0.002, 0.05  # m above the ground


class Touchdown:
    """Watches the truth. Speeds are whole, not vertical; distances are horizontal."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._before = plant, plant.state
        self._failed_at: tuple[float, ...] = ()
        self._pushed_at: tuple[float, ...] = ()
        self.on_ground = not plant.held
        self.figures: dict[str, float] = {}

    def watch(self, in_failsafe: bool) -> None:
        """Call this after each step of the plant."""
        plant, before = self._plant, self._before
        self._before = state = plant.state
        height, place = plant.clearance, (state.position[0], state.position[1])
        if self.on_ground:
            self.on_ground = height < _CLEAR
            return
        if in_failsafe or self._failed_at:
            self._failed_at = self._failed_at or place
            self._pushed_at = place if any(plant.push) else self._pushed_at
            self._keep_worst("failsafe_reach", dist(place, self._failed_at))
            self._keep_worst("failsafe_tilt_deg", degrees(tilt(state.attitude)))
        if height <= _TOUCHING:
            self.on_ground = True
            self._keep_worst("touchdown_speed", norm(before.velocity))
            self._keep_worst("touchdown_tilt_deg", degrees(tilt(before.attitude)))
            if self._failed_at:
                self._keep_worst("failsafe_drift", dist(place, self._failed_at))
            if self._pushed_at:
                self._keep_worst("travel_after_push", dist(place, self._pushed_at))
            self._failed_at = self._pushed_at = ()

    def _keep_worst(self, key: str, value: float) -> None:
        self.figures[key] = max(self.figures.get(key, 0.0), value)
