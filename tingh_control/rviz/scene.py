"""All that the visualizer shows, as plain shapes."""

from collections import deque
from collections.abc import Iterator
from itertools import combinations, product
from math import ceil, dist
from operator import ne
from typing import Any

from tingh_control.model.vectors import ZERO, Vector, force_of, is_sane
from tingh_control.rviz.latest import Latest
from tingh_control.rviz.panel import panel
from tingh_control.rviz.shapes import AMBER, DIM, YELLOW, Shape, clear_radius, line, segments
from tingh_control.rviz.vehicle_scene import VehicleScene
from tingh_control.rviz.wall_scene import WallScene
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import REPLACED, Outcome, State

DRAWN = (
    *(topics.STATE, topics.REFERENCE, topics.COMMAND, topics.SELECTION, topics.FILTERED),
    *(topics.FLIGHT, topics.CONTACT_PLAN, topics.ROTOR, topics.ACCEPTED_GOAL, topics.BATTERY),
    *(topics.ANSWER, topics.FINISHED),
)
"""The topics that it hears."""
_PATH_POINTS, _PATH_SPACING = 600, 0.04  # and metres between them
_FLOWN = (0.25, 0.45, 0.75, 1.0)
_LINE_PITCH = 0.08  # m from one line of text to the next


class Scene:
    """Hears the topics, and draws the latest of each. Times are as in `Latest`."""

    def __init__(
        self, settings: Settings, scenario: Scenario | None, slowness: float = 1.0
    ) -> None:
        self._settings, self._latest = settings, Latest(slowness)
        self.vehicle = VehicleScene(settings, self._latest)
        self._wall = WallScene(settings.tool.tip, scenario)
        self._paths: dict[str, deque[Vector]] = {
            topic: deque(maxlen=_PATH_POINTS) for topic in (topics.STATE, topics.REFERENCE)
        }
        self.stamp = 0

    @property
    def state(self) -> State | None:
        """The last that was heard."""
        state: State | None = self._latest.last(topics.STATE)
        return state

    def hear(self, now: float, topic: str, stamp: int, value: Any) -> None:
        """Take a message. A jump back in time, as when a replay loops, clears the picture."""
        # After the end of a simulation, the estimator's coasting would move the last picture.
        is_coasting = topic == topics.STATE and self._latest.last(topics.FINISHED)
        if is_coasting or not _is_worth_showing(topic, value):
            return
        if topic == topics.STATE:
            if stamp < self.stamp:
                self._start_again()
            self.stamp = stamp
            flight, wrench = (self._latest.live(now, t) for t in (topics.FLIGHT, topics.FILTERED))
            if flight and wrench:
                self._wall.follow(value, flight, force_of(wrench))
        elif topic == topics.CONTACT_PLAN:
            self._wall.on_plan(value)
        path = self._paths.get(topic)
        if path is not None and (not path or dist(value.position, path[-1]) > _PATH_SPACING):
            path.append(value.position)
        self._latest.hear(now, topic, value)

    def present(self, now: float) -> Iterator[Shape]:
        """Yield the shapes that say how things are now. They turn grey when the states stop."""
        has_state, is_live = self.state is not None, self._latest.live(now, topics.STATE)
        for shape in self.vehicle.shapes() if has_state else ():
            yield shape._replace(is_on_vehicle=True, colour=shape.colour if is_live else DIM)
        clearance = ceil(clear_radius(self._settings.airframe) / _LINE_PITCH) + 1
        for shape in panel(self._latest, now, clearance if has_state else 0):
            yield shape._replace(is_on_vehicle=has_state)
        yield from self._goal(now)

    def surroundings(self) -> Iterator[Shape]:
        """Yield the shapes that change slowly, and that stay true when nothing more is heard."""
        # They are thin, since they may pass between the camera and the words.
        yield line("flown path", _FLOWN, 0.006, tuple(self._paths[topics.STATE]))
        yield line("reference path", YELLOW, 0.003, tuple(self._paths[topics.REFERENCE]))
        yield self._geofence()
        yield from self._wall.shapes()

    def _start_again(self) -> None:
        self._latest.forget()
        self._wall.clear()
        for path in self._paths.values():
            path.clear()

    def _goal(self, now: float) -> Iterator[Shape]:
        request = self._latest.live(now, topics.ACCEPTED_GOAL)
        if request is None or self.state is None:
            yield from (Shape("goal", number, None) for number in (0, 1))
            return
        pose = request.points[0].position, request.points[0].attitude
        heading = ZERO, (self._settings.airframe.arm_length, 0.0, 0.0)
        yield Shape("goal", 0, "SPHERE", YELLOW, (0.07, 0.07, 0.07), *pose)
        yield Shape("goal", 1, "ARROW", YELLOW, (0.02, 0.05, 0.0), *pose, points=heading)

    def _geofence(self) -> Shape:
        limits = self._settings.supervisor
        corners: list[Any] = list(product(*zip(limits.geofence_min, limits.geofence_max)))
        edges = [pair for pair in combinations(corners, 2) if sum(map(ne, *pair)) == 1]
        width = 0.001 * dist(limits.geofence_min, limits.geofence_max)  # so it shows from afar
        return segments("geofence", AMBER, width, tuple(end for edge in edges for end in edge))


def _is_worth_showing(topic: str, value: Any) -> bool:
    if topic == topics.ANSWER:
        is_failure = value.outcome in (Outcome.REFUSED, Outcome.ABORTED)
        return is_failure and value.message != REPLACED
    if topic in (topics.STATE, topics.REFERENCE):
        return is_sane(value.position + value.attitude)
    return topic != topics.COMMAND or value.is_sane()
