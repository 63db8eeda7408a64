"""Rotor drag, blade flapping and frame drag, in still air."""

from math import cos, sin

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    across,
    add,
    cross,
    joined,
    mix,
    norm,
    scale,
    times,
)
from tingh_control.settings.schema import AerodynamicsSettings


class _Pair:
    def __init__(self, airframe: Airframe, rotor: int) -> None:
        self.rotor, self.tilt = rotor, airframe.tilt_directions[rotor]
        self.hub = (*airframe.hubs[rotor], 0.0)


class Aerodynamics:
    """With v⊥ the part of the hub's airspeed v + ω × p_i that lies in rotor i's tilted plane:

    f_i = −k_d n_i v⊥,    f_frame = −|v| diag(c) v
    τ_i = p_i × f_i + k_f n_i (v⊥ × z_i) = n_i v⊥ × (k_d p_i + k_f z_i)

    Opposite rotors share z, and are at ±p. So a pair needs only the sum and the difference of its
    two n (v ± ω × p).
    """

    def __init__(self, airframe: Airframe, settings: AerodynamicsSettings) -> None:
        self._pairs = [_Pair(airframe, rotor) for rotor in range(3)]
        self._drag, self._flapping = settings.rotor_drag, settings.flapping
        self._frame_drag = settings.frame_drag

    def wrench(
        self, velocity_body: Vector, rate: Vector, angle: float, speeds: tuple[float, ...]
    ) -> Wrench:
        """Return the body wrench, for a cant angle in radians and rotor speeds in Hz."""
        sine, cosine = sin(angle), cos(angle)
        force, moment = scale(times(self._frame_drag, velocity_body), -norm(velocity_body)), ZERO
        for pair in self._pairs:
            n, opposite = speeds[pair.rotor], speeds[pair.rotor + 3]
            axis, swing = (sine * pair.tilt[0], sine * pair.tilt[1], cosine), cross(rate, pair.hub)
            both = across(mix(velocity_body, n + opposite, swing, n - opposite), axis)
            excess = across(mix(velocity_body, n - opposite, swing, n + opposite), axis)
            force = add(force, both, -self._drag)
            turning = mix(cross(excess, pair.hub), self._drag, cross(both, axis), self._flapping)
            moment = add(moment, turning)
        return joined(force, moment)
