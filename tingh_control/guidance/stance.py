"""How the vehicle stands to a wall, and how that changes along a curved one."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import dist, sqrt

from tingh_control.guidance.slide import POLE, SHARE_OF_ACCELERATION
from tingh_control.guidance.smoother import Smoother
from tingh_control.guidance.surface_path import stretches
from tingh_control.guidance.trajectories import Motion, to_reference
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import ZERO, Vector, add, cross, norm, subtract, unit

_SHARE_OF_TURN_RATE = 0.5  # of the limit in free flight: friction at the tip takes the rest
_UNLIMITED = 1e3  # for smoothers that must lag exactly as the tip's does


class Stance:
    """The wall's unit normal, the vehicle's roll, pitch and yaw, and the `reach` from its centre
    to its tip in the world frame. `turning` is the normal's rate of change."""

    def __init__(self, tip: Vector, normal: Motion, angles: Motion) -> None:
        self.normal, self.turning, self.angles = unit(normal.value), normal.rate, angles
        pose = to_reference(Motion(ZERO), angles)
        velocity = cross(pose.rate, tip)
        acceleration = add(cross(pose.angular_acceleration, tip), cross(pose.rate, velocity))
        turn = pose.attitude
        self.reach = Motion(rotate(turn, tip), rotate(turn, velocity), rotate(turn, acceleration))


class StancesAlong:
    """Gives the stance at each distance along a slide, smoothed just as the tip's reference is."""

    def __init__(
        self,
        tip: Vector,
        points: Sequence[Vector],
        normals: Sequence[Vector],
        angles: Sequence[Vector],
    ) -> None:
        self._tip, self._normals, self._angles = tip, normals, angles
        self._distances = list(accumulate(map(dist, points, [points[0], *points])))
        self._turn_per_metre = 1e-9  # rad/m, at its most
        for first, last in set(stretches(points)):
            length = self._distances[last] - self._distances[first] + 1e-9
            turn = dist(angles[first], angles[last])
            self._turn_per_metre = max(self._turn_per_metre, turn / length)
        self._smoothers = [Smoother(_UNLIMITED, _UNLIMITED, POLE) for _ in range(2)]
        self._smoothers[0].motion, self._smoothers[1].motion = Motion(normals[0]), Motion(angles[0])

    @property
    def swing(self) -> float:
        """How many times as far as its tip the vehicle's centre may have to move."""
        return 1.0 + self._turn_per_metre * norm(self._tip)

    def top_speed(self, max_turn_rate: float, max_acceleration: float) -> float:
        """Return the tip's speed in m/s, up to which the vehicle can swing round it."""
        whirling = sqrt(SHARE_OF_ACCELERATION * max_acceleration / (norm(self._tip) + 1e-9))
        return min(_SHARE_OF_TURN_RATE * max_turn_rate, whirling) / self._turn_per_metre

    def step(self, dt: float, travelled: float) -> Stance:
        """Go on for dt seconds, with the slide's mark so many metres along."""
        normal = self._smoothers[0].step(dt, self._at(self._normals, travelled))
        angles = self._smoothers[1].step(dt, self._at(self._angles, travelled))
        return Stance(self._tip, normal, angles)

    def _at(self, values: Sequence[Vector], travelled: float) -> Motion:
        after = bisect_right(self._distances, travelled)
        if after == len(values):
            return Motion(values[-1])
        start, end = self._distances[after - 1], self._distances[after]
        change = subtract(values[after], values[after - 1])
        return Motion(add(values[after - 1], change, (travelled - start) / (end - start)))
