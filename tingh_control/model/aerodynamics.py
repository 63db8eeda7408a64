"""Rotor drag, blade flapping and frame drag, in still air."""

from math import cos, sin

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import Vector, Wrench
from tingh_control.settings.schema import AerodynamicsSettings


class Aerodynamics:
    """With v⊥ the part of the hub's airspeed v + ω × p_i that lies in rotor i's tilted plane:

    f_i = −k_d n_i v⊥,    τ_i = p_i × f_i + k_f n_i (v⊥ × z_i),    f_frame = −|v| diag(c) v
    """

    def __init__(self, airframe: Airframe, settings: AerodynamicsSettings) -> None:
        self._rotors = [(*p, *d) for p, d in zip(airframe.hubs, airframe.tilt_directions)]
        self._settings = settings
        self._tilt(0.0)

    def _tilt(self, angle: float) -> None:
        """Keep the hubs and axes for an angle: the servo is at rest most of the time."""
        self._angle, self._axis_z, sine = angle, cos(angle), sin(angle)
        self._tilted = [(px, py, sine * dx, sine * dy) for px, py, dx, dy in self._rotors]

    def wrench(
        self, velocity_body: Vector, rate: Vector, angle: float, speeds: tuple[float, ...]
    ) -> Wrench:
        """Return the body wrench, for a cant angle in radians and rotor speeds in Hz."""
        u, v, w = velocity_body
        p, q, r = rate
        if angle != self._angle:
            self._tilt(angle)
        zz = self._axis_z
        fx = fy = fz = mx = my = mz = bx = by = bz = 0.0
        for (px, py, zx, zy), speed in zip(self._tilted, speeds):
            x, y, z = speed * (u - r * py), speed * (v + r * px), speed * (w + p * py - q * px)
            axial = x * zx + y * zy + z * zz
            x, y, z = x - axial * zx, y - axial * zy, z - axial * zz
            fx, fy, fz = fx + x, fy + y, fz + z
            mx, my, mz = mx + py * z, my - px * z, mz + px * y - py * x
            bx, by, bz = bx + y * zz - z * zy, by + z * zx - x * zz, bz + x * zy - y * zx
        drag, flap = self._settings.rotor_drag, self._settings.flapping
        cx, cy, cz = self._settings.frame_drag
        airspeed = (u * u + v * v + w * w) ** 0.5
        return (
            -drag * fx - cx * airspeed * u,
            -drag * fy - cy * airspeed * v,
            -drag * fz - cz * airspeed * w,
            flap * bx - drag * mx,
            flap * by - drag * my,
            flap * bz - drag * mz,
        )
