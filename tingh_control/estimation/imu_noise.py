"""Measuring an IMU's noise in flight. Vibration changes it a thousandfold."""

from tingh_control.model.vectors import ZERO, Vector, add, scale, subtract

_MEMORY = 1.0  # s over which the noise is averaged: some tens of differences
_LARGEST_RISE = 9.0  # times the variance so far, or three sigmas: a bump is no vibration
_LONGEST_STEP = 0.1  # s: samples that are further apart are not compared


class NoiseMeter:
    """Finds the density of the noise on three axes, from the samples alone.

    It takes the means over successive spans of time, and then their second differences. The motors
    are too slow for the vehicle's own motion to show in those. For white noise of density q, such
    a difference has the variance 6 q / span. Noise that is much faster than a span averages out,
    as it does in a filter that integrates the samples.
    """

    def __init__(self, span: float, least: float) -> None:
        """`span` is in s. `least` is the smallest density that is reported, and the first."""
        self._span, self._least = span, least
        self._integral, self._elapsed = ZERO, 0.0
        self._means: list[Vector] = []
        self.density: Vector = least, least, least
        """In the samples' unit squared, times seconds."""

    def take(self, dt: float, sample: Vector) -> None:
        """Take a sample that came dt seconds after the last."""
        if not 0.0 < dt <= _LONGEST_STEP:
            return
        self._integral, self._elapsed = add(self._integral, sample, dt), self._elapsed + dt
        if self._elapsed + 0.5 * dt < self._span:
            return
        span, means = self._elapsed, self._means
        means.append(scale(self._integral, 1.0 / span))
        self._integral, self._elapsed = ZERO, 0.0
        if len(means) == 3:
            x, y, z = subtract(add(means[0], means[2]), scale(means[1], 2.0))
            del means[0]
            a, b, c = self.density
            self.density = self._mixed(a, x, span), self._mixed(b, y, span), self._mixed(c, z, span)

    def _mixed(self, density: float, difference: float, span: float) -> float:
        shown = min(difference * difference * span / 6.0, _LARGEST_RISE * density)
        return max(density + (shown - density) * span / _MEMORY, self._least)
