"""Telling a stopped rotor from a shove."""

from math import cos, hypot

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import NO_WRENCH, Wrench, blend, minus, plus
from tingh_control.settings import thresholds
from tingh_control.signals.timing import Timer

_FILTER_TIME = 0.03  # s: the least that tames the noise of the momentum balance
_LEVEL_TIME = 1.5  # s: the usual level follows wind and drift, but not a stop
_OLD_LEVEL_TIME = 20.0  # s: an older level, for a rotor that stopped while it had little to give
_SETTLING_TIME = 0.3  # s after take-off, in which the model's errors make the first level
_LATERAL_WEIGHT = 0.4  # of the lateral force in the fit, since gusts change that most


class RotorMonitor:
    """Decides that a rotor has stopped. Every other stage takes that from `rotor/stopped`.

    A stopped rotor leaves unexplained just the wrench that it should give, on all six axes, and
    goes on doing so while the controller asks more of it. A shove has another line of action, or
    another size. Moments are compared as forces at the arm's length.
    """

    def __init__(self, airframe: Airframe) -> None:
        self._airframe, self._arm = airframe, airframe.settings.arm_length
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._filtered = self._level = self._old_level = NO_WRENCH
        self._speeds: list[float] = [0.0] * 6
        self._flight, self._suspicion = Timer(_SETTLING_TIME), Timer(thresholds.ROTOR_STOP_TIME)
        self._suspect = self.stopped_rotor = 0
        """The rotor's number from 1 to 6, or 0 for none."""

    def step(self, dt: float, unexplained: Wrench, speeds: tuple[float, ...], angle: float) -> int:
        """Return `stopped_rotor`. The speeds in Hz and the cant angle in rad are the model's."""
        self._flight.advance(dt)
        share = dt / (dt + _FILTER_TIME)
        self._filtered = blend(self._filtered, unexplained, share)
        self._speeds = [old + share * (new - old) for old, new in zip(self._speeds, speeds)]
        level_share = dt / _LEVEL_TIME if self._flight.has_run_out else share
        self._level = blend(self._level, self._filtered, level_share)
        old_share = dt / min(self._flight.elapsed, _OLD_LEVEL_TIME)
        self._old_level = blend(self._old_level, self._level, old_share)
        suspect = self._missing(self._level, angle) or self._missing(self._old_level, angle)
        if suspect != self._suspect:
            self._suspect = suspect
            self._suspicion.restart()
        if suspect:
            # Much else can mimic a rotor with less than its share, so that one takes longer.
            load = min(self._speeds[suspect - 1] / self._airframe.hover_speed, 1.0) ** 2
            if self._suspicion.has_lasted(True, dt * load):
                self.stopped_rotor = suspect
        return self.stopped_rotor

    def apart_from_stop(self, angle: float) -> Wrench:
        """Return what is left unexplained once the model knows of the stopped rotor."""
        return plus(self._filtered, self._wrench_of(self.stopped_rotor, angle))

    def _missing(self, level: Wrench, angle: float) -> int:
        """Return the rotor whose loss explains the change from a level, or 0."""
        change = self._weighed(minus(self._filtered, level))
        least_loss = thresholds.MIN_ROTOR_LOSS * self._airframe.weight * cos(angle)
        if hypot(change[3], change[4]) <= least_loss:
            return 0
        return next((n for n in range(1, 7) if self._fits(n, change, angle)), 0)

    def _wrench_of(self, number: int, angle: float) -> Wrench:
        return self._airframe.rotor_wrench(angle, number - 1, self._speeds[number - 1])

    def _fits(self, number: int, change: Wrench, angle: float) -> bool:
        """Fit the share of its wrench that a rotor has lost, by least squares, and judge that."""
        own = self._weighed(self._wrench_of(number, angle))
        size = hypot(*own)
        lost = -sum(a * b for a, b in zip(change, own)) / (size * size + 1e-12)
        misfit = hypot(*(a + lost * b for a, b in zip(change, own)))
        least, most = thresholds.ROTOR_LOST_SHARES
        return least < lost < most and misfit < thresholds.MAX_ROTOR_MISFIT * lost * size

    def _weighed(self, wrench: Wrench) -> Wrench:
        fx, fy, fz, tx, ty, tz = wrench
        lateral, arm = _LATERAL_WEIGHT, self._arm
        return lateral * fx, lateral * fy, fz, tx / arm, ty / arm, tz / arm
