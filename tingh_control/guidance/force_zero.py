"""What the external force reads while nothing pushes the vehicle."""

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import UP, ZERO, Vector, add, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer

_SMOOTHING_TIME = 0.3  # s over which noise and vibration average out of the force
_SENSOR_TIME, _OBSERVER_TIME = 3.0, 0.5  # s in which the zero follows: a sensor drifts more slowly
_LARGEST_DRIFT = 0.25  # N, scaled: a force that runs further ahead of what follows it is a push
# As compliance begins the rotors calm down and tilt back, which changes their lift by a newton.
_SETTLING_TIME = 2.0  # s
_PUSH_TIME = 1.5  # s after such a change, in which it may still be growing


class ForceZero:
    """Learns that reading, in the body frame. On a spring of 5 N/m, an error of 0.1 N in it would
    move the vehicle by 2 cm.

    A sensor only drifts. An observer also reads every error of the model, which is newtons, and
    cannot tell those from a push that is already there.
    """

    def __init__(self, settings: Settings) -> None:
        self._has_sensor = settings.wrench_filter.source == "sensor"
        self._largest = _LARGEST_DRIFT * Airframe(settings.airframe).force_scale
        self._smoothed = self.value = ZERO
        self._lift, self._calm, self._settling = 0.0, Timer(_PUSH_TIME), Timer(_SETTLING_TIME)

    def learn(self, dt: float, force_body: Vector, expects_push: bool) -> None:
        """Take the force, dt seconds after the last."""
        change = subtract(force_body, self._smoothed)
        self._smoothed = add(self._smoothed, change, dt / (dt + _SMOOTHING_TIME))
        offset = subtract(self._smoothed, self.value)
        if self._has_sensor:
            if not expects_push and norm(offset) < self._largest:
                self.value = add(self.value, offset, dt / (dt + _SENSOR_TIME))
        elif self._settling.has_lasted(expects_push, dt):
            self._follow_sag(dt)
        else:
            offset = (0.0, 0.0, offset[2]) if expects_push else offset
            self.value = add(self.value, offset, dt / (dt + _OBSERVER_TIME))
            self._lift = self.value[2]
            self._calm.advance(dt)

    def _follow_sag(self, dt: float) -> None:
        """To an observer, a sagging battery is a weight that grows. So along the thrust, a slow
        change moves the zero, and only a quick one is a push."""
        ahead = self._smoothed[2] - self._lift
        if self._calm.has_lasted(abs(ahead) < self._largest, dt):
            drift = ahead * dt / (dt + _OBSERVER_TIME)
            self._lift, self.value = self._lift + drift, add(self.value, UP, drift)
        else:
            self._lift = self._smoothed[2]
