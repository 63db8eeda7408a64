"""What the vehicle does while it flies: a mission, a goal, a stream, a path or a contact."""

from collections.abc import Sequence
from math import cos, degrees, radians, sin

from tingh_control.guidance.contact_task import ContactTask
from tingh_control.guidance.geofence import Geofence
from tingh_control.guidance.mission import Inspection, Mission
from tingh_control.guidance.reference_generator import Plan, ReferenceGenerator
from tingh_control.guidance.timed_path import TimedPath
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.euler import to_euler
from tingh_control.model.lut import Lut
from tingh_control.model.rotations import Quaternion, is_unit, normalized, rotate, tilt
from tingh_control.model.vectors import Vector, add, dot, norm, subtract
from tingh_control.settings.consistency import MAX_SHARE_OF_LIMIT
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.loading import PARAMETERS
from tingh_control.settings.schema import Settings
from tingh_control.signals.events import Event, Events
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Progress, Reference, State

_FLAT = radians(10.0)  # by which the points of one flat wall may be off, as surveyed by hand
_AT_GOAL = 0.005  # m: the reference nears its target ever more slowly, and this is near enough
_NOT_FLAT = "a slide is along one flat wall"


def _checked_attitude(pose: Reference) -> Quaternion:
    """Refuse a malformed pose, and return its attitude normalised."""
    if not pose.is_sane() or not is_unit(pose.attitude):
        raise RefusedError("the pose is not finite, or its quaternion is not of unit length")
    return normalized(pose.attitude)


class Navigator:
    """Checks each request, and hands the reference generator from one activity to the next.

    Only one activity runs at a time. A request that cannot be flown raises `RefusedError`, and
    leaves the running one alone.
    """

    def __init__(self, settings: Settings, lut: Lut, geofence: Geofence) -> None:
        self._settings, self._geofence = settings, geofence
        self.guidance = ReferenceGenerator(settings, lut)
        self._force = settings.contact.force
        self.activity = 0
        """A number that counts up whenever an activity is replaced."""
        self.refusal = ""
        """Why no request is taken at present, or an empty string."""
        self.reset()

    def reset(self) -> None:
        """Drop every activity."""
        self.activity += 1
        self.task: ContactTask | None = None
        self.progress, self.reason, self.holding = Progress.NONE, "", False
        self._stream: Timer | None = None
        self._paused: Plan | None = None
        self._path: TimedPath | None = None
        self._goal: Reference | None = None

    @property
    def goal(self) -> Reference | None:
        """The pose of `go_to`, until the reference has arrived or is sent elsewhere."""
        return self._goal if self._goal and self.guidance.distance_left > _AT_GOAL else None

    @property
    def share_done(self) -> float:
        """How much of a path or a contact lies behind it."""
        activity = self.task or self._path
        return activity.share_done if activity else 1.0

    @property
    def is_due_to_land(self) -> bool:
        """Whether a mission has come to its landing."""
        mission = self.guidance.mission
        return mission is not None and 0.0 < mission.landing_time <= self.guidance.mission_time

    def fly(self, mission: Mission) -> None:
        """Start a mission."""
        self.guidance.fly(mission)
        self.progress = Progress.RUNNING

    def go_to(self, goal: Reference, keep_height: bool = False) -> None:
        """Fly to a pose and stay there."""
        if keep_height:
            aim = self.guidance.position if self.guidance.mission else self.guidance.target
            goal = goal._replace(position=(*goal.position[:2], aim.value[2]))
        self._goal = goal = self._accept(goal)
        self.guidance.go_to(Motion(goal.position), Motion(to_euler(goal.attitude)))

    def follow(self, point: Reference) -> None:
        """Take one point of a streamed reference."""
        self.guidance.follow(self._accept(point))
        self._stream = Timer(self._settings.supervisor.stream_timeout)

    def follow_path(self, points: Sequence[Reference], times: Sequence[float]) -> None:
        """Fly through timed points, from now on."""
        self._refuse_if_busy()
        if len(points) < 2:
            raise RefusedError("a trajectory needs two points or more")
        for number, point in enumerate(points):
            try:
                self._flyable_attitude(point)
            except RefusedError as error:
                raise RefusedError(f"points[{number}]: {error}") from None
        path = TimedPath(points, times, self.guidance)
        stop = self.guidance.stopping_point(path.end.value, path.end.rate)
        self._geofence.check(self.guidance.position.value, path.extent, stop)
        self.reset()
        self._path, self.progress = path, Progress.RUNNING

    def touch(
        self, poses: Sequence[Reference], force: float = 0.0, hold: float = 0.0, speed: float = 0.0
    ) -> None:
        """Touch a wall at one pose, or slide along several. Their x axes point into the wall."""
        normals = [rotate(_checked_attitude(pose), (-1.0, 0.0, 0.0)) for pose in poses]
        points, normal = tuple(pose.position for pose in poses), normals[len(poses) // 2]
        if min(dot(normal, other) for other in normals) < cos(_FLAT):
            raise RefusedError(f"the poses face more than {degrees(_FLAT):g}° apart: {_NOT_FLAT}")
        self.inspect(Inspection(points, normal, hold, len(points) > 1, force, speed))

    def inspect(self, inspection: Inspection) -> None:
        """Start touching a wall."""
        self._refuse_if_busy()
        self._check_inspection(inspection)
        task, geofence = ContactTask(self._settings, inspection, self.guidance), self._geofence
        staging = task.staging_points()
        if outside := [point for point in staging if not geofence.contains(point)]:
            x, y, z = outside[0]
            raise RefusedError(
                f"the approach to the wall leaves the geofence, at ({x:.2f}, {y:.2f}, {z:.2f}): "
                "check supervisor.geofence_min and geofence_max"
            )
        geofence.check(self.guidance.position.value, staging, staging[-1])
        self.reset()
        task.start()
        self.task, self.progress = task, Progress.RUNNING
        task.wanted_force = inspection.force or self._force

    def set_force(self, force: float) -> None:
        """Change the commanded normal force, for this contact and later ones."""
        self._check_force(force)
        self._force = force
        if self.task:
            self.task.wanted_force = force

    def cancel(self, reason: str) -> None:
        """Do the same as `abort`, and then hover."""
        self.abort(reason)
        if not self.task:
            self.guidance.hold()

    def stop(self, reason: str) -> None:
        """Do the same as `cancel`, so that whoever asked for the activity hears it was aborted."""
        self.cancel(reason)
        if not self.task:
            self.progress, self.reason = Progress.ABORTED, reason

    def abort(self, reason: str) -> None:
        """Stop what is being done. A contact is released first, so `task` may outlast this."""
        self._stream = self._path = self._goal = None
        if self.holding:
            self._paused, self.holding, self.reason = None, False, ""
        if self.task:
            self.task.abort(reason)
        elif self.progress == Progress.RUNNING:
            self.progress = Progress.ABORTED

    def abandon(self) -> None:
        """Drop everything at once, since somebody else flies the vehicle now."""
        progress = Progress.ABORTED if self.progress == Progress.RUNNING else self.progress
        self.reset()
        self.progress = progress

    def give_up(self, reason: str) -> None:
        """Brake, and hold until the next request. A stream has no end, so it is not "aborted"."""
        if self.holding and not self._paused:
            return
        progress = self.progress if self._stream else Progress.ABORTED
        self.cancel(reason)
        self.progress, self.holding, self.reason = progress, True, reason

    def pause(self, reason: str) -> None:
        """Brake, and hold until `resume`."""
        if not self.holding:
            self._paused, self.holding, self.reason = self.guidance.plan, True, reason
            self.guidance.hold()

    def resume(self) -> None:
        """Go on with what was paused, if anything was."""
        if self._paused:
            if not self._stream:  # a stream brings its own next point
                self.guidance.resume(self._paused)
            self._paused, self.holding, self.reason = None, False, ""

    def step(self, dt: float, state: State, force_body: Vector) -> Events:
        """Advance the present activity, and return the events that it raises."""
        guidance = self.guidance
        events: Events = {}
        if self.task:
            self.task.step(events, dt, state, force_body)
            self.progress, self.reason = self.task.progress, self.task.reason
            if self.progress != Progress.RUNNING:
                self.task = None
        elif self._path:
            if self._paused:  # the reference has braked, so it must join the path again
                self._path.is_joining = True
            elif self._path.step(dt):
                self._path, self.progress = None, Progress.COMPLETED
        elif guidance.mission and self.progress == Progress.RUNNING:
            if guidance.mission_time >= guidance.mission.end:
                self._finish_path(guidance.mission)
        elif self._stream and not self._paused:
            self._stream.advance(dt)
            if self._stream.has_run_out:
                events[Event.STREAM_STOPPED] = ""
        return events

    def _finish_path(self, mission: Mission) -> None:
        self.progress = Progress.COMPLETED
        if mission.inspection:
            try:
                self.inspect(mission.inspection)
            except RefusedError as error:
                self.progress, self.reason = Progress.ABORTED, str(error)

    def _check_force(self, force: float) -> None:
        highest = MAX_SHARE_OF_LIMIT * self._settings.contact.force_limit
        if not 0.5 <= force <= highest:
            raise RefusedError(f"a contact force of {force:g} N is not within 0.5 to {highest:g} N")

    def _check_inspection(self, inspection: Inspection) -> None:
        self._check_force(inspection.force or self._force)
        for name, key in (("hold", "contact.hold"), ("speed", "contact.slide_speed")):
            try:
                PARAMETERS[key].coerce(getattr(inspection, name) or PARAMETERS[key].default)
            except ValueError as error:
                raise RefusedError(f"{name}: {error}") from None
        if not inspection.slide:
            return
        if not self._settings.contact.regulate:
            raise RefusedError("sliding needs contact.regulate, as in the profile flight")
        first = inspection.points[0]
        for number, point in enumerate(inspection.points):
            span = subtract(point, first)
            if abs(dot(span, inspection.normal)) > 0.01 + sin(_FLAT) * norm(span):
                raise RefusedError(f"points[{number}] is off the wall of the first: {_NOT_FLAT}")

    def _refuse_if_busy(self) -> None:
        if self.refusal:
            raise RefusedError(self.refusal)
        if self.task:
            raise RefusedError("a contact task is running; wait for it, or land")

    def _accept(self, point: Reference) -> Reference:
        self._refuse_if_busy()
        attitude, limits = self._flyable_attitude(point), self._settings.supervisor
        coasted = add(point.position, point.velocity, limits.stream_timeout)
        stop = self.guidance.stopping_point(coasted, point.velocity)
        self._geofence.check(self.guidance.position.value, [point.position], stop)
        if norm(point.acceleration) > limits.max_acceleration:
            raise RefusedError("the acceleration is above supervisor.max_acceleration")
        self.reset()
        return point._replace(attitude=attitude)

    def _flyable_attitude(self, point: Reference) -> Quaternion:
        attitude = _checked_attitude(point)
        if tilt(attitude) > 0.5 * radians(self._settings.supervisor.max_tilt_deg):
            raise RefusedError(
                "the attitude is tilted by more than half of supervisor.max_tilt_deg"
            )
        return attitude
