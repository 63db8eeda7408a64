"""Time steps, timers, and the order in which stages see each other's answers."""

from math import inf
from typing import Final, Generic, TypeVar

from tingh_control.model.rotations import exp, multiply
from tingh_control.model.vectors import ZERO, add, clamp, scale
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, Reference

NEVER: Final = -inf
"""The start of a timer whose event has never happened. Such a timer has run out."""
ROUNDING: Final = 1e-9
"""Seconds to take off a limit of whole periods, so that it runs out in the last of them."""
_LONGEST_STEP = 0.1  # s: a longer step between two stamps is a jump of the clock, and no time step
_LONGEST_AGEING = 2.5  # periods: a stage that was held up could not have heard its inputs
_LONGEST_EXTRAPOLATION = 0.05  # s: a few periods, over which an acceleration hardly changes
_T = TypeVar("_T")


class Interval:
    """Turns stamps into time steps that are always positive and bounded."""

    def __init__(self, rate: float) -> None:
        self._nominal = 1.0 / rate
        self._last = 0

    def step(self, stamp: int) -> float:
        """Return seconds since the last stamp; one period at the start or across a jump."""
        seconds = (stamp - self._last) / SECOND
        self._last = stamp
        return seconds if 0.0 < seconds <= _LONGEST_STEP else self._nominal


class Timer:
    """Tells whether something has lasted, or has been silent, for longer than a limit.

    Every timeout on the flight path is one of these. Use each timer in one of three ways:

        if timer.has_lasted(error > 0.3, dt): ...       # a condition, checked with every step
        timer.restart(); timer.advance(dt); timer.has_run_out   # a silence, counted in steps
        timer.restart(now); timer.has_run_out_at(now)           # a silence, read from a clock

    Times are in the unit of the limit: seconds, or nanoseconds for stamps and `Stage.now`.
    """

    def __init__(self, limit: float, started: float = 0.0) -> None:
        self.limit, self._started = limit, started
        self.elapsed = inf if started == NEVER else 0.0

    @property
    def has_run_out(self) -> bool:
        """Whether more than the limit has passed."""
        return self.elapsed > self.limit

    @property
    def was_started(self) -> bool:
        """Whether its event has happened at all."""
        return self._started != NEVER

    def restart(self, now: float = 0.0) -> None:
        """Count from zero again. With `NEVER`, forget that the event has happened."""
        self._started, self.elapsed = now, inf if now == NEVER else 0.0

    def advance(self, dt: float) -> None:
        """Let the time dt pass."""
        self.elapsed += dt

    def has_run_out_at(self, now: float) -> bool:
        """Read the clock. If that has been set back, as in a replay, the count starts again."""
        self._started = min(self._started, now)
        return now - self._started > self.limit

    def has_lasted(self, condition: bool, dt: float) -> bool:
        """Count the time dt while the condition holds, and start again when it does not."""
        self.elapsed = self.elapsed + dt if condition else 0.0
        return self.elapsed > self.limit

    def has_mostly_lasted(self, condition: bool, dt: float) -> bool:
        """Do the same for a condition that flickers: while it does not hold, count down."""
        self.elapsed = self.elapsed + dt if condition else max(self.elapsed - dt, 0.0)
        return self.elapsed > self.limit


def state_lag(settings: Settings) -> int:
    """Return by how many nanoseconds a state's stamp is earlier than its MoCap sample's."""
    return 0 if settings.estimator.latency_compensation else round(settings.mocap.latency * SECOND)


def ageing(dt: float, rate: float) -> float:
    """Return the seconds by which a step of dt ages an input, at a control rate in Hz."""
    return min(dt, _LONGEST_AGEING / rate)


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
    velocity, acceleration = reference.velocity, reference.acceleration
    attitude, rate, angular = reference.attitude, reference.rate, reference.angular_acceleration
    if velocity == ZERO and rate == ZERO and acceleration == ZERO:
        return reference
    dt = clamp(seconds, -_LONGEST_EXTRAPOLATION, _LONGEST_EXTRAPOLATION)
    return Reference(
        add(add(reference.position, velocity, dt), acceleration, 0.5 * dt * dt),
        attitude if rate == ZERO else multiply(attitude, exp(scale(rate, dt))),
        add(velocity, acceleration, dt),
        add(rate, angular, dt),
        acceleration,
        angular,
    )
