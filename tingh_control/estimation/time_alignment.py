"""Finding from the motion by how much the IMU leads the poses."""

from tingh_control.model.vectors import ZERO, Vector, add, clamp, dot, mix, norm, scale, subtract

_SMOOTHING = 0.05  # s, of each of two low-pass filters: they pass the motion, and stop vibration
_BIAS_TIME = 0.5  # s, of a high-pass filter that stops the gyroscope's bias
_LEAST_MOTION = 0.7  # rad/s²: in hover the loop turns the noise itself into a motion below this
_LEARNING_TIME = 1.0  # s of such motion in which two thirds of a lead are found
_LARGEST_LEAD = 0.06  # s: a difference that only more would explain is no error of timing
_LARGEST_LAG = 0.015  # s: a sample that seemed much older would count as stale
_LONGEST_STEP = 0.03  # s between two poses: across a gap, the turn says nothing of the timing


class _BandPass:
    """Gives a rate's quick part, and the derivative of that."""

    def __init__(self) -> None:
        self._level = self._once = self.value = self.slope = ZERO

    def step(self, dt: float, rate: Vector) -> None:
        share, before = dt / (_SMOOTHING + dt), self.value
        self._level = add(self._level, subtract(rate, self._level), dt / _BIAS_TIME)
        self._once = mix(self._once, 1.0 - share, subtract(rate, self._level), share)
        self.value = mix(before, 1.0 - share, self._once, share)
        self.slope = scale(subtract(self.value, before), 1.0 / dt)


class TimeAlignment:
    """Holds the gyroscope's rate against that of the poses, while the vehicle turns briskly.

    If the gyroscope leads by τ, the two differ by τ times the angular acceleration. `trim` follows
    that, and is to be added to the IMU's stamps. It takes up links of unequal speed, and an error
    of `mocap.latency`. In level flight nothing shows it, and little depends on it.
    """

    def __init__(self) -> None:
        self._measured, self._shown = _BandPass(), _BandPass()
        self.trim = 0.0
        """In seconds."""

    def step(self, dt: float, measured_turn: Vector, shown_turn: Vector) -> None:
        """Take the turns in rad between two poses: by the gyroscope as trimmed, and by them."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        measured, shown = self._measured, self._shown
        measured.step(dt, scale(measured_turn, 1.0 / dt))
        shown.step(dt, scale(shown_turn, 1.0 / dt))
        slope = mix(measured.slope, 0.5, shown.slope, 0.5)
        if min(norm(measured.slope), norm(shown.slope), norm(slope)) < _LEAST_MOTION:
            return
        difference = subtract(measured.value, shown.value)
        if norm(difference) < _LARGEST_LEAD * norm(slope):
            lead = dot(difference, slope) / dot(slope, slope)
            self.trim = clamp(self.trim + lead * dt / _LEARNING_TIME, -_LARGEST_LAG, _LARGEST_LEAD)
