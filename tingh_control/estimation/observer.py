"""A momentum observer: the unexplained wrench, filtered."""

from tingh_control.model.rotations import Quaternion, rotate, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    across,
    add,
    dot,
    force_of,
    joined,
    limit,
    moment_of,
    subtract,
)


class Observer:
    """Follows a noisy wrench w with the first-order lag ŵ' = L (w − ŵ), within bounds in N and N m.

    The force is held in the world frame, where wind is steady. The moment is held in the body
    frame, where an imbalance is.
    """

    def __init__(self, largest_force: float = 1e9, largest_moment: float = 1e9) -> None:
        self._bounds = largest_force, largest_moment
        self.reset()

    def reset(self) -> None:
        """Start again from no wrench."""
        self.force_world: Vector = ZERO
        self.moment: Vector = ZERO

    def learn(
        self,
        dt: float,
        bandwidths: tuple[Vector, Vector],
        attitude: Quaternion,
        wrench: Wrench,
        slow_axis: Vector | None = None,
        slow_share: float = 0.0,
    ) -> None:
        """Follow a body wrench. Along `slow_axis`, a unit vector in the world frame, follow its
        force with only this share of the bandwidth."""
        force_error = subtract(rotate(attitude, force_of(wrench)), self.force_world)
        change = _step(dt, bandwidths[0], force_error)
        if slow_axis:
            change = add(across(change, slow_axis), slow_axis, slow_share * dot(change, slow_axis))
        self.force_world = limit(add(self.force_world, change), self._bounds[0])
        change = _step(dt, bandwidths[1], subtract(moment_of(wrench), self.moment))
        self.moment = limit(add(self.moment, change), self._bounds[1])

    def wrench(self, attitude: Quaternion) -> Wrench:
        """Return the estimate in the body frame."""
        return joined(unrotate(attitude, self.force_world), self.moment)


def _step(dt: float, bandwidth: Vector, error: Vector) -> Vector:
    a, b, c = bandwidth[0] * dt, bandwidth[1] * dt, bandwidth[2] * dt
    return error[0] * a / (1.0 + a), error[1] * b / (1.0 + b), error[2] * c / (1.0 + c)
