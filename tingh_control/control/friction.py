"""What a wall does to a tip that slides along it."""

from tingh_control.model.vectors import (
    ZERO,
    Vector,
    across,
    add,
    clamp,
    dot,
    limit,
    norm,
    scale,
    subtract,
)
from tingh_control.settings.thresholds import MAX_FRICTION

_SLIPPING = 0.005  # m/s from which friction has its whole size, so that it does not jump at rest
_STEERING = 2.0  # 1/s: an error of the tip is steered back within about half a second
_USUAL = 0.25  # the Coulomb coefficient at first: on the low side, since too much would lunge
_FRICTION_TIME = 0.3  # s in which that coefficient is learnt, while the slide still crawls
_TUG = 2.0  # 1/m: the coefficient is raised by the tip's lag, which frees a tip that sticks
_SLANT_LENGTH = 0.15  # m over which a slant is learnt: far longer than the wall's roughness
_MOST_SLANT = 0.3  # rad: several times the error of a normal that was judged by eye


class Friction:
    """Predicts the force along a wall for each newton of push: f / N = s − μ u, with u ∥ v + K e.

    Cancelling the measured friction would keep a stuck tip stuck, and make a moving one hunt. So
    it is predicted, against the way u that leads the tip along its path at v and back from an error
    e. Its size μ, and the slant s of a wall that is not as we were told, are learnt on the way.
    """

    def __init__(self) -> None:
        self._coefficient, self._slant = _USUAL, ZERO

    def step(
        self, dt: float, normal: Vector, velocity: Vector, error: Vector, measured: Vector | None
    ) -> Vector:
        """Take the tip's wanted velocity and its error, and the `measured` f / N. Return f / N."""
        velocity, error = across(velocity, normal), across(error, normal)
        speed = norm(velocity)
        if not speed:
            return self._slant
        moving = min(speed / _SLIPPING, 1.0)
        way = add(velocity, error, _STEERING)
        way = scale(way, moving / max(norm(way), speed))
        if measured:
            drag = subtract(across(measured, normal), self._slant)
            # A sliding tip meets all of μ, also while it is ahead and so is pushed on with less.
            change = (norm(drag) - self._coefficient) * dot(way, way) * dt / _FRICTION_TIME
            self._coefficient = clamp(self._coefficient + change, 0.0, MAX_FRICTION)
            aside = across(add(drag, way, self._coefficient), scale(velocity, 1.0 / speed))
            self._slant = limit(add(self._slant, aside, speed * dt / _SLANT_LENGTH), _MOST_SLANT)
        return add(self._slant, way, -self._coefficient - _TUG * dot(error, way))
