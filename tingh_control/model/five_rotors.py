"""Flight with one rotor stopped.

Five rotors cannot give all six axes, so the lateral force is given up, and the vehicle leans
instead. Yaw is the trouble. On a flat star, the rotor opposite the stopped one must be at rest for
the yaw moment to vanish, and can then only add thrust. There are three ways out:

- A servo that reaches the yaw singularity. There a running rotor makes no yaw moment, so the
  opposite one may carry some weight, and the cant angle steers the yaw.
- A dihedral, or rotors above or below the centre of mass. Opposite rotors then do not make exactly
  opposite moments, which leaves the opposite one some thrust.
- Failing both, yaw is given up too. The vehicle stays upright, and turns slowly as it lands.
"""

from math import asin, atan, pi, radians, sin

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.least_squares import bounded_least_squares
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.vectors import Wrench, clamp
from tingh_control.settings.schema import ServoSettings

HELD_SHARE = 0.12
"""Of the lift, kept on the opposite rotor of a star so that it can give less as well as more."""
STEERING = radians(6.0)
"""The most that the cant angle leaves the yaw singularity by."""
# What an error of one newton costs, with moments as forces at the arm's length. What matters most
# has a weight far above the rest.
_TILT_WEIGHT, _LIFT_WEIGHT, _YAW_WEIGHT = 1e4, 100.0, 1.0
_STEERING_WEIGHT = 0.25 / 3.0  # a yaw moment of a quarter of the held thrust is put up with
_LATERAL_WEIGHT = 1.0  # without a servo: with less, the rotors swing about to chase the yaw
_EVEN_WEIGHT = 0.003  # on the thrusts themselves, only so that they are shared out evenly


class FiveRotors:
    """Chooses the cant angle and the thrusts when rotor `stopped`, from 1 to 6, gives nothing."""

    def __init__(
        self, airframe: Airframe, servo: ServoSettings, stopped: int, yaw_singularity: float
    ) -> None:
        self._airframe, self._running = airframe, [i for i in range(6) if i != stopped - 1]
        self._low, self._high = radians(servo.min_deg), radians(servo.max_deg)
        self.neutral_angle = yaw_singularity
        """The cant angle in radians at which a hover with the held thrust makes no yaw moment."""
        self._sensitivity = 0.0  # of the yaw moment to the cant: N/rad at the arm, for 1 N of lift
        for _ in range(3):  # on a star the first round changes nothing
            self._find_trim()
        self.steers = not servo.is_fixed and self._low <= self.neutral_angle <= self._high
        """Whether the servo steers the yaw."""

    def angle(self, wrench: Wrench) -> float:
        """Return the cant angle in radians that gives the yaw moment, as far as the servo can."""
        slope = self._sensitivity * max(wrench[2], 1e-6) * self._airframe.arm
        sine = clamp(wrench[5] / slope, -sin(STEERING), sin(STEERING)) if self.steers else 0.0
        return clamp(self.neutral_angle + asin(sine), self._low, self._high)

    def thrusts(self, wrench: Wrench, angle: float) -> list[float]:
        """Return six thrusts in N, within their limits: for roll and pitch, lift, and then yaw."""
        airframe, (x, y, lift) = self._airframe, wrench[:3]
        lift, moments = max(lift, 0.0), [moment / airframe.arm for moment in wrench[3:]]
        wanted = np.array([x, y, lift, *moments, self._sensitivity * lift, *[0.0] * 5])
        lateral, steering = (0.0, _STEERING_WEIGHT) if self.steers else (_LATERAL_WEIGHT, 0.0)
        weights = [
            lateral,
            lateral,
            _LIFT_WEIGHT,
            _TILT_WEIGHT,
            _TILT_WEIGHT,
            _YAW_WEIGHT,
            steering,
        ]
        weights += [_EVEN_WEIGHT] * 5
        matrix = np.vstack([self._rows(angle), np.eye(5)]) * np.c_[weights]
        thrusts = np.zeros(6)
        thrusts[self._running] = bounded_least_squares(
            matrix, wanted * weights, airframe.min_thrust, airframe.max_thrust
        )
        found: list[float] = thrusts.tolist()
        return found

    def _rows(self, angle: float) -> Array:
        """Return what each running rotor's thrust adds to the wrench, and then to the change of
        yaw with the cant angle. Moments are forces at the arm's length."""
        turned = self._airframe.effectiveness(angle + 0.5 * pi)  # the derivative
        rows = np.array([*self._airframe.effectiveness(angle), turned[5]])[:, self._running]
        rows[3:] /= self._airframe.arm
        return rows

    def _find_trim(self) -> None:
        """Find a level hover in which the cant acts on the yaw, and the angle that leaves none."""
        rows = self._rows(self.neutral_angle)
        inverse = np.linalg.pinv(rows[[2, 3, 4, 6]])
        # Three rotors carry the held share more than their opposites. With one sign all run.
        size = 3.0 * HELD_SHARE
        plus, minus = inverse @ (1.0, 0.0, 0.0, size), inverse @ (1.0, 0.0, 0.0, -size)
        self._sensitivity, trim = (size, plus) if plus.min() > minus.min() else (-size, minus)
        self.neutral_angle -= atan(float(rows[5] @ trim) / self._sensitivity)


def plans_on_five(airframe: Airframe, servo: ServoSettings) -> list[FiveRotors]:
    """Return one for each rotor that may stop, so that nothing is left to prepare when it does."""
    singularity = singular_angles(airframe).yaw
    return [FiveRotors(airframe, servo, stopped, singularity) for stopped in range(1, 7)]
