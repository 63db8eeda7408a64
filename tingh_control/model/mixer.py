"""The inverse of the allocation matrix at one cant angle."""

from math import radians, sin
from typing import Final

from tingh_control.model.airframe import Airframe
from tingh_control.model.matrices import Rows, Six, inner, shifted, transposed
from tingh_control.model.vectors import NO_WRENCH, scaled

NEARLY_SINGULAR: Final = sin(radians(0.5))
"""An axis with no more authority than half a degree of cant gives is of no use in flight."""
SINGULAR: Final = 1e-12
"""An axis with less authority than this has only the rounding of its terms."""
_NUDGE: Final = 2e-11  # rad from a singular angle: enough for an inverse, and far below any effect


class Axis:
    """One axis of the wrench. Its `row` gives its value from the six thrusts.

    `step` is the least change of the thrusts that adds one unit to it, and nothing to any more
    important axis. `column` adds that unit and nothing to any other. Both are zero for a lost axis.
    """

    def __init__(self, row: Six, more_important: list["Axis"], least_square: float) -> None:
        own = row
        for other in more_important:
            own = shifted(own, other.own, -inner(own, other.step))
        square = inner(own, own)
        self.row, self.is_lost = row, square < least_square
        self.own: Six = own
        self.step: Six = NO_WRENCH if self.is_lost else scaled(own, 1.0 / square)
        self.column = self.step


class Mixer:
    """Finds the six thrusts in N for a body wrench: `gains` times the wrench.

    It inverts by Gram–Schmidt, in the order of importance: roll, pitch, lift, yaw, lateral force.
    Near a singular angle, the axis that has next to nothing of its own left is the least important
    of those that have become alike, and it is left out. On the paper's star the axes are orthogonal
    at every angle, so that this is the Moore–Penrose inverse.

    `least` is the authority that an axis must have, as the sine of the cant that would give it.
    """

    def __init__(self, airframe: Airframe, angle: float, least: float) -> None:
        x, y, z, roll, pitch, yaw = airframe.effectiveness(angle)
        # All six rotors add to lift and yaw. To the other axes they add half as much, in squares.
        force = 6.0 * least * least
        moment = force * airframe.arm * airframe.arm
        axes: list[Axis] = []
        axes.append(Axis(roll, axes, 0.5 * moment))
        axes.append(Axis(pitch, axes, 0.5 * moment))
        axes.append(Axis(z, axes, force))
        axes.append(Axis(yaw, axes, moment))
        axes.append(Axis(x, axes, 0.5 * force))
        axes.append(Axis(y, axes, 0.5 * force))
        self.is_regular = True
        for index in range(5, -1, -1):  # undo what each step does to the less important axes
            axis = axes[index]
            self.is_regular = self.is_regular and not axis.is_lost
            for later in range(index + 1, 6):
                other = axes[later]
                axis.column = shifted(axis.column, other.column, -inner(other.row, axis.step))
        self.roll, self.pitch, self.lift, self.yaw, self.x, self.y = axes
        forces = self.x.column, self.y.column, self.lift.column
        self.gains: Rows = transposed(
            (forces[0], forces[1], forces[2], self.roll.column, self.pitch.column, self.yaw.column)
        )

    def lost_axes(self) -> list[str]:
        """Name what the rotors cannot give independently of the rest."""
        lost = {
            "lateral force": self.x.is_lost or self.y.is_lost,
            "yaw": self.yaw.is_lost,
            "lift": self.lift.is_lost,
            "roll and pitch": self.roll.is_lost or self.pitch.is_lost,
        }
        return [name for name, is_lost in lost.items() if is_lost]


def inverse_near(airframe: Airframe, angle: float) -> Rows:
    """Return the `gains`. At a singular angle, return those just above it, which are huge."""
    mixer = Mixer(airframe, angle, SINGULAR)
    return (mixer if mixer.is_regular else Mixer(airframe, angle + _NUDGE, SINGULAR)).gains
