"""Three-vectors as tuples: on three numbers, plain floats are several times faster than NumPy."""

from math import sqrt
from typing import Final

from tingh_control.settings.schema import Vector

Wrench = tuple[float, float, float, float, float, float]
"""Force in N, then moment in N m."""

Matrix = tuple[Vector, Vector, Vector]
"""By rows."""

ZERO: Final[Vector] = (0.0, 0.0, 0.0)
UP: Final[Vector] = (0.0, 0.0, 1.0)
NO_WRENCH: Final[Wrench] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
LARGEST: Final = 1e9  # in any unit: far beyond a real value, yet no product of a few overflows


def add(a: Vector, b: Vector, weight: float = 1.0) -> Vector:
    """Return a + weight · b."""
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]


def mix(a: Vector, j: float, b: Vector, k: float) -> Vector:
    """Return j · a + k · b."""
    return j * a[0] + k * b[0], j * a[1] + k * b[1], j * a[2] + k * b[2]


def subtract(a: Vector, b: Vector) -> Vector:
    """Return a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scale(a: Vector, factor: float) -> Vector:
    """Return factor · a."""
    return a[0] * factor, a[1] * factor, a[2] * factor


def times(diagonal: Vector, a: Vector) -> Vector:
    """Return diag(diagonal) · a."""
    return diagonal[0] * a[0], diagonal[1] * a[1], diagonal[2] * a[2]


def inverse(diagonal: Vector) -> Vector:
    """Return the diagonal of diag(diagonal)⁻¹."""
    return 1.0 / diagonal[0], 1.0 / diagonal[1], 1.0 / diagonal[2]


def dot(a: Vector, b: Vector) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    """Return a × b."""
    x, y, z = a
    u, v, w = b
    return y * w - z * v, z * u - x * w, x * v - y * u


def product(matrix: Matrix, v: Vector) -> Vector:
    """Return M v."""
    return dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)


def combination(rows: Matrix, weights: Vector) -> Vector:
    """Return Mᵀ v: the weighted sum of the rows."""
    return add(mix(rows[0], weights[0], rows[1], weights[1]), rows[2], weights[2])


def norm(a: Vector) -> float:
    """Return the length."""
    x, y, z = a
    return sqrt(x * x + y * y + z * z)


def unit(a: Vector) -> Vector:
    """Return the direction."""
    return scale(a, 1.0 / norm(a))


def limit(a: Vector, length: float) -> Vector:
    """Shorten a vector to at most `length`."""
    size = norm(a)
    return a if size <= length else scale(a, length / size)


def across(a: Vector, direction: Vector) -> Vector:
    """Return the part of `a` that is perpendicular to a unit vector."""
    u, v, w = a
    x, y, z = direction
    along = u * x + v * y + w * z
    return u - along * x, v - along * y, w - along * z


def clamp(value: float, low: float, high: float) -> float:
    """Return the nearest number in [low, high]."""
    return low if value < low else high if value > high else value


def is_sane(values: tuple[float, ...]) -> bool:
    """Tell whether all values are finite, and small enough that no later product overflows."""
    return sum_of_squares(values) < LARGEST * LARGEST


def sum_of_squares(values: tuple[float, ...]) -> float:
    """Return the sum of the squares of any number of values."""
    total = 0.0
    for value in values:
        total += value * value
    return total


def blend(old: Wrench, new: Wrench, share: float) -> Wrench:
    """Move `old` by a share of the way to `new`."""
    a, b, c, d, e, f = old
    g, h, i, j, k, m = new
    s = share
    return (
        a + s * (g - a),
        b + s * (h - b),
        c + s * (i - c),
        d + s * (j - d),
        e + s * (k - e),
        f + s * (m - f),
    )


def minus(a: Wrench, b: Wrench) -> Wrench:
    """Return a − b for wrenches."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


def plus(a: Wrench, b: Wrench) -> Wrench:
    """Return a + b for wrenches."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


def scaled(a: Wrench, k: float) -> Wrench:
    """Return k · a for a wrench."""
    return k * a[0], k * a[1], k * a[2], k * a[3], k * a[4], k * a[5]


# Compiled, the rest cost nothing, whereas slices and built-ins make Python objects of a tuple.
def least(a: Vector) -> float:
    """Return the least of the three."""
    x, y, z = a
    return x if x <= y and x <= z else y if y <= z else z


def most(a: Vector) -> float:
    """Return the largest of the three."""
    x, y, z = a
    return x if x >= y and x >= z else y if y >= z else z


def largest(values: tuple[float, ...]) -> float:
    """Return the largest of any number of values."""
    found = values[0]
    for value in values:
        found = value if value > found else found
    return found


def is_within(wrench: Wrench, bound: float) -> bool:
    """Tell whether all six parts are numbers between −bound and bound."""
    a, b, c, d, e, f = wrench
    is_force_within = abs(a) <= bound and abs(b) <= bound and abs(c) <= bound
    return is_force_within and abs(d) <= bound and abs(e) <= bound and abs(f) <= bound


def is_sane_wrench(wrench: Wrench) -> bool:
    """As `is_sane`."""
    a, b, c, d, e, f = wrench
    return a * a + b * b + c * c + d * d + e * e + f * f < LARGEST * LARGEST


def force_of(wrench: Wrench) -> Vector:
    """Return the first half."""
    return wrench[0], wrench[1], wrench[2]


def moment_of(wrench: Wrench) -> Vector:
    """Return the second half."""
    return wrench[3], wrench[4], wrench[5]


def joined(force: Vector, moment: Vector) -> Wrench:
    """Return the wrench."""
    return force[0], force[1], force[2], moment[0], moment[1], moment[2]


def applied(force: Vector, point: Vector) -> Wrench:
    """Return the wrench of a force that acts at a point."""
    return joined(force, cross(point, force))
