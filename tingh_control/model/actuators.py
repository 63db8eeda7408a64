"""How the servo and the motors follow a constant command, solved exactly."""

from math import copysign, exp, inf, radians

from tingh_control.settings.schema import MotorSettings, ServoSettings

STOPPED: tuple[float, ...] = (0.0,) * 6


class Servo:
    """α̇ = (α* − α) / τ, limited to a highest rate."""

    def __init__(self, settings: ServoSettings) -> None:
        self._lag = settings.time_constant
        self._rate = radians(settings.max_rate_deg) or inf
        self._linear_range = self._rate * self._lag if self._rate < inf else inf

    def after(self, angle: float, target: float, duration: float) -> float:
        """Return the angle reached after `duration` seconds."""
        error = target - angle
        excess = abs(error) - self._linear_range
        if excess > 0.0:
            if excess >= self._rate * duration:
                return angle + copysign(self._rate * duration, error)
            duration -= excess / self._rate
            error = copysign(self._linear_range, error)
        return target - error * exp(-duration / self._lag) if self._lag else target

    def travel_time(self, distance: float) -> float:
        """Return roughly how long a move of `distance` radians takes."""
        return abs(distance) / self._rate + self._lag


def speeds_after(
    motor: MotorSettings, speeds: tuple[float, ...], targets: tuple[float, ...], duration: float
) -> tuple[float, ...]:
    """Return the rotor speeds reached after `duration` seconds of first-order lag."""
    if not motor.time_constant:
        return targets
    left = exp(-duration / motor.time_constant)
    return tuple([target + left * (speed - target) for speed, target in zip(speeds, targets)])
