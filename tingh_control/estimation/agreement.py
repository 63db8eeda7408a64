"""Two tests of a measured rate against the poses: of its size, and of its direction."""

from math import atan2, exp, hypot, radians, sqrt

from tingh_control.model.vectors import ZERO, Vector, add, cross, dot, limit, norm, scale, subtract
from tingh_control.settings.thresholds import MAX_GYRO_MISALIGNMENT
from tingh_control.signals.timing import NEVER, Timer

_MEMORY = 0.3  # s over which a rate is summed: noise averages out, and a bias stays small
_LONGEST_STEP = 0.06  # s: across a longer gap one reading says little of the change
_SKEW = 0.06  # s by which a rate may lead or lag the poses, since their latencies differ
_ONE_POSE = 0.4  # of the tolerance: so that one marker that slips cannot condemn the rate
_RECOVERY_TIME = 3.0  # s of agreement while disarmed, so that a fault is not forgotten at once
_LEAST_TURN = radians(0.5)  # smaller sums are mostly noise and bias
_LEAST_MOTION_TIME = 0.2  # s: a real gyroscope's lost samples mimic an angle for less
_LEAST_EVIDENCE = _LEAST_MOTION_TIME * radians(1.5) ** 2  # rad² s: a turn of 1.5°, held that long
_LEAST_COHERENCE = 0.9  # of 1: one fixed angle explains nearly all that the two sensors show


class Agreement:
    """Tells whether a measured rate adds up to the change of the poses, within a tolerance.

    It sums e = ∫ rate dt − change, and forgets the past. A rate that is in another frame or unit,
    or is stuck, looks right again whenever the vehicle is at rest. So once it has been
    contradicted, it is not used again in that flight. It serves for m/s and for rad/s.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self._error, self._recent_speed = tolerance, ZERO, 0.0
        self._recovery = Timer(_RECOVERY_TIME, NEVER)

    @property
    def is_consistent(self) -> bool:
        """Whether the rate may be used."""
        return self._recovery.has_run_out

    def step(self, dt: float, rate: Vector, change: Vector, is_armed: bool) -> None:
        """Take the rate that was measured, and the change that the poses show, over dt seconds."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        kept, speed = exp(-dt / _MEMORY), min(norm(rate), norm(change) / dt)
        # A motion that both show, even in opposite directions, is no slipping marker.
        largest_miss = _ONE_POSE * self._tolerance + 2.0 * speed * dt
        miss = limit(subtract(scale(rate, dt), change), largest_miss)
        self._error = add(miss, self._error, kept)
        self._recent_speed = max(kept * self._recent_speed, speed)
        if norm(self._error) > self._tolerance + _SKEW * self._recent_speed:
            self._recovery.restart()
        elif not is_armed:
            self._recovery.advance(dt)


class Alignment:
    """Finds a gyroscope that is mounted at another angle than the vehicle file says.

    Such a gyroscope damps each axis by another axis's rate, so the attitude loop oscillates within
    half a second of lift-off. That is sooner than `Agreement` can tell. But its turns are at one
    and the same angle to those of the poses, from the first motion on, and no noise is. That
    angle is fitted to all the motion so far.
    """

    def __init__(self, latency: float) -> None:
        self._latency = latency
        self._measured = self._shown = self._cross = ZERO
        self._dot = self._measured_energy = self._shown_energy = 0.0
        self._motion = Timer(_LEAST_MOTION_TIME)
        self.is_consistent = True

    def step(self, dt: float, rate: Vector, turn: Vector) -> None:
        """Take the rate that was measured, and the turn that the poses show, over dt seconds."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        kept = exp(-dt / _MEMORY)
        self._measured = add(scale(rate, dt), self._measured, kept)
        growth = add(rate, self._measured, -1.0 / _MEMORY)
        measured = add(self._measured, growth, -self._latency)  # as it was when the pose was taken
        self._shown = shown = add(turn, self._shown, kept)
        if min(norm(measured), norm(shown)) < _LEAST_TURN:
            return
        self._cross = add(self._cross, cross(shown, measured), dt)
        self._dot += dot(shown, measured) * dt
        self._measured_energy += dot(measured, measured) * dt
        self._shown_energy += dot(shown, shown) * dt
        energy = sqrt(self._measured_energy * self._shown_energy)
        self._motion.advance(dt)
        is_known = self._motion.has_run_out and energy > _LEAST_EVIDENCE
        is_fixed = hypot(norm(self._cross), self._dot) > _LEAST_COHERENCE * energy
        if is_known and is_fixed and atan2(norm(self._cross), self._dot) > MAX_GYRO_MISALIGNMENT:
            self.is_consistent = False
