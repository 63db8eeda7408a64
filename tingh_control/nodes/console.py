"""The console node: RViz's interactive markers, as requests to the supervisor.

It is a process of its own, off the control path. If it dies, the vehicle stops, and hovers.
"""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from geometry_msgs.msg import Pose as PoseMessage
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from tingh_control.export.robot import Pose
from tingh_control.ros.node import TinghNode
from tingh_control.ros.packages import interactive_markers
from tingh_control.ros.ports import Output
from tingh_control.rviz import handles
from tingh_control.rviz.console import SERVICES, Console
from tingh_control.rviz.messages import fill
from tingh_control.rviz.shapes import clear_radius
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.signals.codecs import WORLD_FRAME, body_frame
from tingh_control.signals.stage import Input
from tingh_control.signals.values import NO_ORDER, Answer, Outcome

_PERIOD = 0.05  # s
_STATES_BEFORE_FRAME = 40  # one to a period: by then the visualizer has begun to publish the frame
_FEEDBACK = QoSProfile(depth=100)  # the library keeps one, and so loses a click behind a move


class ConsoleNode(TinghNode):
    """`Console` decides what each gesture means, and `handles` how each marker looks."""

    NAME = "console"

    def set_up(self) -> None:
        options, library = self.options, interactive_markers()
        wall = load_scenario(options.scenario, None).wall if options.scenario else None
        self._services_by_name = {name: self.create_client(Trigger, name) for name in SERVICES}
        self._answer, send = Output(self, topics.ANSWER), partial(Output(self, topics.ORDER), 0)
        self._console = console = Console(
            self.settings, wall, monotonic, self._call, send, self._tell
        )
        heard = topics.FLIGHT, topics.REFERENCE, topics.STATE
        self.listen(
            side_inputs=[
                Input(topics.ANSWER, lambda _, answer: console.hear(answer), False, depth=64),
                *(Input(topic, partial(self._hear, topic), False, depth=1) for topic in heard),
            ]
        )
        self._states = self.side_inputs[-1]
        self._server = library.InteractiveMarkerServer(self, self.NAME, feedback_sub_qos=_FEEDBACK)
        self._menu, self._cut_menu, wall_menu = (library.MenuHandler() for _ in range(3))
        for menu, entries in ((self._menu, console.menu()), (self._cut_menu, console.cut_menu())):
            for title, action in entries.items():
                menu.insert(title, callback=partial(self._on_entry, title, action))
        if wall:
            wall_menu.insert("Touch here", callback=self._on_wall)
            self._server.insert(handles.wall_handle(wall))
            wall_menu.apply(self._server, handles.WALL)
        self._radius = clear_radius(self.settings.airframe)
        self._frame, self._shown_goal, self._due = "", Pose(), 0.0

    def _hear(self, topic: str, _: int, value: Any) -> None:
        self._console.latest.hear(monotonic(), topic, value)

    def _call(self, name: str) -> None:
        if self._services_by_name[name].service_is_ready():  # the supervisor tells of a refusal
            self._services_by_name[name].call_async(Trigger.Request())
        else:
            self._tell(f"{name}: the supervisor is not running")

    def _tell(self, words: str) -> None:
        self.log("warning", words)
        self._answer(0, Answer(NO_ORDER, Outcome.REFUSED, words))

    def _on_entry(self, title: str, action: Callable[[], None], _: Any) -> None:
        self.log("info", f"the operator chose: {title}")
        action()

    def _on_wall(self, feedback: Any) -> None:
        point = feedback.mouse_point
        self._console.touch_wall(
            (point.x, point.y, point.z) if feedback.mouse_point_valid else None
        )

    def _on_goal(self, feedback: Any) -> None:
        at, turn = feedback.pose.position, feedback.pose.orientation
        self._shown_goal = pose = Pose((at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w))
        if feedback.event_type == feedback.POSE_UPDATE:
            self._console.drag()
        elif feedback.event_type == feedback.MOUSE_UP:
            self._console.drop(pose)
        elif feedback.event_type == feedback.MOUSE_DOWN and feedback.control_name != handles.AIM:
            self._console.grab(pose)

    def tick(self) -> float:
        self.executor.spin_once(timeout_sec=0.0)
        if monotonic() >= self._due:
            self._due = monotonic() + _PERIOD
            self.poll()
            self._console.tick()
            self._place_buttons()
            self._place_goal()
            self._server.applyChanges()
        return self._due - monotonic()

    def _place_buttons(self) -> None:
        """They ride on the vehicle. Until that has a frame, they wait at the origin."""
        server, has_frame = self._server, self._states.count > _STATES_BEFORE_FRAME
        frame = body_frame(self.get_namespace()) if has_frame else WORLD_FRAME
        if frame != self._frame:
            self._frame = frame
            server.insert(handles.menu_button(frame, self._radius))
            self._menu.apply(server, handles.MENU)
        if not self._console.offers_cut:
            server.erase(handles.CUT)
        elif server.get(handles.CUT) is None:
            server.insert(handles.cut_button(frame, self._radius))
            self._cut_menu.apply(server, handles.CUT)

    def _place_goal(self) -> None:
        server, goal = self._server, self._console.goal
        if goal is None:
            server.erase(handles.GOAL)
        elif server.get(handles.GOAL) is None:
            marker = handles.goal_handles(self._radius, self._console.aim)
            marker.pose, self._shown_goal = _message_of(goal), goal
            server.insert(marker, feedback_callback=self._on_goal)
            self._menu.apply(server, handles.GOAL)
        elif goal != self._shown_goal and not self._console.is_dragged:
            self._shown_goal = goal
            server.setPose(handles.GOAL, _message_of(goal))

    def close(self) -> None:
        self._server.shutdown()


def _message_of(pose: Pose) -> PoseMessage:
    message = PoseMessage()
    fill(message.position, pose.position)
    fill(message.orientation, pose.attitude)
    return message


NODES = [ConsoleNode]
