"""The topics on which users ask for something: their frames, and their refusals."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from tingh_control.guidance.navigator import Navigator
from tingh_control.guidance.preparer import Preparer
from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import IDENTITY, Quaternion, multiply, rotate
from tingh_control.model.vectors import ZERO, Vector, add
from tingh_control.settings.errors import AbortedError, RefusedError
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

Steps = Generator[float, None, None]
"""A request as it goes on: it is advanced with each state, and yields its progress from 0 to 1."""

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
        self._own_frames, self.preparer = frames, Preparer(navigator, flying)
        self._preparing: list[tuple[str, Steps]] = []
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
            topics.CONTACT_GOAL: lambda _, goal: self._begin(topics.CONTACT_GOAL, self.touch(goal)),
            topics.CONTACT_PATH: lambda _, path: self._begin(topics.CONTACT_PATH, self.touch(path)),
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

    def follow_path(
        self, stamp: int, path: Request, must_hold: bool = True, keeps_heading: bool = False
    ) -> Steps:
        """Prepare a trajectory and start it. Warn of what is not flown as it says."""
        points, navigator = self._placing(path, keeps_heading), self._navigator
        remark = yield from self.preparer.steps(
            lambda: navigator.prepare_path(path._replace(points=points()), must_hold)
        )
        if remark:
            self._warn("trajectory not flown as given", f"a trajectory was accepted, but {remark}")
        self._warn_if_ahead(stamp)

    def touch(
        self, path: Request, force: float = 0.0, hold: float = 0.0, speed: float = 0.0
    ) -> Steps:
        """Prepare a contact and start it."""
        poses, navigator = self._placing(path), self._navigator
        yield from self.preparer.steps(lambda: navigator.prepare_touch(poses(), force, hold, speed))

    def step(self, stamp: int) -> None:
        """Note a new state, and start the requests that have been prepared since the last."""
        self.stamp = stamp
        if self._preparing:
            waiting, self._preparing = self._preparing, []
            for topic, steps in waiting:
                self._begin(topic, steps)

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
        try:
            action(stamp, value)
        except RefusedError as error:
            self._refuse(topic, error)

    def _begin(self, topic: str, steps: Steps) -> None:
        """Advance a request, and keep it if it has yet to start."""
        try:
            next(steps)
            self._preparing.append((topic, steps))
        except (StopIteration, AbortedError):  # it has started, or another has taken its place
            pass
        except RefusedError as error:
            self._refuse(topic, error)

    def _refuse(self, topic: str, error: RefusedError) -> None:
        stage, self.refusal = self._stage, f"{topic} refused: {error}"
        stage.faults[f"{topic} refused"] += 1
        if self._quiet.has_run_out_at(stage.now):
            self._quiet.restart(stage.now)
            stage.log("warning", self.refusal)
            self._tell(f"{topic}: {error}")

    def _follow(self, stamp: int, request: Request) -> None:
        """A point of a stream may have any time. One that comes alone, and is due later than the
        next point of a stream would be, is a waypoint. If that is sent again to be sure, it must
        not become a stream that stops short."""
        if len(request.points) > 1:
            self._begin(topics.STREAM, self.follow_path(stamp, request, must_hold=False))
            return
        point, now = self.in_world(request)[0], self._stage.now
        is_alone = self._streaming.has_run_out_at(now)
        self._streaming.restart(now)
        if is_alone and request.times[0] > self._stream_timeout:
            self._begin(topics.STREAM, self.follow_path(stamp, request, must_hold=False))
            self._waypoint = request
        elif request == self._waypoint and not any(point.velocity):
            self._navigator.go_to(point)
        else:
            self._waypoint = None
            self._navigator.follow(point)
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

    def in_world(self, request: Request, keeps_heading: bool = False) -> tuple[Reference, ...]:
        """Return the points of a request that the flight state allows.

        If it `keeps_heading`, its attitudes have no yaw, and get the present one.
        """
        return self._placing(request, keeps_heading)()

    def _placing(
        self, request: Request, keeps_heading: bool = False
    ) -> Callable[[], tuple[Reference, ...]]:
        """Return a function that does the same at any later time, from the pose of this moment."""
        state, frame, navigator = self._flying(), request.frame.lstrip("/"), self._navigator
        if not request.points:
            raise RefusedError("it has no points")
        heading = from_euler((0.0, 0.0, navigator.heading)) if keeps_heading else IDENTITY
        if frame and frame in self._own_frames:
            # The attitude is taken from the one aimed for, so that no lean or tremor is commanded.
            turn = multiply(heading, from_euler(navigator.guidance.angles.value))
            return partial(_moved, request.points, state.position, state.attitude, turn)
        if frame not in ("", WORLD_FRAME) and not self._has_warned:
            self._has_warned = True
            self._stage.log(
                "warning",
                f"the frame {frame!r} is taken as {WORLD_FRAME!r}, as is any but "
                f"{self._own_frames[0]!r}: no transform is looked up",
            )
        return partial(_moved, request.points, ZERO, IDENTITY, heading)


def _moved(
    points: tuple[Reference, ...], origin: Vector, axes: Quaternion, turn: Quaternion
) -> tuple[Reference, ...]:
    """Return points that are given in a frame, in the world's. Their attitudes get a `turn`."""
    return tuple(
        Reference(
            add(origin, rotate(axes, point.position)),
            multiply(turn, point.attitude),
            rotate(axes, point.velocity),
            point.rate,
            rotate(axes, point.acceleration),
            point.angular_acceleration,
        )
        for point in points
    )
