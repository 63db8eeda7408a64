"""Whether a gyroscope's axes are those of the poses."""

from math import atan2, exp, hypot, radians, sqrt

from tingh_control.model.vectors import ZERO, Vector, add, cross, dot, norm, scale
from tingh_control.signals.timing import Timer

_TURN_MEMORY = 0.3  # s over which each sensor's turn is summed, so that noise averages out
_LONGEST_STEP = 0.06  # s: across a gap one reading says little of the change
_LEAST_TURN = radians(0.5)  # smaller sums are mostly noise and bias
_LEAST_TIME = 0.2  # s of motion: a real gyroscope's lost samples mimic an angle for less
_EVIDENCE = _LEAST_TIME * radians(1.5) ** 2  # rad² s: a turn of 1.5°, held for that long
_COHERENCE = 0.9  # of 1: one fixed angle explains nearly all that the two sensors show
# In a quick circling motion, a gyroscope that leads the poses by 30 ms more than the file says
# also seems turned, by up to 20°.
_LARGEST_ANGLE = radians(25.0)


class Alignment:
    """Finds a gyroscope that is mounted at another angle than the vehicle file says.

    Such a gyroscope damps each axis by another axis's rate, so the attitude loop rings up within
    half a second of lift-off. That is sooner than its error grows past any tolerance that a real
    gyroscope needs. But its turns are at one and the same angle to those of the poses, from the
    first motion on, and no noise is. That angle is fitted to all the motion so far.
    """

    def __init__(self, latency: float) -> None:
        self._latency = latency
        self._measured = self._shown = self._cross = ZERO
        self._dot = self._measured_energy = self._shown_energy = 0.0
        self._motion = Timer(_LEAST_TIME)
        self.holds = True

    def step(self, dt: float, rate: Vector, turn: Vector) -> None:
        """Take the rate that was measured, and the turn that the poses show, over dt seconds."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        kept = exp(-dt / _TURN_MEMORY)
        self._measured = add(scale(rate, dt), self._measured, kept)
        growth = add(rate, self._measured, -1.0 / _TURN_MEMORY)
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
        is_known = self._motion.has_run_out and energy > _EVIDENCE
        is_fixed = hypot(norm(self._cross), self._dot) > _COHERENCE * energy
        if is_known and is_fixed and atan2(norm(self._cross), self._dot) > _LARGEST_ANGLE:
            self.holds = False
