"""Which stretches of the table may be flown.

The singular angles cut the table into branches. To go from one to another is to lose an axis of
the wrench for a moment, and to find it reversed. So a flight stays on one branch where it can.
"""

from bisect import bisect_left
from math import pi, radians

from tingh_control.model.lut import Lut
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.wrench_table import WrenchTable
from tingh_control.settings.schema import SelectorSettings

_NARROW = radians(30.0)  # between two singular angles: such a branch never has much authority
_ON_A_CUT = 1e-9  # rad


class Branch:
    """The table's entries between two singular angles, by rising tilt.

    `start` is the singular angle with the least tilt, and `direction` is 1 or −1, away from it.
    """

    def __init__(
        self, lut: Lut, indices: list[int], low: float, high: float, options: SelectorSettings
    ) -> None:
        self.direction = 1 if low >= lut.airframe.flat_angle - _ON_A_CUT else -1
        self.start, self.is_narrow = low if self.direction > 0 else high, high - low < _NARROW
        self.lut = lut.part(indices[:: self.direction])
        self.table = WrenchTable(self.lut, options.margin, options.moment_margin)
        self.hover_margins = self.table.margins((0.0, 0.0, lut.airframe.weight, 0.0, 0.0, 0.0))
        self.holds_hover = bool(self.hover_margins.max() >= options.margin)


def all_branches(lut: Lut, options: SelectorSettings) -> list[Branch]:
    """Return those that the table has entries of, by rising angle.

    The angle with the least tilt cuts too. An irregular airframe may just miss being singular
    there, but its lateral force reverses all the same.
    """
    cuts = sorted(
        {-0.5 * pi, lut.airframe.flat_angle, *singular_angles(lut.airframe).every, 0.5 * pi}
    )
    angles: list[float] = lut.angles.tolist()
    clear = [i for i, angle in enumerate(angles) if min(abs(angle - c) for c in cuts) > _ON_A_CUT]
    groups: dict[int, list[int]] = {}
    for index in clear or range(len(angles)):
        groups.setdefault(bisect_left(cuts, angles[index]), []).append(index)
    return [Branch(lut, group, cuts[k - 1], cuts[k], options) for k, group in groups.items()]


def flight_branches(lut: Lut, options: SelectorSettings) -> list[Branch]:
    """Return the safe branch, and then the other one that may be flown, if there is one.

    The safe one holds a hover with its margins, and is not narrow. Of two such, it is the one that
    begins with less tilt. On a star that is where the cant's yaw moment adds to the drag's.
    """
    flat = lut.airframe.flat_angle

    def rank(branch: Branch) -> tuple[bool, float, bool, float]:
        lacking = 0.0 if branch.holds_hover else -float(branch.hover_margins.max())
        # To the nearest millinewton, so that rounding does not choose between mirror images.
        return not branch.holds_hover, round(lacking, 3), branch.is_narrow, abs(branch.start - flat)

    safe, *others = sorted(all_branches(lut, options), key=rank)
    opposite = [b for b in others if b.direction != safe.direction and not b.is_narrow]
    return [safe, *opposite[:1]]


def safe_branch(lut: Lut, options: SelectorSettings) -> Branch:
    """Return the branch on which a flight starts and hovers. `flight_branches` says which it is."""
    return flight_branches(lut, options)[0]
