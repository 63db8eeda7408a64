"""Gains that change without a jump in the command."""

from dataclasses import astuple, replace
from math import hypot, sqrt

from tingh_control.model.lut import Lut
from tingh_control.model.vectors import ZERO, Vector, add, subtract
from tingh_control.settings.schema import ContactSettings, Gains
from tingh_control.settings.thresholds import MAX_SHORTFALL
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Command

_BLEND_TIME = 1.0  # s: slow beside every loop, so that a change of gains causes no jolt
_TWICE_DAMPING = 1.7  # twice a damping ratio of 0.85, at which a loop hardly overshoots
_LEAN_FREQUENCY = 2.0  # rad/s of the position loop when it acts through the slower attitude loop
_DERATED_FREQUENCY = 3.0  # rad/s of that loop, when the rotors still give a part of its force
_P_PER_D_SQUARED = 0.4  # on five rotors: a damping ratio of 0.8, so that a lean hardly overshoots
_AMPLE_DAMPING = 10.0  # 1/s: the attitude loop is then three times as fast as _LEAN_FREQUENCY
_YIELDING_OBSERVER = 1.5  # rad/s: a faster one would feed a bounce on a wall
_LACKING_TIME = 0.15  # s: a shove or a gust takes a rotor to its limit for less
_DERATING_TIME = 0.2  # s: within half a swing of the oscillation that it prevents
_RECOVERY_TIME = 10.0  # s: over many swings, so that the gains do not come back between two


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


class LateralDerating:
    """Slows the lateral position loop while the rotors have no more lateral force to give.

    That is so with a rotor at full speed, and with a cant that is fixed or at the end of its range.
    The vehicle then moves sideways only by leaning. That is far slower than the rotors, so gains
    that suit them would swing it from side to side until it tips over.
    """

    def __init__(self, lut: Lut) -> None:
        self._airframe = airframe = lut.airframe
        self._ends = float(lut.angles[0]) + 1e-9, float(lut.angles[-1]) - 1e-9
        self._least_shortfall = MAX_SHORTFALL * airframe.weight
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._share, self._lacking = 0.0, Timer(_LACKING_TIME)

    def apply(self, dt: float, gains: Gains, command: Command) -> Gains:
        """Return the gains for this step, given the last command."""
        shortfall = hypot(command.unallocated[0], command.unallocated[1])
        is_at_full_speed = self._airframe.has_rotor_at_full_speed(command.rotor_speeds)
        is_at_an_end = not self._ends[0] < command.allocation_angle < self._ends[1]
        is_short = (is_at_full_speed or is_at_an_end) and shortfall > self._least_shortfall
        if self._lacking.has_mostly_lasted(is_short, dt) and is_short:
            self._share = min(self._share + dt / _DERATING_TIME, 1.0)
        else:
            self._share = max(self._share - dt / _RECOVERY_TIME, 0.0)
        if not self._share:
            return gains
        w = _DERATED_FREQUENCY
        return replace(
            gains,
            position_p=self._towards(gains.position_p, w * w),
            position_d=self._towards(gains.position_d, _TWICE_DAMPING * w),
            position_i=self._towards(gains.position_i, 0.0),
        )

    def _towards(self, gain: Vector, slow: float) -> Vector:
        x, y, z = gain
        return x + self._share * min(slow - x, 0.0), y + self._share * min(slow - y, 0.0), z


def wall_gains(bandwidth: float) -> Vector:
    """Return the least p, d and i gains near a wall, for a bandwidth in rad/s."""
    return bandwidth**2, _TWICE_DAMPING * bandwidth, 0.15 * bandwidth**3


def on_five_rotors(gains: Gains) -> Gains:
    """Return the gains for a vehicle that moves sideways only by leaning, and yaws by its servo."""
    w = _LEAN_FREQUENCY
    roll = _damping_on_five(gains.attitude_p[0], gains.attitude_d[0])
    pitch = _damping_on_five(gains.attitude_p[1], gains.attitude_d[1])
    return replace(
        gains,
        position_p=(w * w, w * w, gains.position_p[2]),
        position_d=(_TWICE_DAMPING * w, _TWICE_DAMPING * w, gains.position_d[2]),
        position_i=(0.0, 0.0, gains.position_i[2]),
        attitude_p=(_P_PER_D_SQUARED * roll * roll, _P_PER_D_SQUARED * pitch * pitch, 2.0 * w * w),
        attitude_d=(roll, pitch, 2.5 * w),
        attitude_i=ZERO,
    )


def _damping_on_five(p: float, d: float) -> float:
    """Return the d gain of roll or pitch on five rotors. The p gain follows from it.

    A lightly damped loop, such as `tingh tune` chooses, gets more damping rather than less
    stiffness. Otherwise it would be hardly faster than the position loop that now acts through it.
    """
    return max(d, min(sqrt(p / _P_PER_D_SQUARED), _AMPLE_DAMPING))


def while_yielding(gains: Gains) -> Gains:
    """Return the gains for compliance, in which the supervisor's reference is the position loop.

    The vehicle may meet a stiff wall, so nothing else may answer a quick motion, or add a lag.
    """
    x, y, z = [min(bandwidth, _YIELDING_OBSERVER) for bandwidth in gains.force_observer]
    return replace(
        gains,
        position_p=ZERO,
        position_d=ZERO,
        position_i=ZERO,
        force_observer=(x, y, z),
        force_smoothing=ZERO,
    )


def _at_least(gain: Vector, floor: float) -> Vector:
    return max(gain[0], floor), max(gain[1], floor), max(gain[2], floor)
