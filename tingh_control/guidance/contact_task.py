"""Touching a wall or sliding along it: the phases of a contact, and how it ends safely."""

from tingh_control.guidance.contact_attitudes import ContactAttitudes
from tingh_control.guidance.mission import Inspection
from tingh_control.guidance.reference_generator import ReferenceGenerator
from tingh_control.guidance.slide import Slide
from tingh_control.guidance.stance import Stance, StancesAlong
from tingh_control.guidance.touch_detector import TouchDetector
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.airframe import Airframe
from tingh_control.model.euler import from_euler
from tingh_control.model.plane import facing
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import Vector, across, add, clamp, dot, norm, scale, subtract
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.events import Event, Events
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import ContactPhase, Progress, Reference, Request, State

_ALIGN_SPEED = 0.05  # m/s near the wall: an obstacle that is met so slowly does no harm
_ALIGN_TIME = 1.5  # s at rest before the approach, while the force's level and noise are learnt
_RAMP_RATE = 15.0  # N/s, scaled: the usual force is reached within a third of a second
_RAMP_GROWTH = 10.0  # 1/s, times the force, on top of that: a large force takes hardly longer
_FALSE_TOUCH_TIME = 1.5  # s without force show that a touch was a gust: a bounce is shorter
_MEAN_FORCE_TIME = 0.5  # s over which gusts and a bouncing tip average out
_ARRIVED = 0.003  # m: the reference nears its target ever more slowly, and this is near enough
_TIME_BEFORE_SLIDING = 1.0  # s at force, so that the tip has stopped bouncing
_FREE = (ContactPhase.TRANSIT, ContactPhase.ALIGN)


class ContactTask:
    """Steers the reference through an inspection, and commands the normal force.

    Each point goes through these phases, and a slide goes through them once:

        TRANSIT   fly to `contact.clearance` in front of where the search begins
        ALIGN     creep up to there, and wait
        APPROACH  creep on until the wall is touched
        PRESS     hold the force, or slide with it; back to APPROACH if the touch was false
        RELEASE   ramp the force down
        RETREAT   back away

    When something goes wrong it only raises an event. The supervisor then calls `abort`.
    """

    def __init__(
        self,
        settings: Settings,
        inspection: Inspection,
        guidance: ReferenceGenerator,
        attitudes: ContactAttitudes,
    ) -> None:
        self._options, self._tool = settings.contact, settings.tool
        self._inspection, self._guidance, self.attitudes = inspection, guidance, attitudes
        self._force_scale = Airframe(settings.airframe).force_scale
        self._stance = self._stance_at(0)
        self.touch = TouchDetector(settings.contact, self._force_scale)
        self.wanted_force, self.force = inspection.force, 0.0
        """`force` is the command in N, which ramps to `wanted_force` and back."""
        self._hold = inspection.hold or settings.contact.hold
        self._spots = inspection.points
        self._slide: Slide | None = None
        self._stances: StancesAlong | None = None
        self._path: Request | None = None
        if inspection.slide:
            self._path = _as_plan(inspection.points, inspection.normals)
            self._spots, self._hold = inspection.points[:1], _TIME_BEFORE_SLIDING
            self._slide, self._stances = self._prepare_slide()
        self.phase, self.progress, self.reason = ContactPhase.NONE, Progress.RUNNING, ""
        self._index, self._spot, self._is_sliding = 0, self._spots[0], False
        self._gap_at_touch = self._mean_error = 0.0
        self._bumped_at: Vector | None = None
        search_time = settings.contact.search_distance / settings.contact.approach_speed
        self._wait, self._off_force = Timer(_ALIGN_TIME), Timer(_FALSE_TOUCH_TIME)
        self._all_off_force = Timer(thresholds.MAX_TIME_OFF_FORCE + search_time)
        self._wrong_force = Timer(thresholds.FORCE_ERROR_TIME)

    def start(self) -> None:
        """Head for the first point. Until this is called, the reference is left alone."""
        self._enter(ContactPhase.TRANSIT)

    def staging_points(self) -> list[Vector]:
        """Return the nearest and farthest positions that the vehicle may be sent to."""
        search, plan = self._options.search_distance, self._inspection
        return [
            add(subtract(point, rotate(from_euler(angles), self._tool.tip)), normal, gap)
            for point, normal, angles in zip(plan.points, plan.normals, self.attitudes.angles)
            for gap in (-search, search + self._options.clearance)
        ]

    @property
    def normal(self) -> Vector:
        """Out of the wall, where the tip is or is going."""
        return self._stance.normal

    @property
    def plan(self) -> Request:
        """The slide's path, or else the present point."""
        return self._path or _as_plan((self._spot,), (self.normal,))

    @property
    def share_done(self) -> float:
        """How much of the path, or of the time at force, lies behind it."""
        if self._slide:
            return self._slide.travelled / (self._slide.length or 1.0)
        held = 1.0 if self.phase > ContactPhase.PRESS and not self.reason else 0.0
        if self.phase == ContactPhase.PRESS:
            held = clamp(self._wait.elapsed / self._hold, 0.0, 1.0)
        return (self._index + held) / len(self._spots)

    def abort(self, reason: str) -> None:
        """Let go of the wall, back away and end. The first reason is the one that is kept."""
        self.reason = self.reason or reason
        if self._bumped_at and self.phase in _FREE:
            self._back_away_from(self._bumped_at)
        elif self.phase == ContactPhase.TRANSIT:
            self._guidance.hold()
            self._end()
        elif self.phase in (ContactPhase.ALIGN, ContactPhase.APPROACH, ContactPhase.PRESS):
            self._enter(ContactPhase.RELEASE if self.force else ContactPhase.RETREAT)

    def step(self, events: Events, dt: float, state: State, force_body: Vector) -> None:
        """Advance by dt seconds, given the external force, and add the events that are raised."""
        if self.phase == ContactPhase.NONE:  # it was given up on the way, and is braking
            return
        self._wait.advance(dt)
        self.touch.step(dt, rotate(state.attitude, force_body), self.normal, self.phase in _FREE)
        if self.phase == ContactPhase.PRESS and self.touch.normal_force >= 0.5 * self.wanted_force:
            self.touch.count(dt)
        if self._options.regulate:
            self._monitor_force(events, dt, state)
            if events and not self.reason:  # the supervisor is about to abort it
                return
        if self.phase in _FREE or self.phase == ContactPhase.RETREAT:
            self._travel()
        elif not self._options.regulate:
            self._lean_in()
        elif self.phase == ContactPhase.APPROACH:
            self._approach(events, state)
        elif self._slide and self._is_sliding and self.phase == ContactPhase.PRESS:
            self._slide_on(events, self._slide, dt, state)
        else:
            self._press(events, dt, state)

    def _stance_at(self, index: int) -> Stance:
        normal, angles = self._inspection.normals[index], self.attitudes.angles[index]
        return Stance(self._tool.tip, Motion(normal), Motion(angles))

    def _prepare_slide(self) -> tuple[Slide, StancesAlong | None]:
        """On a curved wall the vehicle swings round its tip, which must go slower for that."""
        plan, guidance = self._inspection, self._guidance
        speed = plan.speed or self._options.slide_speed
        if len(set(plan.normals)) == 1:
            speed = min(speed, guidance.max_speed)
            return Slide(plan.points, speed, guidance.max_acceleration), None
        stances = StancesAlong(self._tool.tip, plan.points, plan.normals, self.attitudes.angles)
        turning = stances.top_speed(guidance.max_turn_rate, guidance.max_acceleration)
        speed = min(speed, turning, guidance.max_speed / stances.swing)
        return Slide(plan.points, speed, guidance.max_acceleration / stances.swing), stances

    @property
    def _angles(self) -> Motion:
        """The stance's, at rest."""
        return Motion(self._stance.angles.value)

    def _at(self, gap: float) -> Vector:
        """Return the position that puts the tip `gap` metres before the present point."""
        return add(subtract(self._spot, self._stance.reach.value), self.normal, gap)

    def _gap(self, position: Vector) -> float:
        """Return how far the tip is from the present point, with the vehicle at a position."""
        return dot(subtract(position, self._at(0.0)), self.normal)

    def _enter(self, phase: ContactPhase) -> None:
        self.phase, near = phase, self._options.search_distance
        self._wait = Timer(self._hold if phase == ContactPhase.PRESS else _ALIGN_TIME)
        if phase in (ContactPhase.TRANSIT, ContactPhase.RETREAT):
            self._guidance.go_to(Motion(self._at(near + self._options.clearance)), self._angles)
        elif phase == ContactPhase.ALIGN:
            self._guidance.go_to(Motion(self._at(near)), self._angles, _ALIGN_SPEED)

    def _end(self) -> None:
        self.phase = ContactPhase.NONE
        self.progress = Progress.ABORTED if self.reason else Progress.COMPLETED

    def _back_away_from(self, position: Vector) -> None:
        """Retreat from where something was touched, which may be far from the planned point."""
        self._guidance.place(Motion(add(position, self.normal, 0.01)))
        self._enter(ContactPhase.RETREAT)
        self._guidance.go_to(
            Motion(add(position, self.normal, self._options.clearance)), self._angles
        )

    def _monitor_force(self, events: Events, dt: float, state: State) -> None:
        """Raise an event for a force that is unexpected, too large, long wrong, or not held."""
        measured, is_pressing = self.touch.normal_force, self.phase == ContactPhase.PRESS
        bump = self.touch.threshold + thresholds.BUMP_FORCE * self._force_scale
        if self.phase in _FREE and measured > bump:
            events[Event.EARLY_CONTACT], self._bumped_at = "", state.position
        elif measured > self._options.force_limit:
            events[Event.FORCE_LIMIT] = f"{measured:.0f}"

        error = measured - self.force if is_pressing else 0.0
        self._mean_error += (error - self._mean_error) * dt / (dt + _MEAN_FORCE_TIME)
        tolerance = max(thresholds.MAX_FORCE_ERROR * self.force, self._options.detection_force)
        if self._wrong_force.has_lasted(is_pressing and abs(self._mean_error) > tolerance, dt):
            mean = self.force + self._mean_error
            events[Event.WRONG_FORCE] = f"the tool presses with {mean:.1f} N, not {self.force:g} N"

        is_seeking = (is_pressing or self.phase == ContactPhase.APPROACH) and not self._is_sliding
        if is_seeking and self._off_force.elapsed > 0.0:
            self._all_off_force.advance(dt)
        if self._all_off_force.has_run_out:
            events[Event.WALL_LOST] = "the tip keeps losing the wall"

    def _travel(self) -> None:
        if self._guidance.distance_left > _ARRIVED:
            self._wait.restart()
        elif self.phase == ContactPhase.TRANSIT:
            self._enter(ContactPhase.ALIGN)
        elif self.phase == ContactPhase.ALIGN:
            if self._wait.has_run_out:
                self._enter(ContactPhase.APPROACH)
        elif self.reason or self._index + 1 == len(self._spots):
            self._guidance.go_to(self._guidance.target)  # clear of the wall, it levels again
            if self._guidance.distance_left <= _ARRIVED:
                self._end()
        else:
            self._index += 1
            self._spot, self._stance = self._spots[self._index], self._stance_at(self._index)
            self._off_force.restart()
            self._all_off_force.restart()
            self._enter(ContactPhase.TRANSIT)

    def _lean_in(self) -> None:
        """Touch in the paper's way: command a pose inside the wall, and wait."""
        self._guidance.go_to(Motion(self._at(-self._options.depth)), self._angles, _ALIGN_SPEED)
        if self.phase == ContactPhase.APPROACH and self._gap(self._guidance.position.value) <= 0.0:
            self._enter(ContactPhase.PRESS)
        elif self.phase == ContactPhase.PRESS and self._wait.has_run_out:
            self._enter(ContactPhase.RETREAT)

    def _approach(self, events: Events, state: State) -> None:
        planned = self._gap(self._guidance.position.value)
        if self.touch.normal_force > self.touch.threshold:
            self._gap_at_touch = self._gap(state.position)
            self._off_force.restart()
            self._enter(ContactPhase.PRESS)
        elif planned < -self._options.search_distance:
            events[Event.NO_WALL] = str(self._index + 1)
        else:
            creep = scale(self.normal, -self._options.approach_speed)
            self._guidance.go_to(Motion(self._at(planned), creep), self._angles)

    def _press(self, events: Events, dt: float, state: State) -> None:
        """Press or release. Along the normal the reference follows the tip, and adds no force."""
        gap, measured = self._gap(state.position), self.touch.normal_force
        self._guidance.place(Motion(self._at(gap)), self._angles)
        self._ramp(dt, self.wanted_force if self.phase == ContactPhase.PRESS else 0.0)
        if self.phase == ContactPhase.RELEASE:
            if not self.force:
                self._enter(ContactPhase.RETREAT)
            return
        is_off_force = measured < 0.5 * self.wanted_force
        was_long_off = self._off_force.has_lasted(is_off_force, dt)
        if is_off_force:
            self._wait.advance(-dt)  # only time at force counts towards the hold
        spring = self._options.force_limit / self._tool.stiffness if self._tool.stiffness else 0.0
        if self._gap_at_touch - gap > thresholds.MAX_WALL_TRAVEL + spring:
            events[Event.WALL_LOST] = "the wall gave way"
        elif was_long_off and measured < self.touch.threshold:
            self.force = 0.0
            self._enter(ContactPhase.APPROACH)
        elif self._slide:
            self._is_sliding = self._wait.has_run_out
        elif self._wait.has_run_out:
            self._enter(ContactPhase.RELEASE)

    def _ramp(self, dt: float, wanted: float) -> None:
        change = dt * (_RAMP_RATE * self._force_scale + _RAMP_GROWTH * self.force)
        self.force = clamp(wanted, self.force - change, self.force + change)

    def _slide_on(self, events: Events, slide: Slide, dt: float, state: State) -> None:
        """Slide. Along the normal the point follows the tip, so a retreat is from the true wall."""
        self._ramp(dt, self.wanted_force)
        measured, drag = self.touch.normal_force, norm(across(self.touch.force, self.normal))
        is_off_force = measured < 0.4 * self.force
        self._off_force.limit = thresholds.MAX_TIME_OFF_WALL
        was_long_off = self._off_force.has_lasted(is_off_force, dt)
        tip = add(state.position, rotate(state.attitude, self._tool.tip))
        miss = norm(across(subtract(tip, slide.motion.value), self.normal))
        slide.step(dt, miss, not is_off_force)
        if self._stances:
            self._stance = self._stances.step(dt, slide.travelled)
        stance, self._spot = self._stance, slide.motion.value
        self._spot = add(self._spot, self.normal, self._gap(state.position))
        rate = across(slide.motion.rate, self.normal)
        centripetal = -dot(rate, stance.turning)
        acceleration = add(across(slide.motion.acceleration, self.normal), self.normal, centripetal)
        centre = Motion(self._spot, rate, acceleration).minus(stance.reach)
        self._guidance.place(centre, stance.angles)
        friction = thresholds.MAX_FRICTION * max(measured, self.force)
        is_held = drag > friction + thresholds.DRAG_SLACK * self._force_scale
        is_astray = miss > thresholds.MAX_TIP_ERROR
        if was_long_off or (is_off_force and is_astray):
            where = f"{slide.travelled:.2f} m along the path"
            events[Event.WALL_LOST] = f"the wall ended {where}, or the tip was pushed off it"
        elif is_held or is_astray:
            events[Event.TIP_SNAGGED] = f"{slide.travelled:.2f}"
        elif slide.is_over:
            self._enter(ContactPhase.RELEASE)


def _as_plan(points: tuple[Vector, ...], normals: tuple[Vector, ...]) -> Request:
    return Request(
        tuple([Reference(at, facing(normal)) for at, normal in zip(points, normals)]), ()
    )
