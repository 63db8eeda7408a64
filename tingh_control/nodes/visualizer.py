"""The visualizer node: frames, joint states and markers. Nothing in the control path needs it."""

from functools import partial
from time import monotonic
from typing import Any

from sensor_msgs.msg import JointState
from visualization_msgs.msg import Marker, MarkerArray

from tingh_control.export.robot import joint_positions
from tingh_control.model.rotations import IDENTITY
from tingh_control.ros.frames import FramePublisher
from tingh_control.ros.node import TinghNode
from tingh_control.rviz.messages import marker_of
from tingh_control.rviz.scene import DRAWN, Scene
from tingh_control.rviz.shapes import Shape
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import codecs, topics
from tingh_control.signals.codecs import WORLD_FRAME, body_frame, frame_in
from tingh_control.signals.stage import Input
from tingh_control.signals.values import SECOND, Joints, Mocap, State

_PERIOD = 1.0 / 15.0  # s
_ROUNDS_PER_PATH = 10
_LIFETIME = 0.6  # s after which RViz takes a marker away, should this node die
_SLOWEST_USUAL = 0.2  # of real time: in a slower replay, messages are rare enough to seem stale
_JOINT_STATES = "joint_states"


class VisualizerNode(TinghNode):
    """Draws the newest of each input fifteen times a second, while anybody is looking."""

    NAME = "visualizer"

    def set_up(self) -> None:
        options, limits = self.options, self.settings.supervisor
        scenario = load_scenario(options.scenario, None) if options.scenario else None
        self._scene = Scene(self.settings, scenario, max(_SLOWEST_USUAL / options.rate, 1.0))
        depths = {topics.ANSWER: 16}  # a refusal comes once, among answers that are not shown
        self.listen(
            side_inputs=[
                Input(
                    topic, partial(self._hear, topic), topic == topics.STATE, depths.get(topic, 1)
                )
                for topic in DRAWN
                if topic != topics.FINISHED or options.graph_simulated
            ]
        )
        self._body = body_frame(self.get_namespace())
        self._markers = self.create_publisher(MarkerArray, "markers", 5)
        self._frames = FramePublisher(self)
        # With this frame RViz knows `world` before the first state, and can say what is missing.
        corner = WORLD_FRAME, Mocap(limits.geofence_min, IDENTITY)
        self._frames.publish_fixed({frame_in(self.get_namespace(), "geofence_min"): corner})
        # Our joint states are commands, and must never pass for the servo's measurement.
        names = {self.resolve_topic_name(name) for name in (_JOINT_STATES, topics.SERVO)}
        is_wanted = options.graph_described and len(names) == 2
        self._joints = self.create_publisher(JointState, _JOINT_STATES, 5) if is_wanted else None
        # In a replay that loops, RViz counts in the bag's time.
        self._lifetime = round(SECOND * _LIFETIME * (options.rate if options.loop else 1.0))
        self._due, self._rounds, self._sent_stamp = 0.0, 0, 0

    def _hear(self, topic: str, stamp: int, value: Any) -> None:
        self._scene.hear(monotonic(), topic, stamp, value)

    def tick(self) -> float:
        if monotonic() >= self._due:
            self._due = monotonic() + _PERIOD
            self.poll()
            if (state := self._scene.state) and self._scene.stamp != self._sent_stamp:
                self._sent_stamp = self._scene.stamp
                self._publish_frames(self._scene.stamp, state)
            if self._markers.get_subscription_count():
                self._publish_markers()
        return self._due - monotonic()

    def _publish_frames(self, stamp: int, state: State) -> None:
        vehicle = self._scene.vehicle
        frames = {self._body: (WORLD_FRAME, Mocap(state.position, state.attitude))}
        if self.settings.mocap.body.lstrip("/") == self._body:  # it would return as a measurement
            frames.clear()
        for number, pose in enumerate(vehicle.rotor_frames(), 1):
            frames[frame_in(self.get_namespace(), f"rotor_{number}")] = self._body, Mocap(*pose)
        self._frames.publish(stamp, frames)
        if self._joints:
            positions = joint_positions(self.settings, vehicle.cant_angle)
            joints = Joints(tuple(positions), tuple(positions.values()))
            self._joints.publish(codecs.JOINTS.encode(stamp, joints, self._body))

    def _publish_markers(self) -> None:
        markers = [self._marker(shape) for shape in self._scene.present(monotonic())]
        for marker in markers:
            marker.lifetime.sec, marker.lifetime.nanosec = divmod(self._lifetime, SECOND)
        if self._rounds % _ROUNDS_PER_PATH == 0:
            markers += map(self._marker, self._scene.surroundings())
        self._rounds += 1
        self._markers.publish(MarkerArray(markers=markers))

    def _marker(self, shape: Shape) -> Marker:
        return marker_of(shape, self._body if shape.is_on_vehicle else WORLD_FRAME)


NODES = [VisualizerNode]
