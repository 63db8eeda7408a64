"""Sensor and timing faults, as real drivers show them, and rotors that lose their strength."""

from math import nan, sqrt
from typing import Any, TypeVar

from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import multiply, unrotate
from tingh_control.model.vectors import NO_WRENCH, ZERO, Wrench, add, clamp, minus, scale
from tingh_control.settings.scenario import Faults, Scenario
from tingh_control.signals.values import SECOND, Imu, Mocap

_T = TypeVar("_T")
_OTHER_JOINT = 0.3  # rad


def speed_shares(scenario: Scenario, time: float) -> tuple[float, ...]:
    """Return the share of its commanded speed that each rotor reaches at a scenario's time."""
    charge = 1.0
    for start, length in scenario.faults.battery_fade:
        charge *= 1.0 - 0.5 * clamp((time - start) / max(length, 1e-9), 0.0, 1.0)
    shares, weak, stop = [charge] * 6, scenario.weak_rotor, scenario.rotor_stop
    if weak and time > weak.time:
        shares[weak.rotor - 1] *= sqrt(weak.share)  # thrust goes with the square of the speed
    if stop and time > stop.time:
        shares[stop.rotor - 1] = 0.0
    return tuple(shares)


class FaultInjector:
    """Spoils readings during the spans of a scenario's `faults`."""

    def __init__(self, faults: Faults) -> None:
        self._time = nan
        self._active: set[str] = set()
        self._spans: list[tuple[str, float, float]] = [
            (kind, start, length)
            for kind, spans in vars(faults).items()
            if isinstance(spans, tuple) and spans and isinstance(spans[0], tuple)
            for start, length in spans
        ]
        self._last: tuple[int, Mocap] | None = None
        self._odd, self._faults = False, faults
        self._held: dict[str, Any] = {}
        self._imu_turn = from_degrees(faults.imu_turned_deg)

    def active(self, time: float) -> set[str]:
        """Return the keys of the spans that hold this time."""
        if time != self._time and self._spans:  # each driver asks in turn
            self._time = time
            self._active = {
                k for k, start, size in self._spans if 0.0 <= time - start + 1e-9 < size
            }
        return self._active

    def clock(self, time: float, stamp: int, is_mocap: bool = False) -> int:
        """Return a stamp as a driver's clock has it."""
        steps = 0.0
        for kind, start, size in self._spans:
            is_back = kind == "clock_behind" or (is_mocap and kind == "stamp_back")
            if start <= time and (is_back or kind == "clock_ahead"):
                steps += -size if is_back else size
        return max(stamp + round(steps * SECOND), 0)

    def mocap(self, time: float, stamp: int, sample: Mocap) -> tuple[int, Mocap] | None:
        """Return the stamp and the sample that the driver sends, if any."""
        if not self._spans:
            return stamp, sample
        active, self._odd = self.active(time), not self._odd
        stamp = self.clock(time, stamp, is_mocap=True)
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
        return stamp, self._spoil(active, sample) if active else sample

    def _spoil(self, active: set[str], sample: Mocap) -> Mocap:
        position, velocity, rate = sample.position, sample.velocity_body, sample.rate
        x, y, z, w = sample.attitude
        attitude = (-x, -y, -z, -w) if "mocap_sign" in active and self._odd else (x, y, z, w)
        if "mocap_flip" in active:
            attitude = multiply(attitude, (0.0, 0.0, 1.0, 0.0))
        if "mocap_jump" in active:
            position = add(position, (2.0, 0.0, 0.0))
        if "twist_reversed" in active and velocity and rate:
            velocity, rate = scale(velocity, -1.0), scale(rate, -1.0)
        if "mocap_nan" in active:
            attitude = nan, nan, nan, nan
        if "mocap_zero" in active:
            position, attitude = ZERO, (0.0, 0.0, 0.0, 0.0)
        return Mocap(position, attitude, velocity, rate)

    def as_measured(self, time: float, external: Wrench) -> Wrench:
        """Return what the force sensor measures of a wrench."""
        active = self.active(time)
        if "force_numb" in active:
            return NO_WRENCH
        return minus(NO_WRENCH, external) if "force_reversed" in active else external

    def force(self, time: float, reading: Wrench) -> Wrench | None:
        """Return the reading that the driver sends, if any."""
        if self._faults.force_three_axis:
            reading = reading[0], reading[1], reading[2], nan, nan, nan
        if not self._spans:
            return reading
        active = self.active(time)
        if "force_gap" in active:
            return None
        reading = self._unless_frozen("force_frozen", active, reading)
        return (nan, nan, nan, nan, nan, nan) if "force_nan" in active else reading

    def servo(self, time: float, angle: float) -> float:
        """Return the angle that the driver sends."""
        if self._faults.servo_wrong_joint:
            return _OTHER_JOINT
        return self._unless_frozen("servo_reading_frozen", self.active(time), angle)

    def imu(self, time: float, sample: Imu) -> Imu | None:
        """Return the sample that the driver sends, if any."""
        active = self.active(time)
        if "imu_gap" in active:
            return None
        if self._faults.imu_turned_deg != ZERO:
            turn, force = self._imu_turn, sample.acceleration
            sample = Imu(unrotate(turn, sample.rate), force and unrotate(turn, force))
        sample = self._unless_frozen("imu_frozen", active, sample)
        if "imu_reversed" in active:
            sample = sample._replace(rate=scale(sample.rate, -1.0))
        return Imu(sample.rate) if "imu_rate_only" in active else sample

    def _unless_frozen(self, key: str, active: set[str], value: _T) -> _T:
        held: _T = self._held.get(key, value) if key in active else value
        self._held[key] = held
        return held
