"""What the visualizer shows, as plain shapes in the world frame."""

from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from math import degrees
from typing import Any

from tingh_control.model.actuators import STOPPED, resting_angle
from tingh_control.model.airframe import Airframe
from tingh_control.model.polytope import Polytope
from tingh_control.model.rotations import Quaternion, from_axes, multiply, rotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    add,
    is_sane,
    norm,
    scale,
    subtract,
)
from tingh_control.rviz.shapes import BLUE, GREY, PINK, WHITE, YELLOW, Colour, Shape, line
from tingh_control.rviz.wall_scene import WallScene
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Command, Flight, Selection, State, Status

FORCE_SCALE = 0.015  # m drawn for each N
STATUS_COLOURS = {
    Status.NOMINAL: (0.1, 0.8, 0.3, 0.9),
    Status.RELAXED: (1.0, 0.7, 0.0, 0.9),
    Status.INFEASIBLE: (1.0, 0.1, 0.1, 0.9),
}
_PATH_POINTS, _PATH_SPACING = 600, 0.04


class Scene:
    """Hears the topics, and draws the latest of each."""

    def __init__(self, settings: Settings, scenario: Scenario | None) -> None:
        self._airframe, self._settings = Airframe(settings.airframe), settings
        self._wall = WallScene(settings.tool.tip, scenario)
        self._paths: dict[str, deque[Vector]] = {
            topic: deque(maxlen=_PATH_POINTS) for topic in (topics.STATE, topics.REFERENCE)
        }
        resting = resting_angle(settings.servo)
        self._outline = lru_cache(maxsize=1)(self._polytope_edges)
        self._latest: dict[str, Any] = {
            topics.COMMAND: Command(STOPPED, resting, NO_WRENCH, (), False, resting),
            topics.FILTERED: NO_WRENCH,
        }
        self.state: State | None = None
        self.stamp = 0

    def hear(self, topic: str, stamp: int, value: Any) -> None:
        """Take a message. A jump back in time clears the paths."""
        if topic in self._paths:
            if not is_sane(value.position + value.attitude):
                return
            path = self._paths[topic]
            if not path or norm(subtract(value.position, path[-1])) > _PATH_SPACING:
                path.append(value.position)
        if topic == topics.STATE:
            if stamp < self.stamp:
                for path in self._paths.values():
                    path.clear()
            self.state, self.stamp = value, stamp
            if flight := self._latest.get(topics.FLIGHT):
                self._wall.follow(value, flight, self._latest[topics.FILTERED][:3])
        elif topic == topics.CONTACT_PLAN:
            self._wall.on_plan(value)
        self._latest[topic] = value

    def rotor_frames(self) -> Iterator[tuple[Vector, Quaternion]]:
        """Yield each rotor's pose in the body frame."""
        angle = self._latest[topics.COMMAND].allocation_angle
        for rotor in self._airframe.rotors:
            yield rotor.position, from_axes(rotor.outward, rotor.axis(angle))

    def vehicle(self) -> Iterator[Shape]:
        """Yield the shapes that move with the vehicle."""
        if self.state is None:
            return
        origin, attitude = self.state[:2]
        arm, command = self._settings.airframe.arm_length, self._latest[topics.COMMAND]
        arms = tuple(p for rotor in self._airframe.rotors for p in (ZERO, rotor.position))
        disc = 2.0 * self._settings.airframe.rotor_radius
        yield Shape("frame", 0, "LINE_LIST", GREY, (0.06 * arm, 0.0, 0.0), origin, attitude, arms)
        yield Shape("frame", 1, "CUBE", GREY, scale((0.4, 0.4, 0.15), arm), origin, attitude)
        yield Shape(
            "tool",
            0,
            "LINE_LIST",
            YELLOW,
            (0.012, 0.0, 0.0),
            origin,
            attitude,
            (ZERO, self._settings.tool.tip),
        )
        for i, ((hub, tilt), speed) in enumerate(zip(self.rotor_frames(), command.rotor_speeds)):
            centre, turned = add(origin, rotate(attitude, hub)), multiply(attitude, tilt)
            yield Shape(
                "rotors",
                i,
                "CYLINDER",
                (*BLUE[:3], 0.6),
                (disc, disc, 0.02 * arm),
                centre,
                turned,
            )
            thrust = 0.0, 0.0, 2.0 * self._airframe.thrust_coefficient * speed**2
            yield _arrow("thrust", i, BLUE, centre, turned, thrust)
        yield _arrow(
            "external force",
            0,
            PINK,
            origin,
            attitude,
            scale(self._latest[topics.FILTERED][:3], 3.0),
        )
        if topics.SELECTION in self._latest:
            yield from self._polytope(self._latest[topics.SELECTION], origin, attitude)
        text = _caption(self._latest.get(topics.FLIGHT), self._latest.get(topics.SELECTION))
        yield Shape(
            "flight state",
            0,
            "TEXT_VIEW_FACING",
            WHITE,
            (0.0, 0.0, 0.08),
            add(origin, (0.0, 0.0, -0.45)),
            text=text,
        )

    def surroundings(self) -> Iterator[Shape]:
        """Yield the shapes that change slowly."""
        for topic, name, colour, width in (
            (topics.STATE, "flown path", (*BLUE[:3], 0.6), 0.016),
            (topics.REFERENCE, "reference path", YELLOW, 0.005),
        ):
            yield line(name, colour, width, tuple(self._paths[topic]))
        yield from self._wall.shapes()

    def _polytope_edges(self, angle: float) -> tuple[Vector, ...]:
        if not is_sane((angle,)):
            return ()
        polytope = Polytope(self._airframe, angle)
        corners = (FORCE_SCALE * polytope.vertices).tolist()
        return tuple(tuple(corners[i]) for edge in polytope.edges() for i in edge)

    def _polytope(
        self, selection: Selection, origin: Vector, attitude: Quaternion
    ) -> Iterator[Shape]:
        colour, force = STATUS_COLOURS[selection.status], selection.wrench[:3]
        edges = self._outline(selection.angle)
        yield Shape("polytope", 0, "LINE_LIST", colour, (0.005, 0.0, 0.0), origin, attitude, edges)
        yield _arrow("desired force", 0, WHITE, origin, attitude, force)
        diameter = 2.0 * FORCE_SCALE * max(selection.margin, self._settings.selector.margin)
        centre = add(origin, rotate(attitude, force), FORCE_SCALE)
        yield Shape("margin", 0, "SPHERE", colour, (diameter, diameter, diameter), centre)


def _arrow(
    group: str, number: int, colour: Colour, at: Vector, frame: Quaternion, force: Vector
) -> Shape:
    if not 0.02 < FORCE_SCALE * norm(force) < 100.0:
        return Shape(group, number, None)
    return Shape(
        group,
        number,
        "ARROW",
        colour,
        (0.01, 0.025, 0.0),
        at,
        frame,
        (ZERO, scale(force, FORCE_SCALE)),
    )


def _caption(flight: Flight | None, selection: Selection | None) -> str:
    # RViz draws a space far too wide, so each part has a line of its own.
    lines = []
    if flight:
        lines = [
            flight.mode.name,
            flight.contact_phase.name if flight.contact_phase else "",
            flight.reason,
        ]
    if selection:
        lines.append(f"cant={degrees(selection.angle):.0f}deg")
    return "\n".join(filter(None, lines)) or "waiting"
