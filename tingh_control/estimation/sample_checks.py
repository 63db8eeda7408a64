"""What can be told of a MoCap sample without a filter."""

from tingh_control.model.rotations import is_unit
from tingh_control.model.vectors import ZERO, is_sane
from tingh_control.settings.schema import MocapSettings
from tingh_control.signals.values import Mocap


class SampleChecks:
    """Finds the values that drivers send when they have lost the body."""

    def __init__(self, settings: MocapSettings) -> None:
        self._is_noisy = any(settings.position_variance)
        self._last: Mocap | None = None

    def fault(self, sample: Mocap) -> str:
        """Return what is wrong with the next sample, or an empty string."""
        earlier, self._last = self._last, sample
        position, attitude, velocity, rate = sample
        if not is_sane(position + attitude + (velocity or ()) + (rate or ())):
            return "not finite"
        if not is_unit(attitude):
            return "not a unit quaternion"
        if self._is_noisy:  # so that a simulation without noise may rest, and at the origin
            if position == ZERO:
                return "zero position"
            if earlier and position == earlier.position:
                same = attitude == earlier.attitude
                if same or attitude == tuple(-part for part in earlier.attitude):
                    return "frozen pose"
        return ""
