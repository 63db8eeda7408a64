"""The battery's voltage, as far as the motors' signals may be scaled by it."""

from tingh_control.model.vectors import clamp
from tingh_control.signals.timing import NEVER, Timer

# Of the calibration's voltage. A lithium cell flies between 3 V and 4.35 V, and is calibrated at
# 3.5 V or more. Beyond these, the battery has other cells, or the sensor is wrong.
_PLAUSIBLE = 0.7, 1.25
_LARGEST_JUMP = 0.12  # of the last reading: full throttle takes less than this from a sound pack
_SILENCE = 3.5  # s: PX4 may report only once a second, and two reports may be lost
_SMOOTHING = 0.3  # s: a report each second must not step the thrust


class Voltage:
    """Follows PX4's reports. `value` is in V, or 0 for as long as there is nothing to go by.

    In flight, a reading that is missing or cannot be right leaves the last good one in force, so
    that the thrust takes no step. The controller then takes up the further sag, as a disturbance.
    On the ground the battery may be changed, so there each reading stands for itself.
    Times are seconds on any steady clock.
    """

    def __init__(self, calibrated: float) -> None:
        self._calibrated, self._age = calibrated, Timer(_SILENCE, NEVER)
        self._accepted = self._stepped_at = self.value = 0.0
        self._rejection = ""

    def on_reading(self, now: float, voltage: float, is_flying: bool) -> None:
        """Take a reading. That of a battery which is not connected is 0."""
        low, high = (share * self._calibrated for share in _PLAUSIBLE)
        has_jumped = abs(voltage - self._accepted) > _LARGEST_JUMP * self._accepted > 0.0
        self._age.restart(now)
        if not low <= voltage <= high:
            self._rejection = f"PX4's battery voltage is not between {low:.1f} V and {high:.1f} V"
        elif is_flying and has_jumped:
            self._rejection = "PX4's battery voltage has jumped"
        else:
            self._accepted, self._rejection = voltage, ""
        if not is_flying:
            self._accepted = self.value = 0.0 if self._rejection else voltage

    def step(self, now: float, is_flying: bool) -> None:
        """Move `value` towards the last good reading."""
        dt, self._stepped_at = clamp(now - self._stepped_at, 0.0, _SMOOTHING), now
        if self._age.has_run_out_at(now) and not is_flying:
            self._accepted = self.value = 0.0
        elif self._accepted:
            value = self.value or self._calibrated
            self.value = value + (self._accepted - value) * dt / (_SMOOTHING + dt)

    def warning(self, now: float) -> str:
        """Say why the thrust does not follow the voltage, or return an empty string."""
        is_silent = self._age.has_run_out_at(now)
        cause = "PX4 reports no battery voltage" if is_silent else self._rejection
        if not (cause and self._calibrated):
            return ""
        taken = "the last good one" if self._accepted else "that of the calibration"
        return f"{cause}, so {taken} is used: check the power module and px4.calibration_voltage"
