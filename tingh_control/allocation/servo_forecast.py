"""Where the servo will be when the motors have answered."""

from collections import deque

from tingh_control.model.actuators import Servo
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import NEVER, ROUNDING, Timer

_ARRIVED = 1e-4  # rad: far finer than any servo resolves
_MEASUREMENT_LIFE = 0.05 - ROUNDING  # s: a reading is overdue after five periods


class ServoForecast:
    """Predicts the cant angle with a model of the servo, which a measured angle corrects.

    The rotors' speeds must be allocated for the angle that there will be, and not for the one that
    is commanded. Angles are in radians.
    """

    def __init__(self, settings: Settings) -> None:
        self._servo, motor = Servo(settings.servo), settings.motor
        self._lead = motor.delay + motor.time_constant
        self._periods_late = round(settings.servo.delay * settings.mocap.rate - 1e-6)
        self._rest_of_delay = settings.servo.delay - self._periods_late / settings.mocap.rate
        self.reset(0.0)

    def reset(self, angle: float) -> None:
        """Start again at rest."""
        self._reached, self._measurement_age = angle, Timer(_MEASUREMENT_LIFE, NEVER)
        self._targets = deque([angle] * (self._periods_late + 1))  # the first one acts

    def measure(self, angle: float) -> None:
        """Take the angle of this moment."""
        self._reached = angle
        self._measurement_age.restart()

    def step(self, target: float, dt: float) -> float | None:
        """Take this period's command. Return the angle to allocate for, or None once at rest."""
        servo, targets = self._servo, self._targets
        acting = targets.popleft()
        targets.append(target)
        if self._measurement_age.elapsed > 0.0:  # none has come in this period
            self._reached = servo.after(self._reached, acting, dt)
        self._measurement_age.advance(dt)
        is_there = abs(target - self._reached) <= _ARRIVED and targets.count(target) == len(targets)
        if is_there and self._measurement_age.has_run_out:
            self._reached = target
            return None
        # The command holds for a period, so the angle that counts is the one half way.
        angle, left = self._reached, self._lead + 0.5 * dt - self._rest_of_delay
        for number, coming in enumerate(targets, 1):
            if left > 0.0:
                duration = left if number == len(targets) else min(dt, left)
                angle = servo.after(angle, coming, duration)
            left -= dt
        return angle
