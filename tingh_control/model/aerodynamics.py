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
    norm,
    scale,
    times,
)
from tingh_control.settings.schema import AerodynamicsSettings


class _Rotor:
    def __init__(self, hub: tuple[float, float], tilt: tuple[float, float]) -> None:
        self.hub, self.tilt = (hub[0], hub[1], 0.0), tilt


class Aerodynamics:
    """With v⊥ the part of the hub's airspeed v + ω × p_i that lies in rotor i's tilted plane:

    f_i = −k_d n_i v⊥,    f_frame = −|v| diag(c) v
    τ_i = p_i × f_i + k_f n_i (v⊥ × z_i) = n_i v⊥ × (k_d p_i + k_f z_i)
    """

    def __init__(self, airframe: Airframe, settings: AerodynamicsSettings) -> None:
        self._rotors = [_Rotor(*each) for each in zip(airframe.hubs, airframe.tilt_directions)]
        self._drag, self._flapping = settings.rotor_drag, settings.flapping
        self._frame_drag = settings.frame_drag

    def wrench(
        self, velocity_body: Vector, rate: Vector, angle: float, speeds: tuple[float, ...]
    ) -> Wrench:
        """Return the body wrench, for a cant angle in radians and rotor speeds in Hz."""
        sine, cosine = sin(angle), cos(angle)
        force, moment = scale(times(self._frame_drag, velocity_body), -norm(velocity_body)), ZERO
        for rotor, speed in zip(self._rotors, speeds):
            axis = sine * rotor.tilt[0], sine * rotor.tilt[1], cosine
            in_plane = across(add(velocity_body, cross(rate, rotor.hub)), axis)
            force = add(force, in_plane, -self._drag * speed)
            lever = add(scale(rotor.hub, self._drag), axis, self._flapping)
            moment = add(moment, cross(in_plane, lever), speed)
        return joined(force, moment)
