"""Time, as far as stamps tell it."""

from typing import Generic, TypeVar

from tingh_control.model.rotations import exp, multiply
from tingh_control.model.vectors import ZERO, add, clamp, scale
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Reference

_LONGEST_STEP = 0.1
_T = TypeVar("_T")


class Interval:
    """The time from one stamp to the next, always positive and bounded."""

    def __init__(self, rate: float) -> None:
        self._nominal = 1.0 / rate
        self._last = 0

    def step(self, stamp: int) -> float:
        """Return seconds since the last stamp; one period at the start or across a jump."""
        seconds = (stamp - self._last) / SECOND
        self._last = stamp
        return seconds if 0.0 < seconds <= _LONGEST_STEP else self._nominal


class Timer:
    """Tells whether something has lasted, or has been silent, for longer than `limit` seconds.

    For a condition, call `has_lasted` with each step. For a silence, `restart` it with each
    message and `advance` it with each step; an `elapsed` of infinity stands for "never heard".
    """

    def __init__(self, limit: float, elapsed: float = 0.0) -> None:
        self.limit, self.elapsed = limit, elapsed

    @property
    def has_run_out(self) -> bool:
        """Whether more than the limit has passed."""
        return self.elapsed > self.limit

    def restart(self) -> None:
        """Count from zero again."""
        self.elapsed = 0.0

    def advance(self, dt: float) -> None:
        """Let dt seconds pass."""
        self.elapsed += dt

    def has_lasted(self, condition: bool, dt: float) -> bool:
        """Count dt seconds while the condition holds, and start again when it does not."""
        self.elapsed = self.elapsed + dt if condition else 0.0
        return self.has_run_out

    def has_mostly_lasted(self, condition: bool, dt: float) -> bool:
        """The same for a condition that flickers: while it does not hold, the time counts down."""
        self.elapsed = self.elapsed + dt if condition else max(self.elapsed - dt, 0.0)
        return self.has_run_out


def state_lag(settings: Settings) -> int:
    """Return by how many nanoseconds a state's stamp is earlier than its MoCap sample's."""
    return 0 if settings.estimator.latency_compensation else round(settings.mocap.latency * SECOND)


def ageing(dt: float, rate: float) -> float:
    """Return how much one step ages an input. A skipped sample could not be answered."""
    return min(dt, 2.5 / rate)


class Previous(Generic[_T]):
    """Holds back a value until the sample after the one that it was computed from.

    The supervisor and the chain answer each state side by side. If each uses the other's answer
    only from the next state on, no result depends on which one is faster.
    """

    def __init__(self) -> None:
        self._newest: tuple[int, _T] | None = None
        self._older: tuple[int, _T] | None = None
        self._taken_at: int | None = None

    def put(self, stamp: int, value: _T) -> None:
        """Offer a value."""
        if self._newest is not None and self._newest[0] != stamp:
            self._older = self._newest
        self._newest = stamp, value

    def take(self, stamp: int = -1) -> tuple[int, _T] | None:
        """Return the newest value not yet taken, unless it answers this very stamp.

        An unstamped value is from before any state, and races the first: it waits for the second.
        Nothing waits twice, so stamps that stand still starve nobody.
        """
        newest, before = self._newest, self._taken_at
        self._taken_at = stamp
        if newest is None:
            return None
        older, self._older = self._older, None
        if before is None and newest[0] in (stamp, 0):
            return older if older and older[0] not in (stamp, 0) else None
        if newest[0] == stamp != before:
            return older
        self._newest = None
        return newest


def extrapolate(reference: Reference, seconds: float) -> Reference:
    """Carry a reference forward at constant acceleration, by a bounded time."""
    position, velocity, acceleration = (
        reference.position,
        reference.velocity,
        reference.acceleration,
    )
    attitude, rate, angular = reference.attitude, reference.rate, reference.angular_acceleration
    if velocity == ZERO and rate == ZERO and acceleration == ZERO:
        return reference
    dt = clamp(seconds, -0.05, 0.05)
    return Reference(
        add(add(position, velocity, dt), acceleration, 0.5 * dt * dt),
        attitude if rate == ZERO else multiply(attitude, exp(scale(rate, dt))),
        add(velocity, acceleration, dt),
        add(rate, angular, dt),
        acceleration,
        angular,
    )
