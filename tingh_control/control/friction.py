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

_SLIPPING = 0.005  # m/s, from which friction has its whole size
_STEERING = 2.0  # 1/s
_USUAL, _MOST = 0.25, 1.2  # Coulomb coefficients
_FRICTION_TIME = 0.3  # s in which that is learnt
_TUG = 2.0  # 1/m: the coefficient is raised by the tip's lag
_SLANT_LENGTH, _MOST_SLANT = 0.15, 0.3  # m in which a slant is learnt; rad


class Friction:
    """f / N = s − μ u,    u ∥ v + K e

    Cancelling the measured friction would keep a stuck tip stuck, and make a moving one hunt. So
    it is predicted, against the way u that leads the tip along its path at v and back from an error
    e. Its size μ, and the slant s of a wall that is not as we were told, are learnt on the way.
    """

    def __init__(self) -> None:
        self._coefficient, self._slant = _USUAL, ZERO

    def step(
        self, dt: float, normal: Vector, velocity: Vector, error: Vector, felt: Vector | None
    ) -> Vector:
        """Return the force along the wall for each newton of push. `felt` is measured alike."""
        velocity, error = across(velocity, normal), across(error, normal)
        speed = norm(velocity)
        if not speed:
            return self._slant
        moving = min(speed / _SLIPPING, 1.0)
        way = add(velocity, error, _STEERING)
        way = scale(way, moving / max(norm(way), speed))
        if felt:
            drag = subtract(across(felt, normal), self._slant)
            change = (norm(drag) - self._coefficient * norm(way)) * norm(way) * dt / _FRICTION_TIME
            self._coefficient = clamp(self._coefficient + change, 0.0, _MOST)
            aside = across(add(drag, way, self._coefficient), scale(velocity, 1.0 / speed))
            self._slant = limit(add(self._slant, aside, speed * dt / _SLANT_LENGTH), _MOST_SLANT)
        return add(self._slant, way, -self._coefficient - _TUG * dot(error, way))
