"""A scenario's push, as it goes on in time."""

from bisect import bisect_right

from tingh_control.model.vectors import NO_WRENCH, Vector, Wrench, add, applied, subtract
from tingh_control.settings.scenario import Push


class Pushing:
    """The force is cubic between the waypoints, with zero slope at each."""

    def __init__(self, push: Push) -> None:
        self._times, self._forces, self._point = push.times, push.forces, push.point

    def force_at(self, time: float) -> Vector:
        """Return the force in the body frame. The first and the last are held."""
        times, forces = self._times, self._forces
        i = bisect_right(times, time)
        if i == 0 or i == len(times):
            return forces[max(i - 1, 0)]
        s = (time - times[i - 1]) / (times[i] - times[i - 1])
        return add(forces[i - 1], subtract(forces[i], forces[i - 1]), s * s * (3.0 - 2.0 * s))

    def wrench_at(self, time: float) -> Wrench:
        """Return its wrench about the origin. There is none before the scenario begins."""
        return applied(self.force_at(time), self._point) if time >= 0.0 else NO_WRENCH
