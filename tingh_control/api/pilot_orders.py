"""From the arguments of `Pilot`'s methods, which have the same names, to checked orders."""

from math import nan

import numpy as np
from numpy.typing import ArrayLike

from tingh_control.api.arguments import array, checked, vector
from tingh_control.guidance.compliance import LARGEST
from tingh_control.model.airframe import Array
from tingh_control.model.euler import from_euler
from tingh_control.model.plane import facing
from tingh_control.model.vectors import ZERO, Vector
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import PARAMETERS
from tingh_control.signals.codecs import MAX_POINTS
from tingh_control.signals.values import Order, Reference, Request, Task

_TO_BE_ESTIMATED = (nan, nan, nan)


def take_off(height: float | None) -> Order:
    """Return the order to climb."""
    return Order(Task.TAKE_OFF, height=_optional("height", height, "supervisor.takeoff_height"))


def go_to(position: ArrayLike, yaw: float | None, roll: float, pitch: float) -> Order:
    """Return the order to fly to a pose."""
    return Order(Task.GO_TO, Request((_pose(position, yaw, roll, pitch),)), yaw is None)


def follow(
    times: ArrayLike, positions: ArrayLike, yaw: ArrayLike | None, roll: ArrayLike, pitch: ArrayLike
) -> Order:
    """Return the order to fly a trajectory."""
    points = _points("positions", positions, 1)
    moments = array("times", times, (len(points),))
    angles = _angles(yaw, roll, pitch, moments.shape).tolist()
    poses = (Reference(tuple(p), from_euler(tuple(a))) for p, a in zip(points.tolist(), angles))
    return Order(Task.FOLLOW, Request(tuple(poses), tuple(moments.tolist())), yaw is None)


def stream(
    time: float,
    position: ArrayLike,
    velocity: ArrayLike | None,
    acceleration: ArrayLike | None,
    yaw: float | None,
    roll: float,
    pitch: float,
) -> Order:
    """Return one point of a stream, at a time of the pilot's clock."""
    rates = {
        name: _TO_BE_ESTIMATED if given is None else vector(name, given)
        for name, given in (("velocity", velocity), ("acceleration", acceleration))
    }
    point = _pose(position, yaw, roll, pitch)._replace(**rates)
    return Order(Task.STREAM, Request((point,), (time,)), yaw is None)


def comply(stiffness: ArrayLike, damping: ArrayLike | None, mass: ArrayLike | None) -> Order:
    """Return the order to yield. Zero stands for a default, so only a stiffness may be zero."""
    point = Reference(
        _for_each_axis("stiffness", stiffness, "N/m", 0.0),
        velocity=ZERO if damping is None else _for_each_axis("damping", damping, "N s/m", 0.001),
        acceleration=ZERO if mass is None else _for_each_axis("mass", mass, "kg", 0.001),
    )
    return Order(Task.COMPLY, Request((point,)))


def touch(point: ArrayLike, normal: ArrayLike, force: float | None, hold: float | None) -> Order:
    """Return the order to press on one point."""
    order = _contact(array("point", point, (3,))[None], array("normal", normal, (3,)), force)
    return order._replace(hold=_optional("hold", hold, "contact.hold"))


def slide(points: ArrayLike, normal: ArrayLike, force: float | None, speed: float | None) -> Order:
    """Return the order to slide."""
    places = _points("points", points, 2)
    order = _contact(places, array("normal", normal, (3,), places.shape), force)
    return order._replace(speed=_optional("speed", speed, "contact.slide_speed"))


def _optional(name: str, value: float | None, key: str) -> float:
    return 0.0 if value is None else float(checked(name, value, PARAMETERS[key]))


def _angles(
    yaw: ArrayLike | None, roll: ArrayLike, pitch: ArrayLike, shape: tuple[int, ...]
) -> Array:
    """Return roll, pitch and yaw along the last axis. Each is one number, or has this shape."""
    given = {"roll": roll, "pitch": pitch, "yaw": 0.0 if yaw is None else yaw}
    columns = [array(name, value, *dict.fromkeys([(), shape])) for name, value in given.items()]
    return np.stack([np.broadcast_to(column, shape) for column in columns], axis=-1)


def _pose(position: ArrayLike, yaw: float | None, roll: float, pitch: float) -> Reference:
    attitude = from_euler(tuple(_angles(yaw, roll, pitch, ()).tolist()))
    return Reference(vector("position", position), attitude)


def _points(name: str, given: ArrayLike, least: int) -> Array:
    points = array(name, given, (-1, 3))
    if not least <= len(points) <= MAX_POINTS:
        raise TinghError(f"{name}: give {least} to {MAX_POINTS} points, not {len(points)}")
    return points


def _for_each_axis(name: str, given: ArrayLike, unit: str, least: float) -> Vector:
    values = array(name, given, (), (3,))
    if not ((least <= values) & (values <= LARGEST)).all():
        raise TinghError(f"{name}: it is out of range; use {least:g} to {LARGEST:g} {unit}")
    return vector(name, np.broadcast_to(values, 3))


def _contact(points: Array, normals: Array, force: float | None) -> Order:
    if np.linalg.norm(normals, axis=-1).min() < 1e-6:
        raise TinghError("normal: it has no direction; point it out of the wall")
    pairs = zip(points.tolist(), np.broadcast_to(normals, points.shape).tolist())
    poses = tuple(Reference(tuple(point), facing(tuple(normal))) for point, normal in pairs)
    return Order(Task.CONTACT, Request(poses, ()), force=_optional("force", force, "contact.force"))
