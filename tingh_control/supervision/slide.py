"""The tip's way along a path on a wall."""

from collections.abc import Sequence
from math import dist, sqrt

from tingh_control.model.vectors import ZERO, Vector, add, norm, subtract, unit
from tingh_control.supervision.smoother import Smoother
from tingh_control.supervision.trajectories import Motion

_SHARE = 0.25  # of the acceleration that free flight may use
_CORNER = 0.015  # m/s: the step of velocity that a corner may make
_POLE = 10.0  # rad/s
_CRAWL, _PICK_UP, _STUCK = 0.008, 1.5, 0.008  # m/s; 1/s; m
_SAME, _THERE = 1e-6, 5e-4  # m


class Slide:
    """A mark runs along straight lines, and brakes for each corner by as much as that turns. The
    tip's reference is the mark, smoothed: it lags, and so rounds a corner without overshoot."""

    def __init__(self, points: Sequence[Vector], speed: float, max_acceleration: float) -> None:
        self._points = [points[0]]
        for point in points:
            if dist(point, self._points[-1]) > _SAME:
                self._points.append(point)
        spans = [subtract(b, a) for a, b in zip(self._points, self._points[1:])]
        self._lengths, self._directions = [norm(s) for s in spans], [unit(s) for s in spans]
        self._top, self._acceleration = speed, _SHARE * max_acceleration
        self._exits = self._exit_speeds()
        self._smoother = Smoother(2.0 * speed, 4.0 * max_acceleration, _POLE)
        self._smoother.motion = Motion(points[0])
        self._line, self._along, self._speed = 0, 0.0, 0.0
        self.length, self.travelled = sum(self._lengths), 0.0

    @property
    def motion(self) -> Motion:
        """The tip's reference."""
        return self._smoother.motion

    @property
    def is_over(self) -> bool:
        """Whether that has come to the end."""
        is_last = self._line == len(self._lengths)
        return is_last and dist(self.motion.value, self._points[-1]) < _THERE

    def step(self, dt: float, miss: float, is_pressed: bool) -> None:
        """Go on for dt seconds: slowly while the tip is `miss` metres off, as when it sticks, and
        at first, while its friction is learnt; and not at all unless it is pressed on."""
        pace = min(max(2.0 - miss / _STUCK, 0.0), 1.0)
        top = min(self._top, _CRAWL + pace * min(self._top, _PICK_UP * self.travelled))
        lengths, gained = self._lengths, self._acceleration * dt
        if self._line < len(lengths):
            left = lengths[self._line] - self._along
            wanted = min(top * is_pressed, self._braking_from(self._exits[self._line], left))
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
            room = min(self._lengths[i - 1], self._lengths[i])  # short lines make a curve
            through = min(_CORNER / turn, sqrt(self._acceleration * room / turn))
            exits[i - 1] = min(through, self._braking_from(exits[i], self._lengths[i]))
        return exits

    def _braking_from(self, speed: float, distance: float) -> float:
        return sqrt(speed * speed + 2.0 * self._acceleration * distance)
