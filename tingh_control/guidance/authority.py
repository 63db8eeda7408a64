"""Which attitudes and forces the polytopes can hold."""

from collections.abc import Iterable
from math import degrees

from tingh_control.model.branches import flight_branches
from tingh_control.model.lut import Lut
from tingh_control.model.rotations import IDENTITY, Quaternion, exp, tilt, unrotate
from tingh_control.model.vectors import UP, ZERO, Vector, Wrench, applied, minus, scale
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings

_LEVEL = 0.01  # rad: a smaller tilt is never refused, and two that differ by less are one
_STEPS = 100  # in which the largest tilt is looked for, for the message of a refusal


class Authority:
    """Holds the wrench of a steady hover against the table, on the branches that would be flown.

    A tilted vehicle needs lateral force merely to stay where it is. If that does not fit, the
    controller leans back towards level, or else the vehicle drifts away.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        self._weight, self._tip, options = lut.airframe.weight, settings.tool.tip, settings.selector
        branches, leans = flight_branches(lut, options), settings.controller.lean
        # A controller that leans does so before the selector would change to another branch.
        self._tables = [branch.table for branch in (branches[:1] if leans else branches)]
        self.comfortable = options.margin + (options.hysteresis if leans else 0.0)
        """The margin in N from which the vehicle keeps its attitude."""

    def wrench(self, attitude: Quaternion, on_tip: Vector = ZERO) -> Wrench:
        """Return what the rotors must give, with a force in the world frame acting on the tip."""
        lift = applied(unrotate(attitude, scale(UP, self._weight)), ZERO)
        return minus(lift, applied(unrotate(attitude, on_tip), self._tip))

    def margin(self, attitude: Quaternion, on_tip: Vector = ZERO) -> float:
        """Return that wrench's margin in N, at the best cant angle."""
        wrench = self.wrench(attitude, on_tip)
        return max([float(table.margins(wrench).max()) for table in self._tables])

    def holds(self, attitude: Quaternion) -> bool:
        """Tell whether the vehicle can hover at an attitude."""
        return tilt(attitude) < _LEVEL or self.margin(attitude) >= self.comfortable

    def refuse_unless_held(self, attitudes: Iterable[Quaternion]) -> None:
        """Refuse the first attitude at which it cannot."""
        seen = set()
        for attitude in attitudes:
            x, y, _ = unrotate(attitude, UP)
            if (key := (round(x / _LEVEL), round(y / _LEVEL))) not in seen:
                seen.add(key)
                if not self.holds(attitude):
                    raise RefusedError(
                        f"the polytopes cannot hold a tilt of {degrees(tilt(attitude)):.1f}° in "
                        f"that direction; they hold {degrees(self._largest_tilt(x, y)):.1f}°"
                    )

    def _largest_tilt(self, x: float, y: float) -> float:
        """Take the vertical's lateral parts in the body frame, for the direction."""
        turn, held = (y, -x, 0.0), IDENTITY
        for step in range(1, 2 * _STEPS):
            if not self.holds(attitude := exp(scale(turn, step / _STEPS))):
                break
            held = attitude
        return tilt(held)
