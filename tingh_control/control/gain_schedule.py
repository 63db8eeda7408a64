"""Gains that change without a jump in the command."""

from dataclasses import astuple, replace

from tingh_control.model.vectors import ZERO, Vector, add, subtract
from tingh_control.settings.schema import ContactSettings, Gains

_BLEND_TIME = 1.0
_LEAN_FREQUENCY = 2.0  # rad/s of the position loop, when it acts through the attitude


class GainSchedule:
    """Blends to new gains over a second: a user's, or the stiffer ones used near a wall."""

    def __init__(self, gains: Gains, contact: ContactSettings) -> None:
        self._contact = contact
        self._near_wall = False
        self._wanted = self._start = self._end = self._now = gains
        self._share = 1.0

    def change(self, gains: Gains) -> None:
        """Head for new gains."""
        self._wanted, self._start, self._share = gains, self._now, 0.0
        self._end = self._stiffened(gains) if self._near_wall else gains

    def step(self, dt: float, near_wall: bool) -> Gains:
        """Return the gains for this step."""
        if near_wall != self._near_wall:
            self._near_wall = near_wall
            self.change(self._wanted)
        if self._share < 1.0:
            self._share = min(self._share + dt / _BLEND_TIME, 1.0)
            pairs = zip(vars(self._start).values(), vars(self._end).values())
            self._now = Gains(*(add(a, subtract(b, a), self._share) for a, b in pairs))
        return self._now

    def _stiffened(self, gains: Gains) -> Gains:
        # Pushing on a stick buckles a soft attitude loop, and a soft position loop drifts.
        bandwidths = self._contact.position_bandwidth, self._contact.attitude_bandwidth
        floors = [floor for w in bandwidths for floor in wall_gains(w)]
        return Gains(*map(_at_least, astuple(gains), (*floors, 0.0, 0.0, 0.0)))


def wall_gains(bandwidth: float) -> Vector:
    """Return the least p, d and i near a wall."""
    return bandwidth**2, 1.7 * bandwidth, 0.15 * bandwidth**3


def on_five_rotors(gains: Gains) -> Gains:
    """Return the gains for a vehicle that moves sideways only by leaning, and yaws by its servo."""
    w, (roll, pitch, _) = _LEAN_FREQUENCY, gains.attitude_d
    return replace(
        gains,
        position_p=(w * w, w * w, gains.position_p[2]),
        position_d=(1.7 * w, 1.7 * w, gains.position_d[2]),
        position_i=(0.0, 0.0, gains.position_i[2]),
        attitude_p=(0.4 * roll * roll, 0.4 * pitch * pitch, 2.0 * w * w),
        attitude_d=(roll, pitch, 2.5 * w),
        attitude_i=ZERO,
    )


def _at_least(gain: Vector, floor: float) -> Vector:
    return max(gain[0], floor), max(gain[1], floor), max(gain[2], floor)
