"""Descending until the ground is reached."""

from tingh_control.guidance.reference_generator import ReferenceGenerator
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import norm
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import GEAR_TRAVEL, STALL_TIMES
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import State

_LEAD = 0.03  # m that the reference may run below the vehicle, so that it presses down only gently
_KNOWN_GROUND = 0.3  # m above the take-off height, within which a stall is surely the ground
_DESCENDING = 0.8  # of the landing speed: the reference has stopped braking, and pulls down
_STALLED = 0.3  # of the landing speed: slower than a vehicle in the air follows its reference


class Landing:
    """Lowers the reference, and takes the vehicle to be down once it no longer follows."""

    def __init__(self, settings: Settings, guidance: ReferenceGenerator, ground: float) -> None:
        self._guidance, self._ground = guidance, ground
        self._speed = min(settings.supervisor.landing_speed, guidance.max_speed)
        self._arm = settings.airframe.arm_length
        self._gear_travel = GEAR_TRAVEL * Airframe(settings.airframe).length_scale
        guidance.hold()
        self._spot = guidance.target.value[:2]
        self._stall, self._last = Timer(STALL_TIMES[0]), State()

    def step(self, dt: float, state: State) -> bool:
        """Steer the descent, and tell whether the vehicle is down."""
        height, planned = state.position[2], self._guidance.position.value[2]
        self._last = state
        sinking = 0.0, 0.0, -self._speed
        if planned < height - _LEAD:
            x, y, _ = self._guidance.position.value
            planned = height - _LEAD
            self._guidance.place(Motion((x, y, planned), self._guidance.position.rate))
        self._guidance.go_to(Motion((*self._spot, planned), sinking))
        is_pulled_down = self._guidance.position.rate[2] < -_DESCENDING * self._speed
        is_stalled = is_pulled_down and abs(state.velocity[2]) < _STALLED * self._speed
        self._stall.limit = STALL_TIMES[0 if height <= self._ground + _KNOWN_GROUND else 1]
        # On a slope it rocks on the first foot, and vibration adds to the velocity.
        return self._stall.has_mostly_lasted(is_stalled, dt)

    def is_falling(self, state: State) -> bool:
        """Tell, once it is down, whether what held it up was not the ground after all.

        On a slope one foot touches first, and the vehicle then sinks as it pivots about that foot.
        """
        pivoted = norm(log(between(self._last.attitude, state.attitude)))
        return state.position[2] < self._last.position[2] - self._gear_travel - self._arm * pivoted
