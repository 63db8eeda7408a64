"""Descending until the ground is felt."""

from tingh_control.signals.values import State
from tingh_control.supervision.guidance import Guidance
from tingh_control.supervision.trajectories import Motion

_LEAD = 0.03  # m that the reference may run below the vehicle
_SETTLING = 0.05  # m that landing gear may yield
_KNOWN_GROUND = 0.3  # m above the take-off height
_STALL_TIMES = 0.3, 2.0  # s of stalled descent: near the known ground, and anywhere else


class Landing:
    """The vehicle has landed when it stays put although the reference keeps sinking."""

    def __init__(self, guidance: Guidance, speed: float, ground: float) -> None:
        self._guidance, self._ground = guidance, ground
        self._speed = min(speed, guidance.max_speed)
        guidance.hold()
        self._spot = guidance.target.value[:2]
        self._stalled_for = self._height = 0.0

    def step(self, dt: float, state: State) -> bool:
        """Steer the descent, and tell whether the vehicle is down."""
        height, planned = state.position[2], self._guidance.position.value[2]
        self._height = height
        sinking = 0.0, 0.0, -self._speed
        if planned < height - _LEAD:
            x, y, _ = self._guidance.position.value
            planned = height - _LEAD
            self._guidance.place(Motion((x, y, planned), self._guidance.position.rate))
        self._guidance.go_to(Motion((*self._spot, planned), sinking))
        is_pulled_down = self._guidance.position.rate[2] < -0.8 * self._speed
        stalled = is_pulled_down and abs(state.velocity[2]) < 0.3 * self._speed
        self._stalled_for = self._stalled_for + dt if stalled else 0.0
        is_near_ground = height <= self._ground + _KNOWN_GROUND
        return self._stalled_for > _STALL_TIMES[0 if is_near_ground else 1]

    def is_falling(self, state: State) -> bool:
        """Tell, once it is down, whether what held it up was not the ground after all."""
        return state.position[2] < self._height - _SETTLING
