"""What every cant selector offers."""

from abc import ABC, abstractmethod
from typing import Final

from tingh_control.model.actuators import resting_angle
from tingh_control.model.lut import Lut
from tingh_control.model.vectors import Wrench
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection, Status

NOMINAL: Final = Status.NOMINAL
"""In plain Python, to look a member up in its enumeration is as slow as a call."""


class Selector(ABC):
    """Chooses the cant angle for each desired wrench."""

    def __init__(self, settings: Settings, lut: Lut) -> None:
        self.may_change_sign = True
        self._options = settings.selector
        self._lut = lut
        self.angle = self._resting_angle = resting_angle(settings.servo)
        self.scale_margins(1.0)

    def scale_margins(self, thrust_scale: float) -> None:
        """Shrink the margins with the thrust, so that idling on the ground asks for no tilt.

        At zero the motors are off, and the angle is held.
        """
        self._scale = thrust_scale
        self._radius = thrust_scale * self._options.margin

    def reset(self, angle: float = 0.0) -> None:
        """Start again from a cant angle in radians. Zero stands for the servo's resting angle."""
        self.angle = angle or self._resting_angle

    @abstractmethod
    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        """Return the choice, or None for a wrench that is not finite."""

    def _status(self, margin: float) -> Status:
        if margin >= self._radius:
            return NOMINAL
        relaxed = margin >= self._radius * self._options.relaxation
        return Status.RELAXED if relaxed else Status.INFEASIBLE
