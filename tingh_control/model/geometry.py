"""Where each of the six rotors is, where it points, and which way it spins."""

from math import cos, pi, radians, sin, tau

from tingh_control.model.vectors import (
    UP,
    Vector,
    Wrench,
    add,
    cross,
    joined,
    mix,
    norm,
    scale,
    unit,
)
from tingh_control.settings.schema import AirframeSettings, ToolSettings

USUAL_LEGS = 0.5
"""The height of legs that a file does not give, as a share of the arm's length."""
_LEG_SPREAD = 0.65  # of the arm's length, from the centre to each foot


class Rotor:
    """One rotor, in the body frame. At the cant angle α it thrusts along

        z(α) = cos α · `upright` + sin α · `sideways`

    That is a turn about `outward`, its arm: by +α for an even rotor, and by −α for an odd one.
    `spin` is 1 for a rotor that turns counter-clockwise about z, and −1 for one that does not.
    """

    def __init__(self, number: int, position: Vector, axis: Vector, spin: float) -> None:
        self.position, self.upright, self.spin = position, unit(axis), spin
        arm = unit((position[0], position[1], 0.0))
        across = cross(arm, self.upright)
        if norm(across) < 1e-9:  # it thrusts along its arm, so any hinge across that will do
            across = cross(arm, UP)
        self.outward = cross(self.upright, unit(across))
        self.sideways = scale(unit(across), 1.0 if number % 2 == 0 else -1.0)

    def axis(self, angle: float) -> Vector:
        """Return the direction of thrust at a cant angle in radians."""
        return mix(self.upright, cos(angle), self.sideways, sin(angle))

    def wrench_of(self, thrust: Vector, drag_arm: float) -> Wrench:
        """Return the body wrench of a thrust, with the reaction c_τ / c_f in m against the spin."""
        return joined(thrust, add(cross(self.position, thrust), thrust, -self.spin * drag_arm))


def rotors_of(frame: AirframeSettings) -> list[Rotor]:
    """Return rotors 1 to 6. What the file does not list for each is that of the paper's star."""
    rotors, dihedral = [], radians(frame.dihedral_deg)
    for index in range(6):
        bearing = radians(frame.first_arm_deg) + index * pi / 3
        on_star = frame.arm_length * cos(bearing), frame.arm_length * sin(bearing)
        position = _listed(frame.rotor_positions, index) or (*on_star, frame.rotor_height)
        arm = unit((position[0], position[1], 0.0))
        axis = _listed(frame.rotor_axes, index) or mix(UP, cos(dihedral), arm, -sin(dihedral))
        if frame.rotor_spins:
            is_counter_clockwise = frame.rotor_spins[index] == "ccw"
        else:
            is_counter_clockwise = (index % 2 == 0) == (frame.first_rotor_spin == "ccw")
        rotors.append(Rotor(index + 1, position, axis, 1.0 if is_counter_clockwise else -1.0))
    return rotors


def feet_of(arm: float, leg_height: float) -> list[Vector]:
    """Return the three feet that the simulations and the exported model stand on."""
    radius, bearings = _LEG_SPREAD * arm, (0.0, tau / 3.0, -tau / 3.0)
    return [(radius * cos(bearing), radius * sin(bearing), -leg_height) for bearing in bearings]


def is_flat_star(frame: AirframeSettings) -> bool:
    """Tell whether the airframe is of the paper's kind, for which its closed forms hold."""
    is_listed = frame.rotor_positions or frame.rotor_axes or frame.rotor_spins
    return not (is_listed or frame.dihedral_deg or frame.rotor_height or frame.min_rotor_speed_hz)


def _listed(values: tuple[float, ...], index: int) -> Vector | None:
    return (values[3 * index], values[3 * index + 1], values[3 * index + 2]) if values else None


def direction_of(tool: ToolSettings) -> Vector:
    """Return where the tool points in the body frame: to its tip, or forward if that is zero."""
    return unit(tool.tip) if any(tool.tip) else (1.0, 0.0, 0.0)
