"""A point against a wall: a spring and damper, with Coulomb friction that sticks."""

from math import sqrt

from tingh_control.model.rotations import Quaternion, rotate, unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    Vector,
    Wrench,
    across,
    add,
    applied,
    cross,
    dot,
    inverse,
    limit,
    scale,
    subtract,
    times,
    unit,
)
from tingh_control.model.wall_shape import WallShape
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import AirframeSettings
from tingh_control.sim.rigid_body import Body

_RADIANS_PER_STEP = 0.2


class PointContact:
    """The tool's tip on the wall, or a foot on the ground.

    The tip is tied along the wall to an anchor, which slips when friction is exceeded. `stick` is
    the frequency of that tie in rad/s, on the least mass that the tip can feel.
    """

    def __init__(self, wall: Wall, tip: Vector, frame: AirframeSettings, stick: float) -> None:
        self._shape, self._normal, self.friction = WallShape(wall), unit(wall.normal), wall.friction
        self._stiffness, self._damping = wall.stiffness, wall.damping
        self._tip, self._stick = tip, stick
        least_mass = 1.0 / (1.0 / frame.mass + dot(tip, tip) / min(frame.inertia))
        self._stick_stiffness = least_mass * stick**2
        self._stick_damping = least_mass * stick
        self._mass, self._mobility = frame.mass, inverse(frame.inertia)
        self._anchor: Vector | None = None

    def longest_step(self, attitude: Quaternion) -> float:
        """Return a step in seconds that resolves the contact's fastest motion."""
        lever = cross(self._tip, unrotate(attitude, self._normal))
        mobility = 1.0 / self._mass + dot(lever, times(self._mobility, lever))
        fastest = max(sqrt(self._stiffness * mobility), self._damping * mobility, self._stick)
        # The damper's force jumps at an impact, which costs the integrator its order.
        return _RADIANS_PER_STEP / fastest / (1.0 if self._anchor else 4.0)

    def wrench(self, body: Body) -> tuple[Wrench, float]:
        """Return the body wrench, and the normal force."""
        position, attitude, velocity, rate = body
        tip = add(position, rotate(attitude, self._tip))
        on_wall, self._normal = self._shape.plane_near(tip)
        depth = dot(subtract(on_wall, tip), self._normal)
        if depth <= 0.0:
            return NO_WRENCH, 0.0
        motion = add(velocity, rotate(attitude, cross(rate, self._tip)))
        normal = max(self._stiffness * depth - self._damping * dot(motion, self._normal), 0.0)
        stretch = subtract(self._anchor or tip, tip)
        grip = across(
            add(scale(stretch, self._stick_stiffness), motion, -self._stick_damping), self._normal
        )
        force = unrotate(attitude, add(limit(grip, self.friction * normal), self._normal, normal))
        return applied(force, self._tip), normal

    def settle(self, body: Body) -> tuple[Wrench, float]:
        """After a step: drag the anchor as far as friction cannot hold it. Returns as `wrench`."""
        wrench, normal_force = self.wrench(body)
        tip_world = add(body[0], rotate(body[1], self._tip))
        stretch = across(subtract(self._anchor or tip_world, tip_world), self._normal)
        held = limit(stretch, self.friction * normal_force / self._stick_stiffness)
        self._anchor = add(tip_world, held) if normal_force else None
        return wrench, normal_force
