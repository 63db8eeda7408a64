"""The frame's vibration, as a driver that averages it over a short time reports it."""

from bisect import bisect
from math import cos, pi, sin, sqrt, tau
from typing import Final

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.vectors import ZERO, Vector, add, mix, scale, subtract, times
from tingh_control.settings.schema import VibrationSettings
from tingh_control.sim.noise import Noise

SIZED_FOR: Final = 0.005  # s: the settings describe means over this time, as PX4 logs them
# Of the variance; the rest is broadband. With this share, the slow part that aliasing leaves is
# as large as in the two logs that docs/reference/vehicles.md names.
_TONAL_SHARE: Final = 0.5
_LEAST_PASSED: Final = 0.5  # so that a tone which a 5 ms mean happens to cancel is not blown up


class Vibration:
    """Shakes the sensors. The body's own motion, a few hundredths of a millimetre, is left out.

    Each rotor's imbalance shakes the frame along and about x and y, once in each turn. Its two
    blades shake it along and about z, twice in each turn. The wake adds broadband noise. All three
    grow with the square of the rotors' speeds.

    What is modelled is the frame's velocity and angle, and a sample is their change over its
    window. So samples whose windows touch add up to nothing, as a real vibration does. Samples
    with gaps between their windows do not, and that is aliasing.
    """

    def __init__(self, settings: VibrationSettings, hover_speed: float, seed: int) -> None:
        self._settings, self._hover_speed = settings, hover_speed
        self._is_shaking = settings.acceleration != ZERO or settings.rate != ZERO
        self._phases: list[float] = np.random.default_rng([seed, 12]).uniform(0, tau, 6).tolist()
        # The difference of two independent values has twice the variance of one.
        variance = 0.5 * (1.0 - _TONAL_SHARE) * SIZED_FOR**2
        self._broadband = Noise([seed, 13], [0.0] * 6, [variance] * 6)
        self._once, self._twice = _amplitude(hover_speed), _amplitude(2.0 * hover_speed)
        self._integrals = ZERO, ZERO  # at the end of the last step
        self.acceleration = self.rate = ZERO
        """The last sample, in the body frame: m/s² and rad/s."""

    def advance(self, dt: float, speeds: tuple[float, ...]) -> None:
        """Turn the rotors for dt seconds, and take the mean over the last window of those."""
        if not self._is_shaking:
            return
        self._phases = [(phase + tau * n * dt) % tau for phase, n in zip(self._phases, speeds)]
        has_gap = self._settings.window < dt - 1e-9
        window = self._settings.window if has_gap else dt
        start = self._integrals_at(-window, speeds) if has_gap else self._integrals
        self._integrals = end = self._integrals_at(0.0, speeds)
        linear, angular = subtract(end[0], start[0]), subtract(end[1], start[1])
        self.acceleration = times(self._settings.acceleration, scale(linear, 1.0 / window))
        self.rate = times(self._settings.rate, scale(angular, 1.0 / window))

    def _integrals_at(self, later: float, speeds: tuple[float, ...]) -> tuple[Vector, Vector]:
        """Return the velocity and the angle, `later` seconds from now, for a vibration of RMS 1."""
        linear = angular = ZERO
        strength = 0.0
        for phase, speed in zip(self._phases, speeds):
            share, angle = speed / self._hover_speed, phase + tau * speed * later
            sine, cosine = sin(angle), cos(angle)
            # A force that grows with the speed squared gives a velocity that grows with the speed.
            linear = add(linear, (cosine, sine, 2.0 * sine * cosine), share)
            angular = add(angular, (sine, -cosine, cosine * cosine - sine * sine), share)
            strength += share * share / 6.0
        tones = self._once, self._once, self._twice
        return (
            mix(times(tones, linear), 1.0, self._broadband.vector(), strength),
            mix(times(tones, angular), 1.0, self._broadband.vector(), strength),
        )


def _amplitude(frequency: float) -> float:
    """Return the amplitude that each of six tones needs, at a frequency in Hz.

    Over the time T, a tone of amplitude A changes by √2 A |sin(π f T)|, RMS.
    """
    passed = max(abs(sin(pi * frequency * SIZED_FOR)), _LEAST_PASSED)
    return SIZED_FOR * sqrt(_TONAL_SHARE / 12.0) / passed


class RecordedVibration(Vibration):
    """Plays a real flight's vibration instead, over and over, from a moment that the seed draws.

    Each sample is the recording's latest, as PX4's link takes it. It has its recorded size in
    hover, and grows with the square of the rotors' speeds.
    """

    def __init__(self, recording: Array, hover_speed: float, seed: int) -> None:
        """Each row has the time in s from zero, the rate and the specific force."""
        super().__init__(VibrationSettings(), hover_speed, seed)
        self._times: list[float] = recording[:, 0].tolist()
        self._rows: list[list[float]] = recording[:, 1:].tolist()
        self._time = float(np.random.default_rng([seed, 14]).uniform(0.0, self._times[-1]))

    def advance(self, dt: float, speeds: tuple[float, ...]) -> None:
        self._time = (self._time + dt) % self._times[-1]
        p, q, r, x, y, z = self._rows[bisect(self._times, self._time) - 1]
        strength = sum([speed * speed for speed in speeds]) / (6.0 * self._hover_speed**2)
        self.acceleration, self.rate = scale((x, y, z), strength), scale((p, q, r), strength)
