"""How well the tip follows a path on a wall."""

from math import sqrt

from tingh_control.analysis.contacts import FORCE_SETTLING_TIME
from tingh_control.model.plane import WallPath
from tingh_control.model.vectors import Vector
from tingh_control.signals.values import SECOND, ContactPhase, Flight, Request


def wall_path(plan: Request) -> WallPath | None:
    """Return the path of a `contact/plan`, unless that is a single point."""
    points, frames = [p.position for p in plan.points], [p.attitude for p in plan.points]
    return WallPath(points, frames) if len(points) > 1 else None


class SlideLog:
    """The errors of all slides of a flight together, each up to its release."""

    def __init__(self) -> None:
        self.path: WallPath | None = None
        self._flight, self._pressed_for = Flight(), 0
        self._count = self._duration = 0
        self._force_squares = self._tip_squares = self._tip_max = 0.0
        self._least_force = float("inf")

    def on_plan(self, _: int, plan: Request) -> None:
        """Note the path."""
        self.path = wall_path(plan)

    def on_flight(self, _: int, flight: Flight) -> None:
        """Note the phase and the commanded force."""
        self._flight = flight

    def sample(self, span: int, force: float, tip: Vector) -> None:
        """Add the next `span` nanoseconds."""
        is_pressing = self._flight.contact_phase == ContactPhase.PRESS
        self._pressed_for = self._pressed_for + span if is_pressing else 0
        if self.path and self._pressed_for > FORCE_SETTLING_TIME * SECOND:
            error = self.path.distance(tip)
            self._count, self._duration = self._count + 1, self._duration + span
            self._force_squares += (force - self._flight.contact_force) ** 2
            self._tip_squares += error * error
            self._tip_max, self._least_force = (
                max(self._tip_max, error),
                min(self._least_force, force),
            )

    def result(self) -> dict[str, float]:
        """Return the KPIs, or nothing without a slide."""
        if not self._count:
            return {}
        return {
            "slide_force_rms": sqrt(self._force_squares / self._count),
            "slide_force_min": self._least_force,
            "slide_tip_rms": sqrt(self._tip_squares / self._count),
            "slide_tip_max": self._tip_max,
            "slide_duration": self._duration / SECOND,
        }
