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
from tingh_control.signals.stage import Handler, Input, Stage
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import (
    NO_ORDER,
    SECOND,
    Answer,
    Compliance,
    Outcome,
    Reference,
    Request,
    State,
)

_AHEAD = 0.25  # s: a stamp that is further ahead is meant so, and is not the state's own age
_OTHER_CLOCK = 86_400.0  # s: one that is this far ahead is the wall clock's, in a simulation
_WARNING_PERIOD = 10 * SECOND  # ns: a planner that sends its horizon must not flood the log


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
        stream_timeout: float,
    ) -> None:
        self._stage, self._navigator, self._flying = stage, navigator, flying
        self._own_frames = frames
        self._quiet = Timer(SECOND, NEVER)  # a refused stream must not flood the log
        self._has_warned = False
        self._warnings: dict[str, Timer] = {}
        self._stream_timeout = stream_timeout
        self._streaming = Timer(stream_timeout * SECOND, NEVER)
        self._waypoint: Request | None = None
        self.stamp = 0
        """That of the last state."""
        self.refusal = "none"
        """The last refusal, for /diagnostics."""

    def inputs(self) -> list[Input]:
        """Declare the topics."""
        navigator = self._navigator
        actions: dict[str, Handler] = {
            topics.GOAL: lambda _, goal: navigator.go_to(self.in_world(goal)[0]),
            topics.GOAL_2D: lambda _, goal: navigator.go_to(self.in_world(goal)[0], True),
            topics.STREAM: self._follow,
            topics.CONTACT_GOAL: lambda _, goal: navigator.touch(self.in_world(goal)),
            topics.CONTACT_PATH: lambda _, path: navigator.touch(self.in_world(path)),
            topics.CONTACT_FORCE: lambda _, force: navigator.set_force(force),
            topics.COMPLIANCE: lambda _, wanted: self.comply(wanted),
        }
        return [
            Input(topic, partial(self._handle, topic, action), required=False, depth=2)
            for topic, action in actions.items()
        ]

    def comply(self, wanted: Compliance) -> None:
        """Start to yield, if the flight state allows."""
        self._flying()
        self._navigator.comply(wanted)

    def follow_path(self, stamp: int, path: Request, must_hold: bool = True) -> None:
        """Start a trajectory of the world frame, and warn of what is not flown as it says."""
        remark = self._navigator.follow_path(path, must_hold)
        if remark:
            self._warn("trajectory not flown as given", f"a trajectory was accepted, but {remark}")
        self._warn_if_ahead(stamp)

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

    def _handle(self, topic: str, action: Handler, stamp: int, value: Any) -> None:
        stage = self._stage
        try:
            action(stamp, value)
        except RefusedError as error:
            self.refusal = f"{topic} refused: {error}"
            stage.faults[f"{topic} refused"] += 1
            if self._quiet.has_run_out_at(stage.now):
                self._quiet.restart(stage.now)
                stage.log("warning", self.refusal)
                self._tell(f"{topic}: {error}")

    def _follow(self, stamp: int, request: Request) -> None:
        """A point of a stream may have any time. One that comes alone, and is due later than the
        next point of a stream would be, is a waypoint. If that is sent again to be sure, it must
        not become a stream that stops short."""
        points, now = self.in_world(request), self._stage.now
        is_alone = self._streaming.has_run_out_at(now)
        is_repeated = request == self._waypoint and not any(points[0].velocity)
        if len(points) > 1:
            self.follow_path(stamp, request._replace(points=points), must_hold=False)
            return
        self._streaming.restart(now)
        if is_alone and request.times[0] > self._stream_timeout:
            self.follow_path(stamp, request._replace(points=points), must_hold=False)
            self._waypoint = request
        elif is_repeated:
            self._navigator.go_to(points[0])
        else:
            self._waypoint = None
            self._navigator.follow(points[0])
            self._warn_if_ahead(stamp)

    def _warn_if_ahead(self, stamp: int) -> None:
        if _AHEAD < (ahead := (stamp - self.stamp) / SECOND) < _OTHER_CLOCK:
            self._warn(
                "trajectory stamped in the future",
                f"a trajectory is stamped {ahead:.1f} s in the future, but starts now: its stamp "
                "is ignored, so add any wait to time_from_start",
            )

    def _warn(self, kind: str, words: str) -> None:
        stage, quiet = self._stage, self._warnings.setdefault(kind, Timer(_WARNING_PERIOD, NEVER))
        stage.faults[kind] += 1
        if quiet.has_run_out_at(stage.now):
            quiet.restart(stage.now)
            stage.log("warning", words)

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
