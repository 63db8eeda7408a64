"""Roll, pitch and yaw about the fixed x, y and z axes (REP 103), to and from quaternions.

tf_transformations does the work on a ROS machine, and transforms3d, which it wraps, elsewhere.
SciPy stands in where neither loads: transforms3d 0.3 fails on import under NumPy 1.24 and later.
"""

import importlib
from collections.abc import Callable
from functools import lru_cache
from math import radians
from typing import Any

from tingh_control.model.rotations import Quaternion
from tingh_control.model.vectors import Vector

_Backend = tuple[Callable[..., Any], Callable[..., Any]]


def _tf_transformations() -> _Backend:
    module = importlib.import_module("tf_transformations")
    return (lambda rpy: module.quaternion_from_euler(*rpy)), module.euler_from_quaternion


def _transforms3d() -> _Backend:
    module = importlib.import_module("transforms3d.euler")  # its order is w, x, y, z
    return (
        lambda rpy: module.euler2quat(*rpy)[[1, 2, 3, 0]],
        lambda q: module.quat2euler((q[3], *q[:3])),
    )


def _scipy() -> _Backend:
    rotation = importlib.import_module("scipy.spatial.transform").Rotation
    return (
        lambda rpy: rotation.from_euler("xyz", rpy).as_quat(),
        lambda q: rotation.from_quat(q).as_euler("xyz"),
    )


def _first_available() -> _Backend:
    for backend in (_tf_transformations, _transforms3d):
        try:
            return backend()
        except (ImportError, AttributeError):
            continue
    return _scipy()


_to_quaternion, _to_euler = _first_available()


@lru_cache(maxsize=8)
def from_euler(rpy: Vector) -> Quaternion:
    """Return Rz(yaw) Ry(pitch) Rx(roll), from radians."""
    x, y, z, w = map(float, _to_quaternion(rpy))
    return x, y, z, w


def to_euler(q: Quaternion) -> Vector:
    """Return roll, pitch and yaw in radians."""
    roll, pitch, yaw = map(float, _to_euler(q))
    return roll, pitch, yaw


def from_degrees(rpy_deg: Vector) -> Quaternion:
    """Return the rotation of a roll, pitch and yaw in degrees."""
    return from_euler(tuple(map(radians, rpy_deg)))
