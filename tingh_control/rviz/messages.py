"""From our shapes to ROS's messages."""

from typing import Any

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from tingh_control.rviz.shapes import Shape


def fill(field: Any, values: tuple[float, ...]) -> None:
    """Set a point, a vector or a quaternion."""
    for name, value in zip("xyzw", values):
        setattr(field, name, float(value))


def marker_of(shape: Shape, frame: str = "") -> Marker:
    """Return the marker. Its stamp stays zero, which RViz takes as "the latest" on any clock."""
    marker = Marker(ns=shape.group, id=shape.number, text=shape.text)
    marker.header.frame_id, marker.frame_locked = frame, shape.is_on_vehicle
    if shape.kind is None:
        marker.action = Marker.DELETE
        return marker
    marker.type = getattr(Marker, shape.kind)
    fill(marker.pose.position, shape.position)
    fill(marker.pose.orientation, shape.attitude)
    fill(marker.scale, shape.size)
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = shape.colour
    marker.points = [Point(x=x, y=y, z=z) for x, y, z in shape.points]
    marker.colors = [ColorRGBA(r=r, g=g, b=b, a=a) for r, g, b, a in shape.colours]
    return marker
