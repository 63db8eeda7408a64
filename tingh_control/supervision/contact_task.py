"""Touching a wall: the phases of each contact, and the ways that it ends safely."""

from math import atan2, hypot, sqrt

from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import Vector, add, clamp, dot, norm, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Phase, Progress, State
from tingh_control.supervision.guidance import Guidance
from tingh_control.supervision.mission import Inspection
from tingh_control.supervision.trajectories import Motion

_ALIGN_SPEED = 0.05  # m/s, from the clearance to the start of the slow approach, and back
_SETTLE_TIME = 1.5  # s at rest there, while the force's level and noise are learnt
_NOISE_TIME = 1.0  # s
_SIGMAS = 5.0
_BUMP_FORCE = 3.0  # N above the detection force: an obstacle where none should be
_RAMP = 15.0, 10.0  # the force changes by N/s, plus this share of itself per second
_GIVE = 0.03  # m that a wall may yield before it counts as gone
_DOUBT_TIME = 1.5  # s without force, after which a touch was none
_THERE = 0.003  # m


class ContactTask:
    """Steers the guidance through an inspection, and commands the normal force."""

    def __init__(self, settings: Settings, inspection: Inspection, guidance: Guidance) -> None:
        self._options, self._tool = settings.contact, settings.tool
        self._inspection, self._guidance = inspection, guidance
        self.normal = x, y, _ = inspection.normal
        yaw = atan2(-y, -x) if hypot(x, y) > 0.1 else guidance.angles.value[2]
        self._angles = Motion((0.0, 0.0, yaw))
        self._tip_world = rotate(from_euler(self._angles.value), settings.tool.tip)
        self.wanted_force = settings.contact.force

    def reset(self) -> None:
        """Start with the first point. Until this is called, the guidance is left alone."""
        self.progress, self.reason, self.force = Progress.RUNNING, "", 0.0
        self._point = 0
        self._level: float | None = None
        self._variance = self._touched_at = self._unfelt_for = 0.0
        self._enter(Phase.TRANSIT)

    def staging_points(self) -> list[Vector]:
        """Return the nearest and farthest positions that the vehicle may be sent to."""
        gaps = (
            -self._options.search_distance,
            self._options.search_distance + self._options.clearance,
        )
        return [self._at(gap, i) for i in range(len(self._inspection.points)) for gap in gaps]

    def abort(self, reason: str) -> None:
        """Let go of the wall, back away and end."""
        if self.reason:
            return
        self.reason = reason
        if self.phase == Phase.TRANSIT:
            self._guidance.hold()
            self._end()
        elif self.phase in (Phase.ALIGN, Phase.APPROACH, Phase.PRESS):
            self._enter(Phase.RELEASE if self.force else Phase.RETREAT)

    def step(self, dt: float, state: State, force_body: Vector) -> None:
        """Advance by dt seconds, given the external force."""
        self._elapsed += dt
        gap = self._gap(state.position)
        felt = self._sense(dt, dot(rotate(state.attitude, force_body), self.normal))
        if self._options.regulate:
            self._guard(state, felt)
        if self.phase in (Phase.TRANSIT, Phase.ALIGN, Phase.RETREAT):
            self._travel()
        elif not self._options.regulate:
            self._lean_in()
        elif self.phase == Phase.APPROACH:
            self._approach(gap, felt)
        elif self.phase != Phase.NONE:
            self._press(dt, gap, felt)

    def _at(self, gap: float, point: int | None = None) -> Vector:
        """Return the position that puts the tip `gap` in front of a point."""
        target = self._inspection.points[self._point if point is None else point]
        return add(subtract(target, self._tip_world), self.normal, gap)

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

    def _sense(self, dt: float, force: float) -> float:
        """Return the normal force above its level in free flight."""
        self._level = force if self._level is None else self._level
        felt = force - self._level
        if self.phase in (Phase.TRANSIT, Phase.ALIGN):
            self._level += felt * dt / _NOISE_TIME
            self._variance += (min(felt * felt, 1.0) - self._variance) * dt / _NOISE_TIME
        return felt

    @property
    def _threshold(self) -> float:
        return max(self._options.detection_force, _SIGMAS * sqrt(self._variance))

    def _guard(self, state: State, felt: float) -> None:
        if self.phase in (Phase.TRANSIT, Phase.ALIGN) and felt > self._threshold + _BUMP_FORCE:
            self.reason = self.reason or "touched something before the slow approach"
            self._guidance.place(add(state.position, self.normal, 0.01))
            self._enter(Phase.RETREAT)
            self._guidance.go_to(Motion(add(state.position, self.normal, self._options.clearance)))
        elif felt > self._options.force_limit:
            self.abort(f"contact force {felt:.0f} N is above contact.force_limit")

    def _travel(self) -> None:
        guidance = self._guidance
        left = norm(subtract(guidance.target.value, guidance.position.value))
        left += abs(guidance.target_angles.value[2] - guidance.angles.value[2])
        if left > _THERE:
            self._elapsed = 0.0
        elif self.phase == Phase.TRANSIT:
            self._enter(Phase.ALIGN)
        elif self.phase == Phase.ALIGN:
            if self._elapsed > _SETTLE_TIME:
                self._enter(Phase.APPROACH)
        elif self.reason or self._point + 1 == len(self._inspection.points):
            self._end()
        else:
            self._point += 1
            self._enter(Phase.TRANSIT)

    def _lean_in(self) -> None:
        """The paper's way: command a pose inside the wall, and wait."""
        self._guidance.go_to(Motion(self._at(-self._options.depth)), self._angles, _ALIGN_SPEED)
        if self.phase == Phase.APPROACH and self._gap(self._guidance.position.value) <= 0.0:
            self._enter(Phase.PRESS)
        elif self.phase == Phase.PRESS and self._elapsed > self._inspection.hold:
            self._enter(Phase.RETREAT)

    def _approach(self, gap: float, felt: float) -> None:
        planned = self._gap(self._guidance.position.value)
        if felt > self._threshold:
            self._touched_at, self._unfelt_for = gap, 0.0
            self._enter(Phase.PRESS)
        elif planned < -self._options.search_distance:
            self.abort(f"no wall within contact.search_distance of point {self._point + 1}")
        else:
            creep = scale(self.normal, -self._options.approach_speed)
            self._guidance.go_to(Motion(self._at(planned), creep), self._angles)

    def _press(self, dt: float, gap: float, felt: float) -> None:
        self._guidance.place(self._at(gap))
        wanted = self.wanted_force if self.phase == Phase.PRESS else 0.0
        change = dt * (_RAMP[0] + _RAMP[1] * self.force)
        self.force = clamp(wanted, self.force - change, self.force + change)
        if self.phase == Phase.RELEASE:
            if not self.force:
                self._enter(Phase.RETREAT)
            return
        spring = self._options.force_limit / self._tool.stiffness if self._tool.stiffness else 0.0
        self._unfelt_for = self._unfelt_for + dt if felt < 0.5 * wanted else 0.0
        if self._unfelt_for:
            self._elapsed -= dt  # only time at force counts towards the hold
        if self._touched_at - gap > _GIVE + spring:
            self.abort("the wall gave way")
        elif self._unfelt_for > _DOUBT_TIME and felt < self._threshold:
            self.force = 0.0
            self._enter(Phase.APPROACH)
        elif self._unfelt_for > 3.0 * _DOUBT_TIME:
            self.abort("the commanded force cannot be reached")
        elif self._elapsed >= self._inspection.hold:
            self._enter(Phase.RELEASE)
