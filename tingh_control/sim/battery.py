"""A battery whose voltage sags with its charge and with its load."""

from math import pow
from typing import Final

from tingh_control.model.vectors import clamp
from tingh_control.settings.schema import BatterySettings

CELL_VOLTAGES: Final = (3.50, 3.68, 3.73, 3.77, 3.80, 3.84, 3.88, 3.95, 4.02, 4.11, 4.20)
"""Of a lithium polymer cell at rest, at 0%, 10%, … 100% of its usable charge."""
_COLLAPSE: Final = 10.0  # V of a cell for a whole charge drawn beyond empty: it is gone in minutes
_DEAD: Final = 2.0  # V of a cell, below which nothing flies
# At one signal, speed goes with the voltage to this power: JSK's Hydrus has 19% less thrust at
# 22.2 V than at 25.2 V.
SPEED_EXPONENT: Final = 0.83


class Battery:
    """The pack is a source, whose voltage follows its charge, behind a resistance.

    The power that the rotors draw goes with the cube of their speeds. Everything is reckoned in
    shares of the hover's power and of the full voltage, so one setting suits any size of vehicle.
    """

    def __init__(self, settings: BatterySettings, hover_speed: float) -> None:
        self._settings, self._hover_cubes = settings, 6.0 * hover_speed**3
        self.charge = settings.charge
        """The share that is left."""
        self.voltage = settings.full_voltage * cell_voltage(self.charge) / CELL_VOLTAGES[-1]
        """At the terminals, in V. It is 0 for an ideal supply."""

    def discharge(self, dt: float, speeds: tuple[float, ...]) -> None:
        """Turn the rotors at these speeds in Hz, for dt seconds."""
        settings = self._settings
        if not settings.full_voltage:
            return
        power = sum([speed * speed * speed for speed in speeds]) / self._hover_cubes
        at_rest = cell_voltage(self.charge) / CELL_VOLTAGES[-1]
        self.charge -= power * dt / settings.hover_time
        under_load = max(at_rest - settings.load_drop * power / at_rest, 0.5 * at_rest)
        self.voltage = settings.full_voltage * under_load

    def speed_share(self, calibrated: float) -> float:
        """Return the share of its calibrated speed that a rotor reaches at the present voltage.

        `calibrated` is that calibration's voltage. With 0, it is a full battery's in hover.
        """
        settings = self._settings
        reference = calibrated or settings.full_voltage * (1.0 - settings.load_drop)
        return pow(self.voltage / reference, SPEED_EXPONENT)


def cell_voltage(charge: float) -> float:
    """Return a cell's voltage at rest, given the share of its charge that is left."""
    position = 10.0 * clamp(charge, 0.0, 1.0)
    below = min(int(position), 9)
    step = CELL_VOLTAGES[below + 1] - CELL_VOLTAGES[below]
    cell = CELL_VOLTAGES[below] + (position - below) * step + _COLLAPSE * min(charge, 0.0)
    return max(cell, _DEAD)
