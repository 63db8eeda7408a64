"""Holding the force sensor against the vehicle's motion."""

from math import sqrt

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.vectors import ZERO, Vector, across, add, dot, subtract, unit
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Flight, Phase

FROZEN = "the force sensor repeats one reading"
_PHANTOM = "the force sensor reads a force that the motion contradicts: check its sign and axes"
_NUMB = (
    "the force sensor does not feel the wall as the motion shows it: "
    "it is faulty, or something else pushes the vehicle"
)

_LEVEL_TIME, _SETTLING = 2.0, 1.5  # s: the memory of the levels, and the time to find them at first
_LARGE, _WALL = 0.08, 0.12  # of the weight: a change that must show, and one that must be felt
_SHOWN = 0.2  # of a felt change
_MODEL_ERROR = 0.3  # of a felt force
_FELT, _GUST_TIME, _SIGMAS = 0.02, 8.0, 4.0  # of the weight; s; of the gusts, added to both sizes
_CONFIRMED = 0.15  # s
_DISTURBANCE_TIME = 0.5  # s in which a disturbance at the wall becomes part of the level
_PRESSING, _PROVEN = 0.25, 0.8  # of the commanded force: it is felt at all; it is felt in full
_AT_THE_WALL = (Phase.APPROACH, Phase.PRESS, Phase.RELEASE)


class SensorWatch:
    """Compares changes of the felt force with those of the observer's, in the world frame.

    The observer also finds wind and the model's errors, so in free flight only a felt force that
    moves nothing is a contradiction. At a wall, so is a force along the normal that is not felt.
    But once the two have agreed on the wall's force, and for as long as the sensor still feels
    that, a difference is a disturbance which passes the sensor by.
    """

    def __init__(self, settings: Settings, bandwidth: float) -> None:
        self._weight, self._bandwidth = settings.airframe.mass * GRAVITY, bandwidth
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._felt = self._felt_level = self._found_level = ZERO
        self._age = self._suspected_for = self._unfelt_variance = self._gust_time = 0.0
        self._is_proven, self.contradiction = False, ""

    def step(self, dt: float, flight: Flight, felt: Vector, found: Vector) -> None:
        """Take the sensor's force and the observer's."""
        self._age += dt
        lagging = self._bandwidth * dt / (1.0 + self._bandwidth * dt)  # as the observer does
        self._felt = add(self._felt, subtract(felt, self._felt), lagging)
        felt, found = subtract(self._felt, self._felt_level), subtract(found, self._found_level)
        is_at_wall = flight.contact_phase in _AT_THE_WALL
        share = 1.0 if self._age < _SETTLING else 0.0 if is_at_wall else dt / _LEVEL_TIME
        self._felt_level = add(self._felt_level, felt, share)
        self._found_level = add(self._found_level, found, share)
        square, words, gusts = dot(felt, felt), "", _SIGMAS * sqrt(self._unfelt_variance)
        pressing, shown = dot(felt, flight.contact_normal), dot(found, flight.contact_normal)
        is_pressing = is_at_wall and pressing > _PRESSING * flight.contact_force > 0.0
        agrees = abs(shown - pressing) < _MODEL_ERROR * pressing + gusts
        is_in_full = pressing > max(_PROVEN * flight.contact_force, _FELT * self._weight)
        self._is_proven = is_at_wall and (
            self._is_proven or (is_pressing and is_in_full and agrees)
        )
        # A wall cannot pull, so gusts are no excuse for a pull that does not show.
        is_pulled = is_at_wall and pressing < -_LARGE * self._weight
        is_large = is_pulled or square > (_LARGE * self._weight + gusts) ** 2
        tolerance = _WALL * self._weight + gusts + _MODEL_ERROR * abs(pressing)
        if is_pressing and self._is_proven:
            disturbance = (shown - pressing) * dt / (dt + _DISTURBANCE_TIME)
            self._found_level = add(self._found_level, flight.contact_normal, disturbance)
        elif is_large and dot(found, felt) < _SHOWN * square:
            words = _NUMB if is_pressing else _PHANTOM
        elif is_at_wall and abs(shown - pressing) > tolerance:
            words = _NUMB
        if not is_at_wall and self._age > _SETTLING:
            # Across the felt force: what contradicts it must not pass for a gust.
            unfelt = (
                across(found, unit(felt))
                if square > (_FELT * self._weight) ** 2
                else subtract(found, felt)
            )
            self._gust_time = min(self._gust_time + dt, _GUST_TIME)
            change = unfelt[0] ** 2 + unfelt[1] ** 2 - self._unfelt_variance
            self._unfelt_variance += change * dt / self._gust_time
        self._suspected_for = self._suspected_for + dt if words else 0.0
        if self._suspected_for > _CONFIRMED:
            self.contradiction = words
