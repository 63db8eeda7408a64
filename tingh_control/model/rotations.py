"""Unit quaternions as (x, y, z, w) tuples, the order of ROS messages."""

from math import atan2, cos, hypot, sin, sqrt
from typing import Final

from tingh_control.model.vectors import Vector, dot

Quaternion = tuple[float, float, float, float]
IDENTITY: Final[Quaternion] = (0.0, 0.0, 0.0, 1.0)


def multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    """Return the rotation R_a R_b."""
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def inverse(q: Quaternion) -> Quaternion:
    """Return the rotation Rᵀ."""
    return -q[0], -q[1], -q[2], q[3]


def length(q: Quaternion) -> float:
    """Return the norm."""
    x, y, z, w = q
    return sqrt(x * x + y * y + z * z + w * w)


def is_unit(q: Quaternion) -> bool:
    """Tell whether a quaternion from outside is near enough to unit length to be normalised."""
    return 0.9 < length(q) < 1.1


def normalized(q: Quaternion) -> Quaternion:
    """Scale to unit length."""
    k = 1.0 / length(q)
    return q[0] * k, q[1] * k, q[2] * k, q[3] * k


def rotate(q: Quaternion, v: Vector) -> Vector:
    """Return R v: from the body frame to the world frame."""
    x, y, z, w = q
    a, b, c = v
    i, j, k = 2.0 * (y * c - z * b), 2.0 * (z * a - x * c), 2.0 * (x * b - y * a)
    return a + w * i + y * k - z * j, b + w * j + z * i - x * k, c + w * k + x * j - y * i


def unrotate(q: Quaternion, v: Vector) -> Vector:
    """Return Rᵀ v: from the world frame to the body frame."""
    return rotate((q[0], q[1], q[2], -q[3]), v)


def axes_of(q: Quaternion) -> tuple[Vector, Vector, Vector]:
    """Return the x, y and z axes turned by `q`, which are the columns of its rotation matrix."""
    return rotate(q, (1.0, 0.0, 0.0)), rotate(q, (0.0, 1.0, 0.0)), rotate(q, (0.0, 0.0, 1.0))


def exp(v: Vector) -> Quaternion:
    """Return the rotation by |v| radians about v."""
    x, y, z = v
    angle = sqrt(x * x + y * y + z * z)
    k = sin(0.5 * angle) / angle if angle > 1e-12 else 0.5
    return k * x, k * y, k * z, cos(0.5 * angle)


def log(q: Quaternion) -> Vector:
    """Return the rotation vector, of length π at most; q and −q give the same."""
    x, y, z, w = q
    size = sqrt(x * x + y * y + z * z)
    k = 2.0 * atan2(size, abs(w)) / size if size > 1e-12 else 2.0
    if w < 0.0:
        k = -k
    return k * x, k * y, k * z


def from_axes(x: Vector, z: Vector) -> Quaternion:
    """Return the rotation that takes the x and z axes to two perpendicular unit vectors."""
    bearing, elevation = atan2(x[1], x[0]), atan2(x[2], hypot(x[0], x[1]))
    pointed = multiply(exp((0.0, 0.0, bearing)), exp((0.0, -elevation, 0.0)))
    left, up = rotate(pointed, (0.0, 1.0, 0.0)), rotate(pointed, (0.0, 0.0, 1.0))
    return multiply(pointed, exp((atan2(-dot(z, left), dot(z, up)), 0.0, 0.0)))


def between(a: Quaternion, b: Quaternion) -> Quaternion:
    """Return the rotation R_aᵀ R_b."""
    return multiply((-a[0], -a[1], -a[2], a[3]), b)


def attitude_error(relative: Quaternion) -> Vector:
    """Return the paper's e_R = ½ (R − Rᵀ)^∨, for the rotation from the reference to the body."""
    x, y, z, w = relative
    return 2.0 * w * x, 2.0 * w * y, 2.0 * w * z


def tilt(q: Quaternion) -> float:
    """Return the angle between body z and the vertical, in radians."""
    x, y, z, w = q
    return 2.0 * atan2(sqrt(x * x + y * y), sqrt(z * z + w * w))
