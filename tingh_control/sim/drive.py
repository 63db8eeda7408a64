"""The true motors and servo, with their flaws."""

from collections.abc import Iterator
from math import exp, radians

from tingh_control.model.actuators import STOPPED, Delay, Servo, resting_angle
from tingh_control.model.vectors import clamp
from tingh_control.settings.scenario import Faults
from tingh_control.settings.schema import Settings

Speeds = tuple[float, ...]


class Drive:
    """Speeds are in Hz, and angles in radians. Both plants share it."""

    def __init__(self, settings: Settings, faults: Faults) -> None:
        flaws, lag = settings.flaws, settings.motor.time_constant + faults.extra_motor_lag
        self._servo = Servo(settings.servo)
        self._offset = radians(faults.servo_offset_deg + flaws.servo_zero_deg)
        self._play = 0.5 * radians(flaws.servo_backlash_deg)
        self._lags = lag * (1.0 - flaws.motor_asymmetry), lag * (1.0 + flaws.motor_asymmetry)
        self._sag, self._charge = flaws.battery_sag / 60.0, 1.0
        self._to_motors = Delay(settings.motor.delay + faults.extra_delay, STOPPED)
        servo_delay = settings.servo.delay + faults.extra_servo_delay + faults.extra_delay
        self._to_servo = Delay(servo_delay, resting_angle(settings.servo))
        self._has_servo = not settings.servo.is_fixed
        self._least = settings.airframe.min_rotor_speed_hz
        self._swapped = faults.swapped_rotors if faults.motors_swapped else ()
        self._direction = -1.0 if faults.servo_reversed else 1.0
        self.is_jammed = False
        self.speed_shares: Speeds = ()
        """The share of its commanded speed that each rotor reaches; empty while all are sound."""
        self.place(resting_angle(settings.servo), STOPPED)

    def place(self, angle: float, speeds: Speeds) -> None:
        """Put the servo at an angle, and the rotors at their speeds."""
        self.servo_angle = self._linkage = self._target_angle = angle
        self.speeds = self._targets = speeds

    @property
    def cant_angle(self) -> float:
        """The rotors' angle, which is not quite the servo's."""
        return self._linkage + self._offset

    def pieces(self, duration: float, speeds: Speeds, angle: float) -> Iterator[float]:
        """Send a command, and cut `duration` where commands arrive. `move` through each piece."""
        motors, servo = self._to_motors, self._to_servo
        if self._least:  # a running rotor cannot be slower
            speeds = tuple([max(speed, self._least) if speed > 0.0 else 0.0 for speed in speeds])
        motors.put(self._as_wired(speeds) if self._swapped else speeds)
        if self._has_servo:
            servo.put(self._direction * angle)
        while duration > 0.0:
            piece = servo.steady_for(motors.steady_for(duration))
            self._target_angle = self.servo_angle if self.is_jammed else servo.value
            self._targets = motors.value
            if self._sag:
                if any(self._targets):
                    self._charge *= 1.0 - self._sag * piece
                self._targets = tuple([self._charge * speed for speed in self._targets])
            if self.speed_shares:
                self._targets = tuple([k * v for k, v in zip(self.speed_shares, self._targets)])
            yield piece
            motors.advance(piece)
            servo.advance(piece)
            duration -= piece

    def after(self, elapsed: float) -> tuple[float, Speeds]:
        """Return the cant angle and the speeds `elapsed` seconds from now."""
        servo = self._servo.after(self.servo_angle, self._target_angle, elapsed)
        return self._linked(servo) + self._offset, self._speeds_after(elapsed)

    def move(self, elapsed: float) -> None:
        """Go on by `elapsed` seconds."""
        self.servo_angle = self._servo.after(self.servo_angle, self._target_angle, elapsed)
        self._linkage, self.speeds = self._linked(self.servo_angle), self._speeds_after(elapsed)

    def _as_wired(self, speeds: Speeds) -> Speeds:
        first, second = self._swapped[0] - 1, self._swapped[1] - 1
        wired = list(speeds)
        wired[first], wired[second] = speeds[second], speeds[first]
        return tuple(wired)

    def _linked(self, servo: float) -> float:
        return clamp(self._linkage, servo - self._play, servo + self._play)

    def _speeds_after(self, elapsed: float) -> Speeds:
        if not self._lags[1]:
            return self._targets
        up, down = exp(-elapsed / self._lags[0]), exp(-elapsed / self._lags[1])
        return tuple(
            [
                target + (up if speed < target else down) * (speed - target)
                for speed, target in zip(self.speeds, self._targets)
            ]
        )
