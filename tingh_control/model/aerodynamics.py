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


class Aerodynamics:
    """With v⊥ the part of the hub's airspeed v + ω × p_i that lies in rotor i's tilted plane:

    f_i = −k_d n_i v⊥,    f_frame = −|v| diag(c) v
    τ_i = p_i × f_i + k_f n_i (v⊥ × z_i) = n_i v⊥ × (k_d p_i + k_f z_i)
    """

    def __init__(self, airframe: Airframe, settings: AerodynamicsSettings) -> None:
        self._rotors = airframe.rotors
        self._drag, self._flapping = settings.rotor_drag, settings.flapping
        self._frame_drag = settings.frame_drag

    def wrench(
        self, velocity_body: Vector, rate: Vector, angle: float, speeds: tuple[float, ...]
    ) -> Wrench:
        """Return the body wrench, for a cant angle in radians and rotor speeds in Hz."""
        sine, cosine = sin(angle), cos(angle)
        force, moment = scale(times(self._frame_drag, velocity_body), -norm(velocity_body)), ZERO
        for rotor, speed in zip(self._rotors, speeds):
            hub, axis = rotor.position, mix(rotor.upright, cosine, rotor.sideways, sine)
            in_plane = across(add(velocity_body, cross(rate, hub)), axis)
            force = add(force, in_plane, -self._drag * speed)
            moment = add(moment, cross(in_plane, mix(hub, self._drag, axis, self._flapping)), speed)
        return joined(force, moment)
