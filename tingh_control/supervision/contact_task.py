"""Touching a wall or sliding along it: the phases of a contact, and how it ends safely."""

from math import atan2, hypot, sqrt

from tingh_control.model.euler import from_euler
from tingh_control.model.plane import facing
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import Vector, across, add, clamp, dot, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Phase, Progress, Reference, Request, State
from tingh_control.supervision.events import Event, Events
from tingh_control.supervision.guidance import Guidance
from tingh_control.supervision.mission import Inspection
from tingh_control.supervision.slide import Slide
from tingh_control.supervision.thresholds import FORCE_ERROR_TIME, MAX_FORCE_ERROR
from tingh_control.supervision.trajectories import Motion

_ALIGN_SPEED = 0.05  # m/s, from the clearance to the start of the slow approach, and back
_SETTLE_TIME = 1.5  # s at rest there, while the force's level and noise are learnt
_NOISE_TIME = 1.0  # s
_SIGMAS = 5.0
_BUMP_FORCE = 3.0  # N above the detection force: an obstacle where none should be
_RAMP = 15.0, 10.0  # the force changes by N/s, plus this share of itself per second
_GIVE = 0.03  # m that a wall may yield before it counts as gone
_DOUBT_TIME = 1.5  # s without force, after which a touch was none
_PATIENCE = 15.0  # s below the force after a touch, and a search more: gusts may never let it hold
_MEAN_FORCE_TIME = 0.5  # s over which gusts and a bouncing tip average out
_THERE = 0.003  # m
_BEFORE_SLIDING = 1.0  # s at force
_OFF_THE_WALL = 0.4  # s without force, after which a sliding tip has left the wall
_STRAY = 0.03  # m that a sliding tip may be from where it should be
_MOST_FRICTION, _DRAG_SLACK = 1.2, 1.5  # of the normal force, plus N: more is a snag


class ContactTask:
    """Steers the guidance through an inspection, and commands the normal force.

    When something goes wrong it only raises an event. The supervisor then calls `abort`.
    """

    def __init__(self, settings: Settings, inspection: Inspection, guidance: Guidance) -> None:
        self._options, self._tool = settings.contact, settings.tool
        self._inspection, self._guidance = inspection, guidance
        self.normal = x, y, _ = inspection.normal
        yaw = atan2(-y, -x) if hypot(x, y) > 0.1 else guidance.angles.value[2]
        self._angles = Motion((0.0, 0.0, yaw))
        self._tip_world = rotate(from_euler(self._angles.value), settings.tool.tip)
        self.wanted_force = settings.contact.force
        self._hold = inspection.hold or settings.contact.hold
        self._spots, self._slide = inspection.points, None
        if inspection.slide:
            speed = min(inspection.speed or settings.contact.slide_speed, guidance.max_speed)
            self._spots = inspection.points[:1]
            self._slide = Slide(inspection.points, speed, guidance.max_acceleration)

    def reset(self) -> None:
        """Start with the first point. Until this is called, the guidance is left alone."""
        self.progress, self.reason, self.force = Progress.RUNNING, "", 0.0
        self._point, self._spot = 0, self._spots[0]
        self._is_sliding = False
        self._level: Vector | None = None
        self.felt = self._variance = self._touched_at = self._unfelt_for = self._wasted = 0.0
        self._mean_error, self._wrong_force = 0.0, Timer(FORCE_ERROR_TIME)
        self._bumped_at: Vector | None = None
        self._enter(Phase.TRANSIT)

    def staging_points(self) -> list[Vector]:
        """Return the nearest and farthest positions that the vehicle may be sent to."""
        gaps = (
            -self._options.search_distance,
            self._options.search_distance + self._options.clearance,
        )
        return [self._at(gap, point) for point in self._inspection.points for gap in gaps]

    @property
    def plan(self) -> Request:
        """The slide's path, or else the present point."""
        points, into = self._inspection.points if self._slide else [self._spot], facing(self.normal)
        return Request(tuple(Reference(point, into) for point in points), ())

    @property
    def share_done(self) -> float:
        """How much of the path, or of the time at force, lies behind it."""
        if self._slide:
            return self._slide.travelled / (self._slide.length or 1.0)
        held = min(self._elapsed / self._hold, 1.0) if self.phase == Phase.PRESS else 0.0
        is_done = self.phase > Phase.PRESS and not self.reason
        return (self._point + max(held, is_done)) / len(self._spots)

    def abort(self, reason: str) -> None:
        """Let go of the wall, back away and end."""
        is_first, self.reason = not self.reason, self.reason or reason
        if self._bumped_at and self.phase in (Phase.TRANSIT, Phase.ALIGN):
            self._back_away_from(self._bumped_at)
        elif not is_first:
            return
        elif self.phase == Phase.TRANSIT:
            self._guidance.hold()
            self._end()
        elif self.phase in (Phase.ALIGN, Phase.APPROACH, Phase.PRESS):
            self._enter(Phase.RELEASE if self.force else Phase.RETREAT)

    def step(self, events: Events, dt: float, state: State, force_body: Vector) -> None:
        """Advance by dt seconds, given the external force, and add the events that are raised."""
        if self.phase == Phase.NONE:  # it was given up on the way, and the guidance is braking
            return
        self._elapsed += dt
        gap = self._gap(state.position)
        touch = self._sense(dt, rotate(state.attitude, force_body))
        self.felt = felt = dot(touch, self.normal)
        if self._options.regulate:
            self._guard(events, state, felt)
            self._watch_force(events, dt, felt)
            self._lose_patience(events, dt)
            if events and not self.reason:
                return
        if self.phase in (Phase.TRANSIT, Phase.ALIGN, Phase.RETREAT):
            self._travel()
        elif not self._options.regulate:
            self._lean_in()
        elif self.phase == Phase.APPROACH:
            self._approach(events, gap, felt)
        elif self._slide and self._is_sliding and self.phase == Phase.PRESS:
            self._slide_on(events, self._slide, dt, state, touch)
        else:
            self._press(events, dt, gap, felt)

    def _at(self, gap: float, point: Vector | None = None) -> Vector:
        """Return the position that puts the tip `gap` in front of a point, or the present one."""
        return add(subtract(point or self._spot, self._tip_world), self.normal, gap)

    def _gap(self, position: Vector) -> float:
        return dot(subtract(position, self._at(0.0)), self.normal)

    def _enter(self, phase: Phase) -> None:
        self.phase, self._elapsed = phase, 0.0
        near = self._options.search_distance
        if phase in (Phase.TRANSIT, Phase.RETREAT):
            self._guidance.go_to(Motion(self._at(near + self._options.clearance)), self._angles)
        elif phase == Phase.ALIGN:
            self._guidance.go_to(Motion(self._at(near)), self._angles, _ALIGN_SPEED)

    def _end(self) -> None:
        self.phase = Phase.NONE
        self.progress = Progress.ABORTED if self.reason else Progress.COMPLETED

    def _sense(self, dt: float, force: Vector) -> Vector:
        """Return the force above its level in free flight."""
        self._level = self._level or force
        touch = subtract(force, self._level)
        if self.phase in (Phase.TRANSIT, Phase.ALIGN):
            self._level = add(self._level, touch, dt / _NOISE_TIME)
            square = min(dot(touch, self.normal) ** 2, 1.0)
            self._variance += (square - self._variance) * dt / _NOISE_TIME
        return touch

    @property
    def _threshold(self) -> float:
        return max(self._options.detection_force, _SIGMAS * sqrt(self._variance))

    def _guard(self, events: Events, state: State, felt: float) -> None:
        if self.phase in (Phase.TRANSIT, Phase.ALIGN) and felt > self._threshold + _BUMP_FORCE:
            events[Event.EARLY_CONTACT], self._bumped_at = "", state.position
        elif felt > self._options.force_limit:
            events[Event.FORCE_LIMIT] = f"{felt:.0f}"

    def _back_away_from(self, position: Vector) -> None:
        """Retreat from where something was touched, which may be far from the planned point."""
        self._guidance.place(Motion(add(position, self.normal, 0.01)))
        self._enter(Phase.RETREAT)
        self._guidance.go_to(Motion(add(position, self.normal, self._options.clearance)))

    def _watch_force(self, events: Events, dt: float, felt: float) -> None:
        """Notice a lasting error of the contact force, whatever its cause."""
        error = felt - self.force if self.phase == Phase.PRESS else 0.0
        self._mean_error += (error - self._mean_error) * dt / (dt + _MEAN_FORCE_TIME)
        tolerance = max(MAX_FORCE_ERROR * self.force, self._options.detection_force)
        is_wrong = self.phase == Phase.PRESS and abs(self._mean_error) > tolerance
        if self._wrong_force.has_lasted(is_wrong, dt):
            mean = self.force + self._mean_error
            events[Event.WRONG_FORCE] = f"the tool presses with {mean:.1f} N, not {self.force:g} N"

    def _lose_patience(self, events: Events, dt: float) -> None:
        is_off = self._unfelt_for and self.phase in (Phase.APPROACH, Phase.PRESS)
        self._wasted += dt if is_off and not self._is_sliding else 0.0
        if self._wasted > _PATIENCE + self._options.search_distance / self._options.approach_speed:
            events[Event.WALL_LOST] = "the tip keeps losing the wall"

    def _travel(self) -> None:
        if self._guidance.distance_left > _THERE:
            self._elapsed = 0.0
        elif self.phase == Phase.TRANSIT:
            self._enter(Phase.ALIGN)
        elif self.phase == Phase.ALIGN:
            if self._elapsed > _SETTLE_TIME:
                self._enter(Phase.APPROACH)
        elif self.reason or self._point + 1 == len(self._spots):
            self._end()
        else:
            self._point += 1
            self._spot, self._wasted, self._unfelt_for = self._spots[self._point], 0.0, 0.0
            self._enter(Phase.TRANSIT)

    def _lean_in(self) -> None:
        """The paper's way: command a pose inside the wall, and wait."""
        self._guidance.go_to(Motion(self._at(-self._options.depth)), self._angles, _ALIGN_SPEED)
        if self.phase == Phase.APPROACH and self._gap(self._guidance.position.value) <= 0.0:
            self._enter(Phase.PRESS)
        elif self.phase == Phase.PRESS and self._elapsed > self._hold:
            self._enter(Phase.RETREAT)

    def _approach(self, events: Events, gap: float, felt: float) -> None:
        planned = self._gap(self._guidance.position.value)
        if felt > self._threshold:
            self._touched_at, self._unfelt_for = gap, 0.0
            self._enter(Phase.PRESS)
        elif planned < -self._options.search_distance:
            events[Event.NO_WALL] = str(self._point + 1)
        else:
            creep = scale(self.normal, -self._options.approach_speed)
            self._guidance.go_to(Motion(self._at(planned), creep), self._angles)

    def _press(self, events: Events, dt: float, gap: float, felt: float) -> None:
        self._guidance.place(Motion(self._at(gap)))
        wanted = self.wanted_force if self.phase == Phase.PRESS else 0.0
        self._ramp(dt, wanted)
        if self.phase == Phase.RELEASE:
            if not self.force:
                self._enter(Phase.RETREAT)
            return
        spring = self._options.force_limit / self._tool.stiffness if self._tool.stiffness else 0.0
        self._unfelt_for = self._unfelt_for + dt if felt < 0.5 * wanted else 0.0
        if self._unfelt_for:
            self._elapsed -= dt  # only time at force counts towards the hold
        if self._touched_at - gap > _GIVE + spring:
            events[Event.WALL_LOST] = "the wall gave way"
        elif self._unfelt_for > _DOUBT_TIME and felt < self._threshold:
            self.force = 0.0
            self._enter(Phase.APPROACH)
        elif self._slide:
            self._is_sliding = self._elapsed >= _BEFORE_SLIDING
        elif self._elapsed >= self._hold:
            self._enter(Phase.RELEASE)

    def _ramp(self, dt: float, wanted: float) -> None:
        change = dt * (_RAMP[0] + _RAMP[1] * self.force)
        self.force = clamp(wanted, self.force - change, self.force + change)

    def _slide_on(
        self, events: Events, slide: Slide, dt: float, state: State, touch: Vector
    ) -> None:
        """Along the normal the point follows the tip, so the retreat is from the true wall."""
        self._ramp(dt, self.wanted_force)
        felt, drag = dot(touch, self.normal), norm(across(touch, self.normal))
        self._unfelt_for = self._unfelt_for + dt if felt < 0.4 * self.force else 0.0
        tip = add(state.position, rotate(state.attitude, self._tool.tip))
        miss = norm(across(subtract(tip, slide.motion.value), self.normal))
        slide.step(dt, miss, not self._unfelt_for)
        self._spot = slide.motion.value
        self._spot = add(self._spot, self.normal, self._gap(state.position))
        rate = across(slide.motion.rate, self.normal)
        acceleration = across(slide.motion.acceleration, self.normal)
        self._guidance.place(Motion(self._at(0.0), rate, acceleration))
        is_held = drag > _MOST_FRICTION * max(felt, self.force) + _DRAG_SLACK
        if self._unfelt_for > (0.0 if miss > _STRAY else _OFF_THE_WALL):
            where = f"{slide.travelled:.2f} m along the path"
            events[Event.WALL_LOST] = f"the wall ended {where}, or the tip was pushed off it"
        elif is_held or miss > _STRAY:
            events[Event.TIP_SNAGGED] = f"{slide.travelled:.2f}"
        elif slide.is_over:
            self._enter(Phase.RELEASE)
