"""The tip's way along a path on a wall."""

from collections.abc import Sequence
from math import dist, sqrt

from tingh_control.guidance.smoother import Smoother
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.vectors import ZERO, Vector, add, clamp, norm, subtract, unit

SHARE_OF_ACCELERATION = 0.25  # of what free flight may use: friction takes the rest
_CORNER = 0.015  # m/s: the step of velocity that a corner may make, which the smoother rounds off
POLE = 10.0  # rad/s of the smoother: it cuts a corner by only a few millimetres
_CRAWL = 0.008  # m/s: the least speed, at which a tip that sticks is still pulled free
_PICK_UP = 1.5  # 1/s: the speed grows with the distance, so that friction is learnt slowly at first
_STUCK = 0.008  # m that the tip may lag before the slide slows down; at twice that it crawls
_SAME = 1e-6  # m between two points that are one, and have no direction between them
_ARRIVED = 5e-4  # m: the smoother nears the end ever more slowly, and this is near enough


class Slide:
    """Moves the tip's reference along a path of straight lines.

    A mark runs along the lines, and brakes for each corner by as much as that turns. The tip's
    reference is the mark, smoothed: it lags, and so rounds a corner without overshoot.
    """

    def __init__(self, points: Sequence[Vector], speed: float, max_acceleration: float) -> None:
        self._points = [points[0]]
        for point in points:
            if dist(point, self._points[-1]) > _SAME:
                self._points.append(point)
        spans = [subtract(b, a) for a, b in zip(self._points, self._points[1:])]
        self._lengths, self._directions = [norm(s) for s in spans], [unit(s) for s in spans]
        self._top, self._acceleration = speed, SHARE_OF_ACCELERATION * max_acceleration
        self._exits = self._exit_speeds()
        self._smoother = Smoother(2.0 * speed, 4.0 * max_acceleration, POLE)
        self._smoother.motion = Motion(points[0])
        self._line, self._along, self._speed = 0, 0.0, 0.0
        self.length, self.travelled = sum(self._lengths), 0.0

    @property
    def motion(self) -> Motion:
        """The tip's reference."""
        return self._smoother.motion

    @property
    def is_over(self) -> bool:
        """Whether the tip's reference has come to the end."""
        is_last = self._line == len(self._lengths)
        return is_last and dist(self.motion.value, self._points[-1]) < _ARRIVED

    def step(self, dt: float, miss: float, is_pressed: bool) -> None:
        """Go on for dt seconds: slowly if the tip is `miss` metres off, and only while pressed."""
        freedom = clamp(2.0 - miss / _STUCK, 0.0, 1.0)
        picked_up = min(self._top, _PICK_UP * self.travelled)
        top = min(self._top, _CRAWL + freedom * picked_up) if is_pressed else 0.0
        lengths, gained = self._lengths, self._acceleration * dt
        if self._line < len(lengths):
            left = lengths[self._line] - self._along
            wanted = min(top, self._braking_from(self._exits[self._line], left))
            self._speed = min(self._speed + gained, max(wanted, self._speed - 2.0 * gained))
            self._along += self._speed * dt
            self.travelled = min(self.travelled + self._speed * dt, self.length)
        while self._line < len(lengths) and self._along >= lengths[self._line]:
            self._along -= lengths[self._line]
            self._line += 1
        direction = self._directions[self._line] if self._line < len(lengths) else ZERO
        self._smoother.step(dt, Motion(add(self._points[self._line], direction, self._along)))

    def _exit_speeds(self) -> list[float]:
        """Return the highest speed at the end of each line."""
        exits = [0.0] * len(self._lengths)
        for i in range(len(exits) - 1, 0, -1):
            turn = dist(self._directions[i - 1], self._directions[i]) + 1e-9
            shorter = min(self._lengths[i - 1], self._lengths[i])  # short lines make a curve
            through = min(_CORNER / turn, sqrt(self._acceleration * shorter / turn))
            exits[i - 1] = min(through, self._braking_from(exits[i], self._lengths[i]))
        return exits

    def _braking_from(self, speed: float, distance: float) -> float:
        return sqrt(speed * speed + 2.0 * self._acceleration * distance)
