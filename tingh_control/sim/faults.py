"""Sensor and timing faults, as real drivers show them."""

from math import nan

from tingh_control.model.rotations import multiply
from tingh_control.model.vectors import ZERO, Wrench, add
from tingh_control.settings.scenario import Faults
from tingh_control.signals.values import SECOND, Imu, Mocap


class FaultInjector:
    """Spoils readings during the spans of a scenario's `faults`."""

    def __init__(self, faults: Faults) -> None:
        self._spans = [
            (kind, start, length)
            for kind, spans in vars(faults).items()
            if isinstance(spans, tuple)
            for start, length in spans
        ]
        self._last: tuple[int, Mocap] | None = None
        self._odd = False

    def active(self, time: float) -> set[str]:
        """Return the keys of the spans that hold this time."""
        if not self._spans:
            return set()
        return {kind for kind, start, length in self._spans if 0.0 <= time - start + 1e-9 < length}

    def mocap(self, time: float, stamp: int, sample: Mocap) -> tuple[int, Mocap] | None:
        """Return the stamp and the sample that the driver sends, if any."""
        if not self._spans:
            return stamp, sample
        active, self._odd = self.active(time), not self._odd
        back = sum(
            length for kind, start, length in self._spans if kind == "stamp_back" and start <= time
        )
        stamp = max(stamp - round(back * SECOND), 0)
        last_stamp, last_sample = self._last or (stamp, sample)
        if "mocap_gap" in active:
            return None
        if "mocap_frozen" in active:
            sample = last_sample
        if "stamp_repeated" in active:
            stamp = last_stamp
        self._last = stamp, sample
        if "stamp_zero" in active:
            stamp = 0
        if "stamp_unordered" in active and self._odd:
            stamp = max(stamp - 3 * SECOND // 100, 0)
        return stamp, self._spoil(active, sample)

    def _spoil(self, active: set[str], sample: Mocap) -> Mocap:
        position, (x, y, z, w), velocity, rate = sample
        attitude = (-x, -y, -z, -w) if "mocap_sign" in active and self._odd else (x, y, z, w)
        if "mocap_flip" in active:
            attitude = multiply(attitude, (0.0, 0.0, 1.0, 0.0))
        if "mocap_jump" in active:
            position = add(position, (2.0, 0.0, 0.0))
        if "mocap_nan" in active:
            attitude = nan, nan, nan, nan
        if "mocap_zero" in active:
            position, attitude = ZERO, (0.0, 0.0, 0.0, 0.0)
        return Mocap(position, attitude, velocity, rate)

    def force(self, time: float, reading: Wrench) -> Wrench | None:
        """Return the reading that the driver sends, if any."""
        active = self.active(time)
        if "force_gap" in active:
            return None
        return (nan, nan, nan, nan, nan, nan) if "force_nan" in active else reading

    def imu(self, time: float, sample: Imu) -> Imu | None:
        """Return the sample that the driver sends, if any."""
        active = self.active(time)
        if "imu_gap" in active:
            return None
        return Imu(sample.rate) if "imu_rate_only" in active else sample
