"""The star-shaped hexarotor whose rotors tilt by one angle, in alternating directions."""

from math import atan, cos, pi, radians, sin
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tingh_control.model.vectors import (
    Matrix,
    Vector,
    Wrench,
    add,
    combination,
    joined,
    subtract,
    times,
)
from tingh_control.settings.consistency import GRAVITY
from tingh_control.settings.schema import AirframeSettings

Array: TypeAlias = NDArray[np.float64]
FALLING: Final[Vector] = (0.0, 0.0, -GRAVITY)
"""The acceleration of a free fall, in m/s²."""
AT_REST: Final[Vector] = (0.0, 0.0, GRAVITY)
"""The specific force on a body that does not accelerate, in m/s²."""
_PAPER_MAX_THRUST = 1.5e-3 * 108.0**2  # N of one rotor of the paper's vehicle
_PAPER_ARM = 0.385  # m: the arm of the paper's vehicle


def by_pair(values: tuple[float, ...]) -> tuple[Vector, Vector]:
    """Return the values of the even rotors, and of the odd ones opposite them."""
    return (values[3], values[1], values[5]), (values[0], values[4], values[2])


def by_rotor(even: Vector, odd: Vector) -> tuple[float, ...]:
    """The inverse of `by_pair`."""
    return odd[0], even[1], odd[2], even[0], odd[1], even[2]


class Airframe:
    """Holds the vehicle's geometry, and tells what wrench the rotors give at any cant angle.

    Rotor i thrusts along z_i = cos α · e₃ + sin α · d_i. Opposite rotors share d_i, so the force
    depends only on the sum t_k of each pair's thrusts, and the moment only on the difference δ_k
    (even rotor minus odd rotor):

        f = Σ t_k z_k,    τ = Σ δ_k (P d_k − Y e₃),    k = 1..3

    where P and Y are the `levers`. Every closed form in this package follows from these two.
    """

    def __init__(self, settings: AirframeSettings) -> None:
        self.settings = settings
        self.mass = settings.mass
        self.weight = settings.mass * GRAVITY
        self.inertia = settings.inertia
        self.thrust_coefficient = settings.thrust_coefficient
        self.hover_speed = (self.weight / (6.0 * self.thrust_coefficient)) ** 0.5  # Hz, uncanted
        self.max_speed = settings.max_rotor_speed_hz
        # A rotor commanded this fast counts as at its limit, whatever the rounding.
        self.full_speed = self.max_speed * (1.0 - 1e-6)  # Hz
        self.max_thrust = self.thrust_coefficient * self.max_speed**2
        self._arm = settings.arm_length
        # Constants in N and m were chosen on the paper's vehicle, and are scaled by these.
        self.force_scale = self.max_thrust / _PAPER_MAX_THRUST
        self.length_scale = self._arm / _PAPER_ARM
        spin = 1.0 if settings.first_rotor_spin == "ccw" else -1.0
        self.drag_arm = spin * settings.torque_coefficient / settings.thrust_coefficient
        bearings = [radians(settings.first_arm_deg) + i * pi / 3 for i in range(6)]
        self.parities = [(-1.0) ** i for i in range(1, 7)]
        self.hubs = [(self._arm * cos(b), self._arm * sin(b)) for b in bearings]
        self.tilt_directions = [(s * sin(b), -s * cos(b)) for s, b in zip(self.parities, bearings)]
        first, second, third = self.tilt_directions[:3]
        self._directions = first, second, third
        self.yaw_singularity = atan(self.drag_arm / self._arm)
        # On this side of zero the cant moment adds to the drag moment, so yaw never vanishes.
        self.safe_sign = -1 if self.yaw_singularity >= 0.0 else 1

    def rows(self, lateral: float, vertical: float) -> Matrix:
        """Return lateral · d_k + vertical · e₃ for the three pairs."""
        (x1, y1), (x2, y2), (x3, y3) = self._directions
        return (
            (lateral * x1, lateral * y1, vertical),
            (lateral * x2, lateral * y2, vertical),
            (lateral * x3, lateral * y3, vertical),
        )

    def levers(self, sine: float, cosine: float) -> tuple[float, float]:
        """Return P and Y in metres: roll or pitch moment, and yaw moment, per unit of thrust."""
        return (
            self._arm * cosine + self.drag_arm * sine,
            self._arm * sine - self.drag_arm * cosine,
        )

    def singular_angles(self) -> dict[str, float]:
        """Return the cant angles in radians at which C(α) loses rank, by what is lost."""
        return {
            "lateral force": 0.0,
            "yaw": self.yaw_singularity,
            "roll and pitch": self.yaw_singularity + self.safe_sign * pi / 2,
        }

    def wrench(self, angle: float, speeds: tuple[float, ...]) -> Wrench:
        """Return C(α) u for rotor speeds in Hz."""
        sine, cosine = self.thrust_coefficient * sin(angle), self.thrust_coefficient * cos(angle)
        roll, yaw = self.levers(sine, cosine)
        even, odd = by_pair(speeds)
        even, odd = times(even, even), times(odd, odd)
        return joined(
            combination(self.rows(sine, cosine), add(even, odd)),
            combination(self.rows(roll, -yaw), subtract(even, odd)),
        )

    def has_rotor_at_full_speed(self, speeds: tuple[float, ...]) -> bool:
        """Tell whether any of these speeds in Hz is at the rotors' limit."""
        return max(speeds) >= self.full_speed

    def rotor_wrench(self, angle: float, index: int, speed: float) -> Wrench:
        """Return the wrench of one rotor alone, given its index from 0 and its speed in Hz."""
        return self.wrench(angle, tuple([speed if i == index else 0.0 for i in range(6)]))

    def allocation_matrix(self, angle: float) -> Array:
        """Return C(α), 6 × 6, from squared rotor speeds in Hz² to the body wrench."""
        return np.array([self.rotor_wrench(angle, index, 1.0) for index in range(6)]).T
