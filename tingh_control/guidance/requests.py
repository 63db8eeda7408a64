"""The topics on which users ask for something: their frames, and their refusals."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tingh_control.guidance.navigator import Navigator
from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import Quaternion, multiply, rotate
from tingh_control.model.vectors import add
from tingh_control.settings.errors import RefusedError
from tingh_control.signals import topics
from tingh_control.signals.codecs import WORLD_FRAME
from tingh_control.signals.stage import Input, Stage
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import (
    NO_ORDER,
    SECOND,
    Answer,
    Outcome,
    Reference,
    Request,
    State,
)


class Requests:
    """Passes the requests on those topics to the navigator, in the world frame, and logs refusals.

    `flying` returns the present state, or refuses if the vehicle takes no requests. `stage` is the
    one that logs, and `frames` are the names that mean the vehicle's own frame.
    """

    def __init__(
        self,
        stage: Stage,
        navigator: Navigator,
        flying: Callable[[], State],
        frames: tuple[str, ...],
    ) -> None:
        self._stage, self._navigator, self._flying = stage, navigator, flying
        self._own_frames = frames
        self._quiet = Timer(SECOND, NEVER)  # a refused stream must not flood the log
        self._has_warned = False
        self.refusal = "none"
        """The last refusal, for /diagnostics."""

    def inputs(self) -> list[Input]:
        """Declare the topics."""
        navigator = self._navigator
        actions: dict[str, Callable[[Any], None]] = {
            topics.GOAL: lambda goal: navigator.go_to(self.in_world(goal)[0]),
            topics.GOAL_2D: lambda goal: navigator.go_to(self.in_world(goal)[0], True),
            topics.STREAM: self._follow,
            topics.CONTACT_GOAL: lambda goal: navigator.touch(self.in_world(goal)),
            topics.CONTACT_PATH: lambda path: navigator.touch(self.in_world(path)),
            topics.CONTACT_FORCE: navigator.set_force,
        }
        return [
            Input(topic, partial(self._handle, topic, action), required=False, depth=2)
            for topic, action in actions.items()
        ]

    def telling(self, name: str, service: Callable[[], str | None]) -> Callable[[], str | None]:
        """Return a service that tells everyone of a refusal, and not only its caller."""

        def call() -> str | None:
            try:
                return service()
            except RefusedError as error:
                self._tell(f"{name}: {error}")
                raise

        return call

    def _tell(self, words: str) -> None:
        self._stage.publish(topics.ANSWER, 0, Answer(NO_ORDER, Outcome.REFUSED, words))

    def _handle(self, topic: str, action: Callable[[Any], None], _: int, value: Any) -> None:
        stage = self._stage
        try:
            action(value)
        except RefusedError as error:
            self.refusal = f"{topic} refused: {error}"
            stage.faults[f"{topic} refused"] += 1
            if self._quiet.has_run_out_at(stage.now):
                self._quiet.restart(stage.now)
                stage.log("warning", self.refusal)
                self._tell(f"{topic}: {error}")

    def _follow(self, request: Request) -> None:
        points = self.in_world(request)
        if len(points) == 1:
            self._navigator.follow(points[0])
        else:
            self._navigator.follow_path(points, request.times)

    def in_world(self, request: Request) -> tuple[Reference, ...]:
        """Return the points of a request that the flight state allows."""
        state, frame = self._flying(), request.frame.lstrip("/")
        if not request.points:
            raise RefusedError("it has no points")
        if frame and frame in self._own_frames:
            aimed = from_euler(self._navigator.guidance.angles.value)
            return tuple(_from_body(point, state, aimed) for point in request.points)
        if frame not in ("", WORLD_FRAME) and not self._has_warned:
            self._has_warned = True
            self._stage.log(
                "warning",
                f"the frame {frame!r} is taken as {WORLD_FRAME!r}, as is any but "
                f"{self._own_frames[0]!r}: no transform is looked up",
            )
        return request.points


def _from_body(point: Reference, state: State, aimed: Quaternion) -> Reference:
    """The attitude is taken from the one `aimed` for, so that no lean or tremor is commanded."""
    return point._replace(
        position=add(state.position, rotate(state.attitude, point.position)),
        attitude=multiply(aimed, point.attitude),
        velocity=rotate(state.attitude, point.velocity),
        acceleration=rotate(state.attitude, point.acceleration),
    )
