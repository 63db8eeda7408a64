"""The visualizer node: TF and markers for RViz. Nothing in the control path depends on it."""

from functools import partial
from time import monotonic
from typing import Any

from geometry_msgs.msg import Point, TransformStamped
from std_msgs.msg import ColorRGBA
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from tingh_control.model.rotations import Quaternion
from tingh_control.model.vectors import Vector
from tingh_control.ros.node import TinghNode
from tingh_control.rviz.scene import Scene
from tingh_control.rviz.shapes import Shape
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.signals.codecs import WORLD_FRAME, body_frame
from tingh_control.signals.stage import Input
from tingh_control.signals.values import SECOND

_PERIOD = 1.0 / 15.0
_FRAMES_PER_PATH = 10


class VisualizerNode(TinghNode):
    """Draws the newest of each input fifteen times a second."""

    NAME = "visualizer"

    def set_up(self) -> None:
        scenario = load_scenario(self.options.scenario, None) if self.options.scenario else None
        self._scene = Scene(self.settings, scenario)
        drawn = topics.REFERENCE, topics.COMMAND, topics.SELECTION, topics.FILTERED, topics.FLIGHT
        self.listen(
            side_inputs=[
                Input(topic, partial(self._scene.hear, topic), topic == topics.STATE, depth=1)
                for topic in (topics.STATE, *drawn, topics.CONTACT_PLAN)
            ]
        )
        self._markers = self.create_publisher(MarkerArray, "markers", 5)
        self._tf = self.create_publisher(TFMessage, "/tf", 20)
        self._due, self._frames, self._sent_stamp = 0.0, 0, 0

    def tick(self) -> float:
        if monotonic() >= self._due:
            self._due = monotonic() + _PERIOD
            self.poll()
            self._publish_frames()
            shapes = list(self._scene.vehicle())
            if self._frames % _FRAMES_PER_PATH == 0:
                shapes += self._scene.surroundings()
            self._frames += 1
            self._markers.publish(MarkerArray(markers=[_marker(shape) for shape in shapes]))
        return self._due - monotonic()

    def _publish_frames(self) -> None:
        scene, body = self._scene, body_frame(self.get_namespace())
        if scene.state is None or scene.stamp == self._sent_stamp:
            return
        self._sent_stamp = scene.stamp
        transforms = [self._transform(WORLD_FRAME, body, *scene.state[:2])]
        if self.settings.mocap.body.lstrip("/") == body:  # it would come back as a measurement
            transforms.clear()
        for number, pose in enumerate(scene.rotor_frames(), 1):
            transforms.append(
                self._transform(body, body.replace("base_link", f"rotor_{number}"), *pose)
            )
        self._tf.publish(TFMessage(transforms=transforms))

    def _transform(self, parent: str, child: str, at: Vector, turn: Quaternion) -> TransformStamped:
        message = TransformStamped(child_frame_id=child)
        message.header.frame_id = parent
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(self._scene.stamp, SECOND)
        _fill(message.transform.translation, at)
        _fill(message.transform.rotation, turn)
        return message


def _fill(field: Any, values: tuple[float, ...]) -> None:
    for name, value in zip("xyzw", values):
        setattr(field, name, value)


def _marker(shape: Shape) -> Marker:
    # The stamp stays zero, which RViz takes as "now" on any clock.
    marker = Marker(ns=shape.group, id=shape.number, text=shape.text)
    marker.header.frame_id = WORLD_FRAME
    if shape.kind is None:
        marker.action = Marker.DELETE
        return marker
    marker.type = getattr(Marker, shape.kind)
    _fill(marker.pose.position, shape.position)
    _fill(marker.pose.orientation, shape.attitude)
    _fill(marker.scale, shape.size)
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = shape.colour
    marker.points = [Point(x=x, y=y, z=z) for x, y, z in shape.points]
    marker.colors = [ColorRGBA(r=r, g=g, b=b, a=a) for r, g, b, a in shape.colours]
    return marker


NODES = [VisualizerNode]
