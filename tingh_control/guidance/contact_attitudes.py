"""The attitudes at which the vehicle presents its tool to a wall."""

from collections.abc import Iterator
from math import acos, atan2, hypot, inf, radians, remainder, tau
from typing import NamedTuple

from tingh_control.guidance.authority import Authority
from tingh_control.guidance.mission import Inspection
from tingh_control.guidance.request_checks import most_tilt
from tingh_control.guidance.surface_path import hollows
from tingh_control.model.airframe import Airframe
from tingh_control.model.euler import to_euler
from tingh_control.model.geometry import USUAL_LEGS, direction_of
from tingh_control.model.hull import hull_of
from tingh_control.model.rotations import IDENTITY, Quaternion, exp, multiply, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    clamp,
    cross,
    dot,
    norm,
    scale,
    subtract,
    unit,
)
from tingh_control.settings import thresholds
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings

_HAS_BEARING = 0.1  # the least level part of a unit vector that points anywhere but up or down
_STEP = radians(2.0)  # between the tilts that are tried, and between the leans
_SWERVES = [radians(degrees) for degrees in (0, 10, -10, 20, -20, 30, -30)]  # tried in this order
_CANTS = 13  # angles over the servo's range, at any of which the rotors must be clear
_ALIKE = 0.02  # two normals, or two curvatures in 1/m, that differ by less are checked as one


class _Place(NamedTuple):
    """A point's normal and `hollows`, seen from the level vehicle that faces it."""

    normal: Vector
    hollow: Vector


class ContactAttitudes:
    """Chooses roll, pitch and yaw for each point of an inspection, or refuses it.

    The tool points from the centre of mass to its tip. The vehicle turns until the tool has the
    bearing of the wall. Where the tool or the normal is vertical, it keeps its heading. It stays
    level if it can, since a tilt uses up lateral force. Otherwise it swerves a little, and then
    tilts the tool towards the wall, by the least that does both of these:

    - Every rotor and foot stays `MIN_WALL_GAP` from the wall.
    - The polytopes hold the push and its moment, with any lean that the controller would add.

    One swerve and one largest tilt serve all the points, so that the attitude never jumps.
    """

    def __init__(
        self,
        settings: Settings,
        authority: Authority,
        inspection: Inspection,
        heading: float,
        force: float,
    ) -> None:
        self._settings, self._authority, self._tip = settings, authority, settings.tool.tip
        self._tool = direction_of(settings.tool)
        frame, servo = settings.airframe, settings.servo
        cant_step = (servo.max_deg - servo.min_deg) / (_CANTS - 1)
        cants = [radians(servo.min_deg + cant_step * index) for index in range(_CANTS)]
        self._hull = hull_of(frame, frame.leg_height or USUAL_LEGS * frame.arm_length, cants)
        self._least_gap = thresholds.MIN_WALL_GAP * Airframe(frame).length_scale
        self._retreat = settings.contact.search_distance + settings.contact.clearance

        yaws = list(self._yaws(inspection.normals, heading))
        curves = hollows(inspection) if inspection.slide else [ZERO] * len(yaws)
        places = [
            _Place(unrotate(level, normal), unrotate(level, hollow))
            for yaw, normal, hollow in zip(yaws, inspection.normals, curves)
            for level in [exp((0.0, 0.0, yaw))]
        ]
        self._places = list({_rounded(place): place for place in places}.values())
        self._swerve, self._tilt = self._choose(force)
        self.angles: list[Vector] = []
        """Roll, pitch and yaw for each point. The yaws do not wrap round."""
        for yaw, place in zip(yaws, places):
            tilted = self._tilted(place, self._tilt)
            roll, pitch, turn = ZERO if tilted == IDENTITY else to_euler(tilted)
            self.angles.append((roll, pitch, yaw + self._swerve + turn))

    def refuse_unless_pressed(self, force: float) -> None:
        """Refuse another force in N, unless it can be pressed at these attitudes."""
        if cause := self._why_not(self._swerve, self._tilt, force)[1]:
            raise RefusedError(cause)

    def _yaws(self, normals: tuple[Vector, ...], yaw: float) -> Iterator[float]:
        tool_x, tool_y, _ = self._tool
        for x, y, _ in normals:
            if min(hypot(x, y), hypot(tool_x, tool_y)) > _HAS_BEARING:
                yaw += remainder(atan2(-y, -x) - atan2(tool_y, tool_x) - yaw, tau)
            yield yaw

    def _choose(self, force: float) -> tuple[float, float]:
        """Return the swerve and the tilt. A refusal gives the cause of the best attempt."""
        most = most_tilt(self._settings)
        best = -inf, ""
        for step in range(int(most / _STEP) + 1):
            for swerve in _SWERVES:
                merit, cause = self._why_not(swerve, step * _STEP, force)
                if not cause:
                    return swerve, step * _STEP
                best = (merit, cause) if merit > best[0] else best
                if merit == inf:  # it is the rotors' strength that lacks, and not room
                    break
        raise RefusedError(best[1])

    def _tilted(self, place: _Place, tilt: float) -> Quaternion:
        """Return the rotation by at most `tilt` that turns the tool towards the wall."""
        axis = cross(place.normal, self._tool)
        if not tilt or norm(axis) < 1e-9:
            return IDENTITY
        askew = acos(clamp(-dot(place.normal, self._tool), -1.0, 1.0))
        return exp(scale(unit(axis), min(tilt, askew)))

    def _why_not(self, swerve: float, tilt: float, force: float) -> tuple[float, str]:
        """Return how near an attempt comes to succeeding, and why it fails, if it does."""
        turn = exp((0.0, 0.0, swerve))
        poses = [(place, multiply(turn, self._tilted(place, tilt))) for place in self._places]
        for place, attitude in poses:
            gap, name = self._gap(place, attitude, force)
            if gap < self._least_gap:
                is_held = not tilt or self._authority.holds(attitude)
                return gap if is_held else -inf, self._too_near(gap, name)
        for place, attitude in poses:
            if not self._authority.holds(attitude):
                return -inf, "the polytopes cannot hold the attitude"
            leaned = self._leaned(attitude, scale(place.normal, force))
            if leaned is None:
                return inf, f"the polytopes cannot press with {force:g} N there; ask for less"
            gap, name = self._gap(place, leaned, force)
            if gap < self._least_gap:
                return (
                    inf,
                    f"to press with {force:g} N it must lean, and {self._too_near(gap, name)}",
                )
        return 0.0, ""

    def _too_near(self, gap: float, name: str) -> str:
        where = f"come within {gap:.3f} m of" if gap > 0.0 else "touch"
        return (
            f"{name} would {where} the wall, and must stay {self._least_gap:.3f} m from it; "
            "check tool.tip, airframe.rotor_radius and airframe.leg_height"
        )

    def _gap(self, place: _Place, attitude: Quaternion, force: float) -> tuple[float, str]:
        """Return the least distance in m from a part to the wall, and that part's name."""
        if not (any(self._tip) or self._settings.contact.regulate):
            return inf, ""  # the paper's model, whose force acts at the centre of mass
        normal, hollow = unrotate(attitude, place.normal), unrotate(attitude, place.hollow)
        stiffness, curvature = self._settings.tool.stiffness, norm(hollow)
        gaps = []
        for part in self._hull:
            offset = subtract(part.centre, self._tip)
            height = dot(offset, normal) - (force / stiffness if stiffness else 0.0)
            if curvature > _ALIKE:  # measure from a circle, whose centre is on the normal
                radius, along = 1.0 / curvature, dot(offset, hollow) / curvature
                # In a narrow tank, the far side may be the nearer once it has backed away.
                from_centre = max(abs(radius - height), abs(radius - height - self._retreat))
                height = radius - hypot(from_centre, along)
            gaps.append((height - part.extent(normal), part.name))
        return min(gaps)

    def _leaned(self, attitude: Quaternion, on_tip: Vector) -> Quaternion | None:
        """Return the attitude with the lean that a push takes, or None if no lean is enough."""
        authority, options = self._authority, self._settings.controller
        x, y = authority.wrench(attitude, on_tip)[:2]
        axis = unit((-y, x, 0.0)) if hypot(x, y) > 1e-9 else ZERO
        steps = int(radians(options.max_lean_deg) / _STEP + 1e-9) if options.lean else 0
        best = 0.0
        found: Quaternion | None = None
        for step in range(steps + 1):
            leaned = multiply(attitude, exp(scale(axis, step * _STEP)))
            margin = authority.margin(leaned, on_tip)
            if margin >= authority.comfortable:
                return leaned
            if margin > best:
                best, found = margin, leaned
        return found


def _rounded(place: _Place) -> tuple[int, ...]:
    return tuple([round(value / _ALIKE) for value in (*place.normal, *place.hollow)])
