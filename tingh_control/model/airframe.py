"""A hexarotor of any geometry, whose rotors are canted by one shared or fixed angle."""

from math import atan2, cos, sin, sqrt
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tingh_control.model.geometry import rotors_of
from tingh_control.model.matrices import Rows, as_rows, shifted, transformed, transposed
from tingh_control.model.vectors import UP, Vector, Wrench, cross, dot, largest, scale, scaled, unit
from tingh_control.settings.consistency import GRAVITY
from tingh_control.settings.schema import AirframeSettings
from tingh_control.settings.sizing import PAPER_ARM, PAPER_THRUST_COEFFICIENT

Array: TypeAlias = NDArray[np.float64]
FALLING: Final[Vector] = (0.0, 0.0, -GRAVITY)
"""The acceleration of a free fall, in m/s²."""
AT_REST: Final[Vector] = (0.0, 0.0, GRAVITY)
"""The specific force on a body that does not accelerate, in m/s²."""
_PAPER_MAX_THRUST = PAPER_THRUST_COEFFICIENT * 108.0**2  # N of one rotor of the paper's vehicle


class Airframe:
    """Holds the vehicle's geometry, and tells what wrench the rotors give at any cant angle.

    Rotor i gives the thrust T_i = c_f n_i² along its axis z_i(α), at its hub p_i (see `Rotor`):

        f = Σ T_i z_i,    τ = Σ T_i (p_i × z_i − s_i (c_τ / c_f) z_i)

    where s_i is its spin. So the matrix from the thrusts to the wrench is cos α · B₁ + sin α · B₂,
    with constant B₁ and B₂. The allocation, the polytopes and the singular angles follow from it.
    """

    def __init__(self, settings: AirframeSettings) -> None:
        self.settings = settings
        self.mass = settings.mass
        self.weight = settings.mass * GRAVITY
        self.inertia = settings.inertia
        self.thrust_coefficient = settings.thrust_coefficient
        self.hover_speed = (self.weight / (6.0 * self.thrust_coefficient)) ** 0.5  # Hz, uncanted
        self.min_speed, self.max_speed = settings.min_rotor_speed_hz, settings.max_rotor_speed_hz
        # A rotor commanded this fast counts as at its limit, whatever the rounding.
        self.full_speed = self.max_speed * (1.0 - 1e-6)  # Hz
        self.min_thrust = self.thrust_coefficient * self.min_speed**2
        self.max_thrust = self.thrust_coefficient * self.max_speed**2
        self.arm = settings.arm_length
        # Constants in N and m were chosen on the paper's vehicle, and are scaled by these.
        self.force_scale = self.max_thrust / _PAPER_MAX_THRUST
        self.length_scale = self.arm / PAPER_ARM
        self.drag_arm = drag_arm = settings.torque_coefficient / settings.thrust_coefficient
        self.rotors = rotors = rotors_of(settings)
        self._b1 = transposed(as_rows([r.wrench_of(r.upright, drag_arm) for r in rotors]))
        self._b2 = transposed(as_rows([r.wrench_of(r.sideways, drag_arm) for r in rotors]))
        # The axes' parts across their arms have the mean square a cos² α + b sin 2α + c sin² α.
        a = b = c = 0.0
        for rotor in rotors:
            across = unit(cross(UP, rotor.position))
            upright, sideways = dot(rotor.upright, across), dot(rotor.sideways, across)
            a, b, c = a + upright * upright, b + upright * sideways, c + sideways * sideways
        self._tilt_form = scale((a, b, c), 1.0 / 6.0)
        self.flat_angle = round(0.5 * atan2(-2.0 * b, c - a), 12) + 0.0
        """The cant angle in radians with the least tilt: zero, unless the axes come canted."""

    def tilt_sine(self, angle: float) -> float:
        """Return the RMS sine of the rotors' tilt about their arms. On a star it is |sin α|.

        The lateral force that the rotors can give grows with it.
        """
        a, b, c = self._tilt_form
        sine, cosine = sin(angle), cos(angle)
        return sqrt(max(a * cosine * cosine + 2.0 * b * cosine * sine + c * sine * sine, 0.0))

    def effectiveness(self, angle: float) -> Rows:
        """Return the matrix from the six thrusts in N to the body wrench."""
        sine, cosine, b1, b2 = sin(angle), cos(angle), self._b1, self._b2
        return (
            shifted(scaled(b1[0], cosine), b2[0], sine),
            shifted(scaled(b1[1], cosine), b2[1], sine),
            shifted(scaled(b1[2], cosine), b2[2], sine),
            shifted(scaled(b1[3], cosine), b2[3], sine),
            shifted(scaled(b1[4], cosine), b2[4], sine),
            shifted(scaled(b1[5], cosine), b2[5], sine),
        )

    def wrench(self, angle: float, speeds: tuple[float, ...]) -> Wrench:
        """Return C(α) u for rotor speeds in Hz."""
        a, b, c, d, e, f = speeds
        squares, k = (a * a, b * b, c * c, d * d, e * e, f * f), self.thrust_coefficient
        upright, sideways = transformed(self._b1, squares), transformed(self._b2, squares)
        return shifted(scaled(upright, k * cos(angle)), sideways, k * sin(angle))

    def has_rotor_at_full_speed(self, speeds: tuple[float, ...]) -> bool:
        """Tell whether any of these speeds in Hz is at the rotors' limit."""
        return largest(speeds) >= self.full_speed

    def rotor_wrench(self, angle: float, index: int, speed: float) -> Wrench:
        """Return the wrench of one rotor alone, given its index from 0 and its speed in Hz."""
        rotor, thrust = self.rotors[index], self.thrust_coefficient * speed * speed
        return rotor.wrench_of(scale(rotor.axis(angle), thrust), self.drag_arm)

    def allocation_matrix(self, angle: float) -> Array:
        """Return C(α), 6 × 6, from squared rotor speeds in Hz² to the body wrench."""
        return self.thrust_coefficient * np.array(self.effectiveness(angle))
