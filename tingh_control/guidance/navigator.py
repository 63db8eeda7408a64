"""What the vehicle does in flight: a mission, a goal, a stream, a path, a contact, or yielding."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import dist

from tingh_control.guidance.authority import Authority
from tingh_control.guidance.compliance import Yielding
from tingh_control.guidance.contact_attitudes import ContactAttitudes
from tingh_control.guidance.contact_task import ContactTask
from tingh_control.guidance.force_zero import ForceZero
from tingh_control.guidance.geofence import Geofence
from tingh_control.guidance.mission import Inspection, Mission
from tingh_control.guidance.reference_generator import Plan, ReferenceGenerator
from tingh_control.guidance.request_checks import (
    check_force,
    checked_attitude,
    checked_inspection,
    flyable_attitude,
)
from tingh_control.guidance.stream_rates import StreamRates
from tingh_control.guidance.timed_path import TimedPath
from tingh_control.guidance.trajectories import Motion, to_reference
from tingh_control.model.euler import to_euler
from tingh_control.model.lut import Lut
from tingh_control.model.rotations import Quaternion, rotate
from tingh_control.model.vectors import ZERO, Vector, add, norm
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.signals.events import Event, Events
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import (
    Compliance,
    ContactPhase,
    Progress,
    Reference,
    Request,
    State,
)

Start = Callable[[], str]
"""Starts an activity that has been prepared, and returns any warning about it."""

_AT_GOAL = 0.005  # m: the reference nears its target ever more slowly, and this is near enough
_NEAR_LAST_POINT = 0.1  # m, beyond what a stream has coasted: it is no long way to fly unattended


class Navigator:
    """Checks each request, and hands the reference generator from one activity to the next.

    Only one activity runs at a time. A request that cannot be flown raises `RefusedError`, and
    leaves the running one alone. The `prepare_` methods change nothing, so another thread may call
    them.
    """

    def __init__(self, settings: Settings, lut: Lut, geofence: Geofence) -> None:
        self._settings, self._geofence = settings, geofence
        self.guidance = ReferenceGenerator(settings, lut)
        self._authority, self._force_zero = Authority(settings, lut), ForceZero(settings)
        self._rates = StreamRates(self.guidance, settings.supervisor.stream_timeout)
        self._force = settings.contact.force
        self._yielding: Yielding | None = None
        self.activity = 0
        """A number that counts up whenever an activity is replaced."""
        self.stops = 0
        """How often a user has asked it to stop."""
        self.refusal = ""
        """Why no request is taken at present, or an empty string."""
        self.reset()

    def reset(self) -> None:
        """Drop every activity."""
        self.activity += 1
        self._stop_yielding()
        self.task: ContactTask | None = None
        self.progress, self.reason, self.holding = Progress.NONE, "", False
        self._stream: Timer | None = None
        self._paused: Plan | None = None
        self._path: TimedPath | None = None
        self._goal: Reference | None = None

    @property
    def goal(self) -> Reference | None:
        """The pose of `go_to`, until the reference has arrived or is sent elsewhere."""
        is_under_way = not self._stream and self.guidance.distance_left > _AT_GOAL
        return self._goal if is_under_way else None

    @property
    def heading(self) -> float:
        """The yaw in rad that a request without one keeps. A script's stream keeps its last."""
        if self._stream and self._goal:
            return to_euler(self._goal.attitude)[2]
        return self.guidance.angles.value[2]

    @property
    def contact_phase(self) -> ContactPhase:
        """What the flight state says of the vehicle's contact with anything."""
        if self.task:
            return self.task.phase
        return ContactPhase.COMPLY if self._yielding else ContactPhase.NONE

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
        self._refuse_if_busy()
        attitude = flyable_attitude(self._settings, goal)
        self._authority.refuse_unless_held([attitude])
        self._goal = goal = self._accept(goal, attitude)
        self.guidance.go_to(Motion(goal.position), Motion(to_euler(goal.attitude)))

    def follow(self, point: Reference) -> None:
        """Take one point of a streamed reference."""
        self._refuse_if_busy()
        self.guidance.follow(self._accept(point, flyable_attitude(self._settings, point)))
        self._stream = Timer(self._settings.supervisor.stream_timeout)

    def track(self, time: float, point: Reference, age: float) -> None:
        """Take one point of a script's stream. See `StreamRates.motions` for the arguments."""
        self._refuse_if_busy()
        pose = Reference(point.position, point.attitude)
        attitude = flyable_attitude(self._settings, pose)
        self._authority.refuse_unless_held([attitude])
        position, angles = self._rates.motions(time, point, to_euler(attitude), age)
        moving = Reference(position.value, attitude, position.rate, ZERO, position.acceleration)
        self._accept(moving, checked_attitude(moving))
        self.guidance.track(position, angles)
        self._stream, self._goal = Timer(self._settings.supervisor.stream_timeout), pose

    def prepare_path(self, path: Request, must_hold: bool = True) -> Start:
        """Check timed points of the world frame. Return what flies through them from then on.

        Unless it `must_hold`, an attitude beyond the polytopes is flown as far as they allow.
        """
        self._refuse_if_busy()
        attitudes = []
        for number, point in enumerate(path.points):
            try:
                attitudes.append(flyable_attitude(self._settings, point))
            except RefusedError as error:
                raise RefusedError(f"points[{number}]: {error}") from None
        self._authority.refuse_unless_held(attitudes if must_hold else [])
        if len(path.points) == 1:
            return partial(self._follow_waypoint, path.points[0], path.times[0])
        timed = TimedPath(path, self.guidance)
        stop = self.guidance.stopping_point(timed.end.value, timed.end.rate)
        self._geofence.check(self.guidance.position.value, timed.extent(), stop)
        return partial(self._start_path, timed)

    def prepare_touch(
        self, poses: Sequence[Reference], force: float = 0.0, hold: float = 0.0, speed: float = 0.0
    ) -> Start:
        """Check one pose on a wall to touch, or several to slide along. Return what does that.

        The x axis of each pose points into the wall.
        """
        normals = tuple([rotate(checked_attitude(pose), (-1.0, 0.0, 0.0)) for pose in poses])
        points = tuple([pose.position for pose in poses])
        return self._prepare_contact(
            Inspection(points, normals, hold, len(points) > 1, force, speed)
        )

    def set_force(self, force: float) -> None:
        """Change the commanded normal force, for this contact and later ones."""
        check_force(self._settings, force)
        if self.task:
            _change_force(self.task, force)
        self._force = force

    def comply(self, wanted: Compliance) -> None:
        """Yield to external forces, about the present pose."""
        self._refuse_if_busy()
        guidance = self.guidance
        if not self._settings.controller.reject_disturbances:
            raise RefusedError(
                "compliance needs controller.reject_disturbances, as in the profile flight"
            )
        box = self._geofence.box_around(guidance.position.value)
        yielding = Yielding(self._settings, wanted, guidance, box)
        self.reset()
        guidance.stop_turning()
        self._yielding, self.progress = yielding, Progress.RUNNING

    def cancel(self, reason: str) -> None:
        """Do the same as `abort`, and then hover."""
        self.abort(reason)
        if not self.task:
            self.guidance.hold()

    def stop(self, reason: str) -> None:
        """Do the same as `cancel`, so that whoever asked for the activity hears it was aborted."""
        self.stops += 1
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
        elif self._yielding:
            self._stop_yielding()
            self.guidance.hold()
            self.progress, self.reason = Progress.ABORTED, reason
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
        self._force_zero.learn(dt, force_body, self.contact_phase != ContactPhase.NONE)
        if self._yielding:
            self._yielding.step(dt, state, force_body, self._force_zero.value)
        elif self.task:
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
            if self._stream.has_run_out and not self._rest_at_last_point():
                events[Event.STREAM_STOPPED] = ""
        return events

    def _start_path(self, timed: TimedPath) -> str:
        self._refuse_if_busy()
        self.reset()
        self._path, self.progress = timed, Progress.RUNNING
        return timed.remark

    def _prepare_contact(self, wanted: Inspection) -> Start:
        self._refuse_if_busy()
        settings, geofence, guidance = self._settings, self._geofence, self.guidance
        force, heading = wanted.force or self._force, guidance.angles.value[2]
        inspection = checked_inspection(settings, replace(wanted, force=force))
        attitudes = ContactAttitudes(settings, self._authority, inspection, heading, force)
        task = ContactTask(settings, inspection, guidance, attitudes)
        staging = task.staging_points()
        if outside := [point for point in staging if not geofence.contains(point)]:
            x, y, z = outside[0]
            raise RefusedError(
                f"the approach to the wall leaves the geofence, at ({x:.2f}, {y:.2f}, {z:.2f}): "
                "check supervisor.geofence_min and geofence_max"
            )
        geofence.check(guidance.position.value, staging, staging[-1])
        return partial(self._start_contact, task, wanted.force)

    def _start_contact(self, task: ContactTask, own_force: float) -> str:
        self._refuse_if_busy()
        if not own_force and task.wanted_force != self._force:  # that was set in the meantime
            _change_force(task, self._force)
        self.reset()
        task.start()
        self.task, self.progress = task, Progress.RUNNING
        return ""

    def _finish_path(self, mission: Mission) -> None:
        self.progress = Progress.COMPLETED
        if mission.inspection:
            try:
                self._prepare_contact(mission.inspection)()
            except RefusedError as error:
                self.progress, self.reason = Progress.ABORTED, str(error)

    def _follow_waypoint(self, point: Reference, due: float) -> str:
        """Fly from where the reference is to one point: on time, or else as soon as can be."""
        present = to_reference(self.guidance.position, self.guidance.angles)
        stops = tuple([n for n, end in enumerate((present, point)) if end.velocity == ZERO])
        path = Request((present, point), (0.0, due), stops=stops)
        try:
            self.prepare_path(path, must_hold=False)()
        except RefusedError as error:
            self.go_to(Reference(point.position, point.attitude))
            return f"its point is flown to as a goal, and not on time: {error}"
        return ""

    def _rest_at_last_point(self) -> bool:
        """End a script's stream where it was last sent, if that is near. Tell whether it is."""
        last, limits = self._goal, self._settings.supervisor
        reach = limits.max_speed * limits.stream_timeout + _NEAR_LAST_POINT
        if last is None or dist(last.position, self.guidance.position.value) > reach:
            return False
        self._stream = None
        self.guidance.go_to(Motion(last.position), Motion(to_euler(last.attitude)))
        return True

    def _stop_yielding(self) -> None:
        if self._yielding:
            self._yielding.end()
        self._yielding = None

    def _refuse_if_busy(self) -> None:
        if self.refusal:
            raise RefusedError(self.refusal)
        if self.task:
            raise RefusedError("a contact task is running; wait for it, or land")

    def _accept(self, point: Reference, attitude: Quaternion) -> Reference:
        """Drop the present activity for a point, and return that with its checked attitude."""
        limits = self._settings.supervisor
        coasted = add(point.position, point.velocity, limits.stream_timeout)
        stop = self.guidance.stopping_point(coasted, point.velocity)
        self._geofence.check(self.guidance.position.value, [point.position], stop)
        if norm(point.acceleration) > limits.max_acceleration + 1e-9:
            raise RefusedError("the acceleration is above supervisor.max_acceleration")
        self.reset()
        return point._replace(attitude=attitude)


def _change_force(task: ContactTask, force: float) -> None:
    task.attitudes.refuse_unless_pressed(force)
    task.wanted_force = force
