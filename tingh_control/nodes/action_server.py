"""The action_server node: ROS actions, as orders to the supervisor.

It is a process of its own, so that no client and no large goal can hold up the reference.
"""

from collections.abc import Callable, Mapping
from functools import partial
from time import monotonic
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.serialization import serialize_message
from rclpy.task import Future

from tingh_control.guidance.orders import Sender
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output, message_class
from tingh_control.signals import codecs, topics
from tingh_control.signals.cdr import MALFORMED, why_malformed
from tingh_control.signals.stage import Input
from tingh_control.signals.values import SECOND, Answer, Order, Outcome, Request, Task

_BUSY_WAIT, _IDLE_WAIT = 0.02, 0.3  # s; a new goal ends either wait at once


def _request(codec: codecs.Codec, message: Any) -> Request:
    """Read a goal just as the topic of its type is read."""
    request: Request = codec.decode(serialize_message(message))[1]
    return request


def _stamp(goal: Any) -> int:
    """Return a trajectory's, so that the supervisor can warn if it is in the future."""
    path = getattr(goal.request, "trajectory", None)
    return int(path.header.stamp.sec * SECOND + path.header.stamp.nanosec) if path else 0


ACTIONS: dict[str, tuple[str, Callable[[Any], Order]]] = {
    "go_to": ("GoTo", lambda goal: Order(Task.GO_TO, _request(codecs.GOAL, goal.pose))),
    "follow_trajectory": (
        "FollowTrajectory",
        lambda goal: Order(Task.FOLLOW, _request(codecs.TRAJECTORY, goal.trajectory)),
    ),
    "contact": (
        "Contact",
        lambda goal: Order(
            Task.CONTACT,
            _request(codecs.PATH, goal.path),
            force=goal.force,
            hold=goal.hold,
            speed=goal.speed,
        ),
    ),
}
"""By name: the type, and how its goal becomes an order."""


class ActionServerNode(TinghNode):
    """It accepts every goal: ROS's rejection has no room for a reason, and a result has."""

    NAME = "action_server"

    def set_up(self) -> None:
        self._send = Output(self, topics.ORDER)
        self.listen(side_inputs=[Input(topics.ANSWER, self._on_answer, required=False, depth=64)])
        self._goals: dict[Sender, tuple[Any, Any, Any]] = {}
        self._servers = []
        for name, (kind, to_order) in ACTIONS.items():
            action = message_class(f"tingh_control/action/{kind}")
            server = ActionServer(
                self,
                action,
                name,
                partial(self._execute, action, to_order),
                cancel_callback=lambda _: CancelResponse.ACCEPT,
            )
            self._servers.append(server)

    async def _execute(self, action: Any, to_order: Callable[[Any], Order], goal: Any) -> Any:
        try:
            sender = Sender(to_order(goal.request), partial(self._send, _stamp(goal)), monotonic())
        except MALFORMED as error:
            answer = Answer(0, Outcome.REFUSED, why_malformed(error).removeprefix("refused: "))
        else:
            self._goals[sender] = action, goal, (ended := Future(executor=self.executor))
            answer = await ended
        if answer.outcome == Outcome.DONE:
            goal.succeed()
        elif answer.outcome == Outcome.CANCELED and goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return action.Result(outcome=int(answer.outcome), message=answer.message)

    def _on_answer(self, _: int, answer: Answer) -> None:
        for sender, (action, goal, _ended) in self._goals.items():
            if sender.hear(answer, monotonic()) and not answer.outcome:
                feedback = action.Feedback(progress=answer.progress)
                feedback.position.x, feedback.position.y, feedback.position.z = answer.position
                if hasattr(feedback, "contact_phase"):
                    feedback.contact_phase = int(answer.contact_phase)
                    feedback.contact_force = answer.contact_force
                goal.publish_feedback(feedback)

    def tick(self) -> float:
        self.executor.spin_once(timeout_sec=_BUSY_WAIT if self._goals else _IDLE_WAIT)
        self.poll()
        for sender, (_, goal, ended) in list(self._goals.items()):
            if goal.is_cancel_requested:
                sender.cancel()
            sender.tick(monotonic())
            if sender.answer.outcome:
                del self._goals[sender]
                ended.set_result(sender.answer)
        return 0.0

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"goals running": len(self._goals)}, ""

    def close(self) -> None:
        for sender in self._goals:
            sender.cancel()
            sender.tick(monotonic())
        for server in self._servers:
            server.destroy()


NODES = [ActionServerNode]
