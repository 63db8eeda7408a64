"""Splitting a history of normal force into contacts."""

from dataclasses import dataclass
from math import dist

from tingh_control.model.vectors import Vector, across, norm, subtract, unit
from tingh_control.settings.scenario import InspectionSpec
from tingh_control.signals.values import SECOND

FORCE_SETTLING_TIME = 1.0
"""Seconds after the touch, from which the force counts."""
_SEPARATION = SECOND  # without force between two contacts; anything shorter is a bounce


@dataclass
class _Contact:
    start: int
    end: int = 0
    impulse: float = 0.0
    peak: float = 0.0
    tip_error: float | None = None


class ContactLog:
    """A contact lasts from its first touch to its last, ramps and bounces included."""

    def __init__(self, inspection: InspectionSpec | None) -> None:
        self._inspection = None if inspection and inspection.slide else inspection
        self._contacts: list[_Contact] = []
        self._time = 0

    def sample(self, span: int, mean_force: float, peak_force: float, tip: Vector) -> None:
        """Add the next `span` nanoseconds."""
        self._time += span
        if peak_force <= 0.0 or not span:
            return
        if not self._contacts or self._time - self._contacts[-1].end > _SEPARATION:
            self._contacts.append(_Contact(self._time - span))
        contact = self._contacts[-1]
        contact.end, contact.peak = self._time, max(contact.peak, peak_force)
        contact.impulse += mean_force * span
        if plan := self._inspection:
            nearest = min(range(len(plan.points)), key=lambda index: dist(tip, plan.points[index]))
            offset = subtract(tip, plan.points[nearest])
            error = norm(across(offset, unit(plan.each_normal[nearest])))
            contact.tip_error = max(contact.tip_error or 0.0, error)

    def result(self) -> list[dict[str, float | None]]:
        """Return each contact's duration, mean and peak force, and worst error along the wall."""
        return [
            {
                "duration": (c.end - c.start) / SECOND,
                "mean_force": c.impulse / (c.end - c.start),
                "peak_force": c.peak,
                "tip_error": c.tip_error,
            }
            for c in self._contacts
        ]
