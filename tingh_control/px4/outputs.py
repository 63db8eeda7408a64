"""Between rotor speeds and a cant angle, and PX4's normalised outputs."""

from bisect import bisect
from dataclasses import replace
from math import degrees, isnan, nan, radians, sqrt

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.branches import safe_branch
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import clamp
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Settings


def hand_over_angle(settings: Settings) -> float:
    """Return the cant angle in radians at which PX4 flies the vehicle.

    It is on the safe branch, and as far from that branch's singular angle as
    `px4.handover_tilt_deg` says, or as the servo's range allows.
    """
    safe = safe_branch(lut_for(settings), settings.selector)
    angle = degrees(safe.start) + safe.direction * settings.px4.handover_tilt_deg
    return radians(clamp(angle, settings.servo.min_deg, settings.servo.max_deg))


def servo_channels(settings: Settings) -> tuple[int, ...]:
    """Return PX4's servo numbers. A fixed cant has none."""
    return () if settings.servo.is_fixed else settings.px4.servo_channels


def with_some_calibration(settings: Settings) -> Settings:
    """Where none was measured, assume speed linear in the signal, from a little under idle."""
    if settings.px4.calibration_speeds_hz:
        return settings
    airframe = Airframe(settings.airframe)
    idle = sqrt(
        settings.supervisor.idle_thrust * airframe.weight / (6 * airframe.thrust_coefficient)
    )
    speeds = 0.8 * idle, airframe.max_speed
    px4 = replace(settings.px4, calibration_speeds_hz=speeds, calibration_signals=(0.0, 1.0))
    return replace(settings, px4=px4)


class Px4Outputs:
    """Converts between our commands and PX4's outputs, by the calibration in `px4.*`.

    NaN stops a motor and disarms a servo, so every output that we do not own is NaN.

    An ESC gives its motor a share of the battery's voltage, and the speed follows that product.
    The share is the signal, counted from where the calibration, extended downwards, reaches a speed
    of zero. A `voltage` is in V. If it or `px4.calibration_voltage` is 0, the two count as equal.
    """

    def __init__(self, settings: Settings, motor_count: int, servo_count: int) -> None:
        self._settings, self._channels = settings.px4, servo_channels(settings)
        self._motor_count, self._servo_count = motor_count, servo_count
        if not settings.px4.calibration_speeds_hz:
            raise TinghError(
                "px4.calibration_speeds_hz is empty; measure it, with px4.calibration_signals, "
                "as docs/guides/px4.md says"
            )
        if max(self._channels, default=0) > servo_count:
            raise TinghError(
                f"px4.servo_channels: this PX4 has {servo_count} servos; use a lower one"
            )
        speeds, signals = settings.px4.calibration_speeds_hz, settings.px4.calibration_signals
        self._signal_at_rest = _extended(0.0, speeds[:2], signals[:2])
        self._fixed_angle = radians(settings.servo.min_deg)

    def motors(self, speeds_hz: tuple[float, ...] | None, voltage: float = 0.0) -> list[float]:
        """Return `ActuatorMotors.control`. None stops the motors."""
        control, px4 = [nan] * self._motor_count, self._settings
        if speeds_hz is not None:
            signals = np.interp(speeds_hz, px4.calibration_speeds_hz, px4.calibration_signals)
            factor, gain = px4.thrust_model_factor, 1.0 / self._share_of_calibration(voltage)
            for number, calibrated in zip(px4.motor_order, signals.tolist()):
                signal = clamp(self._amplified(calibrated, gain), 0.0, 1.0)
                control[number - 1] = factor * signal**2 + (1.0 - factor) * signal
        return control

    def signals_of(self, control: list[float]) -> list[float]:
        """Return each rotor's signal, as PX4 makes it of an `ActuatorMotors.control`."""
        factor, signals = self._settings.thrust_model_factor, []
        for number in self._settings.motor_order:
            thrust = control[number - 1]
            if not thrust > 0.0:
                signals.append(nan if isnan(thrust) else 0.0)
                continue
            root = sqrt((1.0 - factor) ** 2 + 4.0 * factor * min(thrust, 1.0))
            signals.append(2.0 * min(thrust, 1.0) / (1.0 - factor + root))
        return signals

    def thrust(self, control: list[float]) -> list[float]:
        """Return the `VehicleThrustSetpoint.xyz` that goes with an `ActuatorMotors.control`.

        PX4's land detector reads only this. Without it a hover counts as "landed", and a mode
        that holds height then starts from no thrust at all.
        """
        mean = sum(control[number - 1] for number in self._settings.motor_order) / 6.0
        return [0.0, 0.0, 0.0 if isnan(mean) else -mean]

    def servos(self, angle: float) -> list[float]:
        """Return `ActuatorServos.control` for a cant angle in radians; empty without a servo."""
        if not self._channels:
            return []
        control, px4 = [nan] * self._servo_count, self._settings
        for number, low, high in zip(px4.servo_channels, px4.servo_low_deg, px4.servo_high_deg):
            share = (degrees(angle) - low) / (high - low)
            control[number - 1] = clamp(2.0 * share - 1.0, -1.0, 1.0)
        return control

    def speeds_for(self, signals: list[float], voltage: float = 0.0) -> tuple[float, ...]:
        """Return the rotor speeds that the ESCs make of PX4's signals, one for each rotor."""
        known, speeds = self._settings.calibration_signals, self._settings.calibration_speeds_hz
        gain = self._share_of_calibration(voltage)
        return tuple(
            max(_extended(self._amplified(signal, gain), known, speeds), 0.0) for signal in signals
        )

    def angle_for(self, outputs: list[float]) -> float:
        """Return the mean angle in radians that the servos make of PX4's outputs, one for each."""
        ends = zip(outputs, self._settings.servo_low_deg, self._settings.servo_high_deg)
        angles = [low + 0.5 * (output + 1.0) * (high - low) for output, low, high in ends]
        return radians(sum(angles) / len(angles)) if self._channels else self._fixed_angle

    def _share_of_calibration(self, voltage: float) -> float:
        calibrated = self._settings.calibration_voltage
        return voltage / calibrated if voltage and calibrated else 1.0

    def _amplified(self, signal: float, gain: float) -> float:
        """Return the signal that gives a motor `gain` times the voltage."""
        return signal + (gain - 1.0) * (signal - self._signal_at_rest)


def _extended(x: float, xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
    """Interpolate in a rising table, and go on beyond it along its first or last segment."""
    i = min(max(bisect(xs, x), 1), len(xs) - 1)
    return ys[i - 1] + (x - xs[i - 1]) * (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1])
