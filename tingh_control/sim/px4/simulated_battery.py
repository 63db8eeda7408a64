"""The battery of a flight through PX4, whose interface for simulators takes no voltage."""

from tingh_control.px4.parameters import Parameters
from tingh_control.settings.schema import BatterySettings, Settings
from tingh_control.sim.battery import CELL_VOLTAGES, cell_voltage

# V of a cell at which PX4 counts it empty. Its warning at 15% then comes after our 0%, as it does
# under load on a real pack.
_PX4_EMPTY = 3.3
_FOR_EVER = 60_000.0  # s of hover: PX4 takes a discharge of up to a day
_FAULT_FLOOR = 10.0  # percent: between PX4's thresholds for "low" and "critical"


class SimulatedBattery:
    """Sets PX4's own simulated battery up as the vehicle's, and gives the motors the same voltage.

    That falls steadily while PX4 is armed, whatever the load. `life` is the seconds in which a
    fault empties it, or 0.
    """

    def __init__(self, vehicle: Settings, life: float) -> None:
        settings, calibrated = vehicle.battery, vehicle.px4.calibration_voltage
        if not settings.full_voltage:  # an ideal supply stays at the voltage of the calibration
            settings = BatterySettings(calibrated, _FOR_EVER)
        self._cells = max(round(settings.full_voltage / CELL_VOLTAGES[-1]), 1)
        self._size = settings.full_voltage / CELL_VOLTAGES[-1] / self._cells  # of a cell's voltage
        self._first, self._armed_for = cell_voltage(settings.charge), 0.0
        fall = (CELL_VOLTAGES[-1] - CELL_VOLTAGES[0]) / settings.hover_time  # V/s
        self._life = max(life or (self._first - _PX4_EMPTY) / fall, 1.0)
        self._floor = _FAULT_FLOOR if life else 0.0
        self.parameters: Parameters = {}
        """What PX4 must know of it."""
        if life or settings.full_voltage:
            self.parameters = {"SIM_BAT_DRAIN": self._life, "SIM_BAT_MIN_PCT": self._floor}
        if settings.full_voltage:
            self.parameters |= {
                "BAT1_N_CELLS": self._cells,
                "BAT1_V_CHARGED": self._size * self._first,
                "BAT1_V_EMPTY": self._size * _PX4_EMPTY,
            }

    @property
    def voltage(self) -> float:
        """In V. It is 0 for an ideal supply."""
        left = max(1.0 - self._armed_for / self._life, 0.01 * self._floor)
        return self._cells * self._size * (_PX4_EMPTY + left * (self._first - _PX4_EMPTY))

    def advance(self, dt: float, is_armed: bool) -> None:
        """Let dt seconds pass. PX4 has a fresh battery whenever it is disarmed."""
        self._armed_for = self._armed_for + dt if is_armed else 0.0
