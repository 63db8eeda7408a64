"""The gyroscope: checking it against the poses, and using it without the accelerometer."""

from tingh_control.estimation.agreement import Agreement, Alignment
from tingh_control.model.rotations import between, exp, log, multiply
from tingh_control.model.vectors import ZERO, Vector, add, scale, subtract
from tingh_control.settings.thresholds import TURN_TOLERANCE
from tingh_control.signals.values import Mocap, State

_READING_USES = 3  # states that one reading may serve, so that a slower gyroscope is still of use
_BIAS_BANDWIDTH = 0.5  # 1/s: far slower than the pose filter's rate, whose lag must average out
_LONGEST_STEP = 0.1  # s: the first state after a gap says no more about the bias than this


class GyroscopeCheck:
    """Holds the gyroscope against the turn that the poses show, in size and in direction."""

    def __init__(self, latency: float) -> None:
        self._latency, self._was_armed = latency, False
        self._agreement, self._alignment = Agreement(TURN_TOLERANCE), Alignment(latency)
        self._rate_sum, self._readings = ZERO, 0  # since the last comparison
        self._turn, self._span = ZERO, 0.0  # of the poses in that time, in rad and s

    @property
    def is_consistent(self) -> bool:
        """Whether the gyroscope may be used."""
        return self._agreement.is_consistent and self._alignment.is_consistent

    def take(self, rate: Vector) -> None:
        """Take a reading in rad/s, in the body frame."""
        self._rate_sum, self._readings = add(self._rate_sum, rate), self._readings + 1

    def step(self, dt: float, before: Mocap, pose: Mocap, is_armed: bool) -> None:
        """Take two poses, dt seconds apart. Cameras that are faster wait for the next reading."""
        self._turn = add(self._turn, log(between(before.attitude, pose.attitude)))
        self._span += dt
        if is_armed != self._was_armed:  # each flight is judged by its own motion
            self._alignment, self._was_armed = Alignment(self._latency), is_armed
        if self._readings:
            rate = scale(self._rate_sum, 1.0 / self._readings)
            self._agreement.step(self._span, rate, self._turn, is_armed)
            if is_armed:
                self._alignment.step(self._span, rate, self._turn)
            self._rate_sum, self._readings, self._turn, self._span = ZERO, 0, ZERO, 0.0


class Gyroscope:
    """Improves the pose filter's state, for as long as the inertial filter cannot be used.

    A rate from poses lags and is noisy, so this gives the gyroscope's, less a bias that is learnt
    from the poses. During a gap the attitude turns by it too.
    """

    def __init__(self, latency: float) -> None:
        self.check = GyroscopeCheck(latency)
        self._rate = self.bias = ZERO  # rad/s
        self._turn_in_gap, self._uses_left = ZERO, 0

    def take(self, rate: Vector) -> None:
        """Take a reading in rad/s, in the body frame."""
        self._rate, self._uses_left = rate, _READING_USES
        self.check.take(rate)

    def end_gap(self) -> None:
        """Note that a pose has given the attitude again."""
        self._turn_in_gap = ZERO

    def improve(self, state: State, is_measured: bool, dt: float) -> State | None:
        """Return a state, dt seconds after the last, with the gyroscope's rate if that is good."""
        if not (self._uses_left and self.check.is_consistent):
            return None
        self._uses_left -= 1
        rate = subtract(self._rate, self.bias)
        surplus = subtract(rate, state.rate)
        if is_measured:
            self.bias = add(self.bias, surplus, _BIAS_BANDWIDTH * min(dt, _LONGEST_STEP))
        else:
            self._turn_in_gap = add(self._turn_in_gap, surplus, dt)
        attitude = multiply(state.attitude, exp(self._turn_in_gap))
        return State(state.position, attitude, state.velocity, rate, state.position_variance)
