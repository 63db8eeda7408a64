"""Holding the force sensor against the vehicle's motion."""

from math import sqrt

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.vectors import ZERO, Vector, across, add, dot, norm, subtract, unit
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import ContactPhase, Flight

_PHANTOM = "the force sensor reads a force that the motion contradicts: check its sign and axes"
_NUMB = (
    "the force sensor does not feel the wall as the motion shows it: "
    "it is faulty, or something else pushes the vehicle"
)
_SETTLING_TIME = 1.5  # s after take-off, in which the observer finds the model's errors
_LEVEL_TIME = 2.0  # s in which a lasting force becomes the level that changes are measured from
_DISTURBANCE_TIME = 0.5  # s in which a disturbance at the wall does, before it looks like a fault
_LEAST_OBSERVED = 0.2  # of a measured change: even a lagging observer shows this much of a true one
_MODEL_ERROR = 0.3  # of a measured force, by which the observer's may differ with a poor file
_LEAST_FORCE = 0.02  # of the weight: a smaller force is noise, and has no direction
_GUST_TIME = 8.0  # s over which the size of gusts is learnt: several of them
_NOISE_TIME = 0.1  # s over which they are smoothed first: the observer's own noise is no gust
_GUST_SIGMAS = 4.0  # standard deviations of the gusts, which widen every tolerance
_PRESSING = 0.25  # of the commanded force: a dead sensor's noise stays below this
_IN_FULL = 0.8  # of the commanded force: enough to compare the sensor and the observer by
_AT_THE_WALL = (ContactPhase.APPROACH, ContactPhase.PRESS, ContactPhase.RELEASE)


class ForceSensorMonitor:
    """Compares changes of the measured force with those of the observer's, in the world frame.

    The observer also finds wind and the model's errors, so in free flight only a measured force
    that moves nothing is a contradiction. At a wall, so is a force along the normal that is not
    measured. But once the two have agreed on the wall's force, and for as long as the sensor still
    measures that, a difference is a disturbance which passes the sensor by. Forces are in N.
    """

    def __init__(self, settings: Settings, bandwidth: float) -> None:
        self._weight, self._bandwidth = settings.airframe.mass * GRAVITY, bandwidth
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._measured = self._measured_level = self._observed_level = self._gust = ZERO
        self._gust_variance = self._gust_window = 0.0
        self._settling = Timer(_SETTLING_TIME)
        self._suspicion = Timer(thresholds.FORCE_CONTRADICTION_TIME)
        self._has_agreed_at_wall = False
        self.contradiction = ""
        """What is wrong with the sensor. Once it is set, it stays for the rest of the flight."""

    def step(self, dt: float, flight: Flight, measured: Vector, observed: Vector) -> None:
        """Take the sensor's force and the observer's, dt seconds after the last."""
        self._settling.advance(dt)
        lag = self._bandwidth * dt / (1.0 + self._bandwidth * dt)  # as the observer has
        self._measured = add(self._measured, subtract(measured, self._measured), lag)
        measured = subtract(self._measured, self._measured_level)
        observed = subtract(observed, self._observed_level)
        is_at_wall = flight.contact_phase in _AT_THE_WALL
        if not (is_at_wall and self._settling.has_run_out):
            share = dt / _LEVEL_TIME if self._settling.has_run_out else 1.0
            self._measured_level = add(self._measured_level, measured, share)
            self._observed_level = add(self._observed_level, observed, share)
        gusts = _GUST_SIGMAS * sqrt(self._gust_variance)
        if is_at_wall:
            message = self._judge_at_wall(dt, flight, measured, observed, gusts)
        else:
            self._has_agreed_at_wall = False
            message = _PHANTOM if self._is_phantom(measured, observed, gusts) else ""
            if self._settling.has_run_out:
                self._learn_gusts(dt, measured, observed)
        if self._suspicion.has_lasted(bool(message), dt):
            self.contradiction = message

    def _is_phantom(self, measured: Vector, observed: Vector, gusts: float) -> bool:
        """Tell whether a large force is measured that the motion does not show."""
        least = thresholds.MAX_PHANTOM_FORCE * self._weight + gusts
        square = dot(measured, measured)
        return square > least * least and dot(observed, measured) < _LEAST_OBSERVED * square

    def _judge_at_wall(
        self, dt: float, flight: Flight, measured: Vector, observed: Vector, gusts: float
    ) -> str:
        normal, command = flight.contact_normal, flight.contact_force
        pressing = dot(measured, normal)
        difference = dot(observed, normal) - pressing
        is_pressing = pressing > _PRESSING * command > 0.0
        is_in_full = pressing > max(_IN_FULL * command, _LEAST_FORCE * self._weight)
        if is_pressing and is_in_full and abs(difference) < _MODEL_ERROR * pressing + gusts:
            self._has_agreed_at_wall = True
        if is_pressing and self._has_agreed_at_wall:
            disturbance = difference * dt / (dt + _DISTURBANCE_TIME)
            self._observed_level = add(self._observed_level, normal, disturbance)
            return ""
        # A wall cannot pull, so gusts are no excuse for a pull that does not show.
        is_pulled = pressing < -thresholds.MAX_PHANTOM_FORCE * self._weight
        if self._is_phantom(measured, observed, 0.0 if is_pulled else gusts):
            return _NUMB if is_pressing else _PHANTOM
        tolerance = thresholds.MAX_MISSED_WALL_FORCE * self._weight + gusts
        return _NUMB if abs(difference) > tolerance + _MODEL_ERROR * abs(pressing) else ""

    def _learn_gusts(self, dt: float, measured: Vector, observed: Vector) -> None:
        """Only what is across a measured force counts: a contradiction must not pass for a gust."""
        has_direction = norm(measured) > _LEAST_FORCE * self._weight
        gust = across(observed, unit(measured)) if has_direction else subtract(observed, measured)
        self._gust_window = min(self._gust_window + dt, _GUST_TIME)
        self._gust = gust = add(self._gust, subtract(gust, self._gust), dt / (dt + _NOISE_TIME))
        change = gust[0] * gust[0] + gust[1] * gust[1] - self._gust_variance
        self._gust_variance += change * dt / self._gust_window
