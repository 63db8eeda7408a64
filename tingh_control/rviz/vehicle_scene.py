"""The vehicle and its forces, in the body frame."""

from collections.abc import Iterator
from functools import lru_cache

from tingh_control.export.robot import Pose, given_leg_height, rotor_pose
from tingh_control.model.actuators import STOPPED, resting_angle
from tingh_control.model.airframe import Airframe
from tingh_control.model.geometry import feet_of
from tingh_control.model.polytope import Polytope
from tingh_control.model.vectors import UP, ZERO, Vector, force_of, is_sane, norm, scale
from tingh_control.rviz.latest import Latest
from tingh_control.rviz.shapes import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PINK,
    RED,
    WHITE,
    YELLOW,
    Colour,
    Shape,
    segments,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Selection, Status

FORCE_SCALE = 0.015  # m drawn for each N
_THRUST_GAIN, _EXTERNAL_GAIN = 2.0, 3.0  # times that, since these forces are small
_STATUS_COLOURS = {Status.NOMINAL: GREEN, Status.RELAXED: AMBER, Status.INFEASIBLE: RED}


class VehicleScene:
    """Draws what held when the last state came. What has fallen silent is taken away."""

    def __init__(self, settings: Settings, latest: Latest) -> None:
        self._airframe, self._settings, self._latest = Airframe(settings.airframe), settings, latest
        self._outline = lru_cache(maxsize=1)(self._polytope_edges)

    @property
    def cant_angle(self) -> float:
        """The angle that the allocator last took the rotors to have, in radians."""
        command = self._latest.last(topics.COMMAND)
        return command.allocation_angle if command else resting_angle(self._settings.servo)

    def rotor_frames(self) -> list[Pose]:
        """Return each rotor's pose."""
        return [rotor_pose(rotor, self.cant_angle) for rotor in self._airframe.rotors]

    def shapes(self) -> Iterator[Shape]:
        """Yield all of them."""
        settings, latest, arm = self._settings, self._latest, self._airframe.arm
        legs = given_leg_height(settings)
        ends = [rotor.position for rotor in self._airframe.rotors] + feet_of(arm, legs) * (legs > 0)
        yield segments("frame", GREY, 0.05 * arm, tuple(p for end in ends for p in (ZERO, end)))
        yield Shape("frame", 1, "CUBE", GREY, scale((0.4, 0.4, 0.15), arm))
        yield segments("tool", YELLOW, 0.03 * arm, (ZERO, settings.tool.tip))
        command, stopped = latest.with_state(topics.COMMAND), latest.with_state(topics.ROTOR)
        disc = 2.0 * settings.airframe.rotor_radius
        for index, pose in enumerate(self.rotor_frames()):
            colour = RED if index + 1 == stopped else (*BLUE[:3], 0.6)
            yield Shape("rotors", index, "CYLINDER", colour, (disc, disc, 0.02 * arm), *pose)
            speed = (command.rotor_speeds if command else STOPPED)[index]
            thrust = _THRUST_GAIN * self._airframe.thrust_coefficient * speed**2
            yield _arrow("thrust", BLUE, scale(UP, thrust), pose)._replace(number=index)
        wrench = latest.with_state(topics.FILTERED)
        external = scale(force_of(wrench), _EXTERNAL_GAIN) if wrench else ZERO
        yield _arrow("external force", PINK, external, Pose())
        # The polytope is that of six rotors. Five have none: they give no lateral force at will.
        yield from self._polytope(None if stopped else latest.with_state(topics.SELECTION))

    def _polytope(self, selection: Selection | None) -> Iterator[Shape]:
        if selection is None or not is_sane((selection.angle, *selection.wrench)):
            yield from (Shape(group, 0, None) for group in ("polytope", "desired force", "margin"))
            return
        colour, force = _STATUS_COLOURS[selection.status], force_of(selection.wrench)
        yield segments("polytope", colour, 0.005, self._outline(selection.angle))
        yield _arrow("desired force", WHITE, force, Pose())
        margin = selection.margin if is_sane((selection.margin,)) else 0.0
        diameter = 2.0 * FORCE_SCALE * max(margin, self._settings.selector.margin)
        kind, size = "SPHERE" if any(force) else None, (diameter, diameter, diameter)
        yield Shape("margin", 0, kind, colour, size, scale(force, FORCE_SCALE))

    def _polytope_edges(self, angle: float) -> tuple[Vector, ...]:
        polytope = Polytope(self._airframe, angle)
        corners = (FORCE_SCALE * polytope.vertices).tolist()
        return tuple(tuple(corners[i]) for edge in polytope.edges() for i in edge)


def _arrow(group: str, colour: Colour, force: Vector, frame: Pose) -> Shape:
    if not 0.02 < FORCE_SCALE * norm(force) < 100.0:
        return Shape(group, 0, None)
    ends = ZERO, scale(force, FORCE_SCALE)
    return Shape(group, 0, "ARROW", colour, (0.01, 0.025, 0.0), *frame, points=ends)
