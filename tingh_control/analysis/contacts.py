"""Splitting a history of normal force into contacts."""

from dataclasses import dataclass

from tingh_control.model.vectors import Vector, across, norm, subtract, unit
from tingh_control.settings.scenario import InspectionSpec

_SEPARATION = 1.0  # s without force between two contacts; anything shorter is a bounce


@dataclass
class _Contact:
    first: int
    last: int = 0
    force_sum: float = 0.0
    peak: float = 0.0
    tip_error: float | None = None


class ContactLog:
    """A contact lasts from its first touch to its last, ramps and bounces included."""

    def __init__(self, dt: float, inspection: InspectionSpec | None) -> None:
        self._dt, self._inspection = dt, inspection
        self._contacts: list[_Contact] = []
        self._count = 0

    def sample(self, mean_force: float, peak_force: float, tip: Vector | None) -> None:
        """Add one period."""
        self._count += 1
        if peak_force <= 0.0:
            return
        if not self._contacts or (self._count - self._contacts[-1].last) * self._dt > _SEPARATION:
            self._contacts.append(_Contact(self._count))
        contact = self._contacts[-1]
        contact.last, contact.peak = self._count, max(contact.peak, peak_force)
        contact.force_sum += mean_force
        if self._inspection and tip:
            normal = unit(self._inspection.normal)
            error = min(norm(across(subtract(tip, p), normal)) for p in self._inspection.points)
            contact.tip_error = max(contact.tip_error or 0.0, error)

    def result(self) -> list[dict[str, float | None]]:
        """Return each contact's duration, mean and peak force, and worst error along the wall."""
        return [
            {
                "duration": (c.last - c.first + 1) * self._dt,
                "mean_force": c.force_sum / (c.last - c.first + 1),
                "peak_force": c.peak,
                "tip_error": c.tip_error,
            }
            for c in self._contacts
        ]
