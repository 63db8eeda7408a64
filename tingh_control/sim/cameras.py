"""When the cameras see the vehicle, and when their driver says so."""

from collections import deque
from math import ceil, floor

from tingh_control.model.rotations import between, exp, log, multiply
from tingh_control.model.vectors import add, clamp, mix, subtract
from tingh_control.settings.scenario import Faults
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND, State
from tingh_control.sim.noise import Noise

_BACK_TO_BACK = 20_000  # ns between the stamps of samples that come together


class Cameras:
    """A sample shows the vehicle as it was at some moment of an earlier period."""

    def __init__(self, settings: Settings, faults: Faults, seed: int, start: State) -> None:
        self._dt = round(SECOND / settings.mocap.rate) / SECOND
        latency = settings.mocap.latency + faults.extra_latency
        self._periods = ceil(latency / self._dt - 1e-9)
        self._share = max(self._periods - latency / self._dt, 0.0)
        self._captured = deque([start] * self._periods, maxlen=self._periods)
        self._per_poll, self._newest_only = faults.camera_rate * self._dt, faults.newest_frame_only
        self._jitter = settings.flaws.stamp_jitter
        self._noise = Noise([seed, 9], [0.0], [self._jitter**2])
        self._polls, self._last = 0, start
        self._held: list[State] = []

    def capture(self, before: State, after: State) -> None:
        """Take the states at both ends of a period."""
        self._captured.append(_between(before, after, self._share, self._dt))

    def poll(self, stamp: int, now: State, is_stalled: bool) -> list[tuple[int, State]]:
        """Return the frames that the driver gets in this period, each with its stamp."""
        seen = self._captured[0] if self._periods else now
        if self._per_poll:
            self._held += self._since_last_poll(seen)
        else:
            self._held.append(seen)
        if is_stalled:
            return []
        frames, self._held = self._held, []
        if self._jitter:
            bound = min(3.0 * self._jitter, 0.4 * self._dt)
            stamp += round(SECOND * clamp(self._noise.number(), -bound, bound))
        return [(stamp + k * _BACK_TO_BACK, frame) for k, frame in enumerate(frames)]

    def _since_last_poll(self, seen: State) -> list[State]:
        before, self._last, self._polls = self._last, seen, self._polls + 1
        first, last = (floor(n * self._per_poll + 0.5) for n in (self._polls - 1, self._polls))
        shares = [(n - 0.5) / self._per_poll - self._polls + 1 for n in range(first + 1, last + 1)]
        return [
            _between(before, seen, s, self._dt) for s in shares[-1 if self._newest_only else 0 :]
        ]


def _between(a: State, b: State, share: float, dt: float) -> State:
    """Interpolate, at a constant acceleration."""
    gained, spun = subtract(b.velocity, a.velocity), subtract(b.rate, a.rate)
    moved, turned = subtract(b.position, a.position), log(between(a.attitude, b.attitude))
    sag = -0.5 * dt * share * (1.0 - share)
    return State(
        add(a.position, mix(moved, share, gained, sag)),
        multiply(a.attitude, exp(mix(turned, share, spun, sag))),
        add(a.velocity, gained, share),
        add(a.rate, spun, share),
    )
