"""What neither the model nor the force sensor explains."""

from collections import deque

from tingh_control.control.rotor_watch import RotorWatch
from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.estimation.observer import Observer
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import NO_WRENCH, ZERO, Vector, Wrench, force_of, minus, moment_of
from tingh_control.settings.schema import Gains, Settings
from tingh_control.signals.values import State

_LARGEST_FORCE, _LARGEST_MOMENT = 0.6, 0.3  # of the weight, and of that times the arm
_SHARE_AT_WALL = 0.5  # of the bandwidth: the sensor's filter lags the wall's reaction
_BEFORE_THE_STOP = 0.25  # s


class Disturbance:
    """Wind, a push that passes the sensor by, and every error of the model, on all six axes.

    The measured wrench is taken out before the observer, so that nothing is cancelled twice. The
    model is driven by the commands that were really sent, so a saturated rotor winds nothing up.
    """

    def __init__(self, settings: Settings, airframe: Airframe) -> None:
        self._options = settings.controller
        self.balance, self._watch = MomentumBalance(settings), RotorWatch(airframe)
        lever = airframe.weight * settings.airframe.arm_length
        self._observer = Observer(_LARGEST_FORCE * airframe.weight, _LARGEST_MOMENT * lever)
        self._past = deque([(ZERO, ZERO)], maxlen=round(_BEFORE_THE_STOP * settings.mocap.rate))
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._observer.reset()
        self._watch.reset()
        self.stopped_rotor = 0

    def learn(
        self,
        dt: float,
        gains: Gains,
        state: State,
        unexplained: Wrench,
        measured: Wrench,
        is_felt: bool,
        wall_normal: Vector | None,
        is_disturbed_at_wall: bool,
    ) -> None:
        """Take what `balance` has found in flight.

        Unless it `is_felt`, the measured wrench is an observer's, which would hide a stopped rotor.

        Along the normal of a wall that is touched, the motion shows nothing: the wall takes up any
        force. A disturbance there can be told from the wall's reaction only while a sensor
        measures that reaction, so it is learnt only then, and only while the contact force
        shows that there is one.
        """
        observer, balance, rest = self._observer, self.balance, minus(unexplained, measured)
        bandwidths = gains.force_observer, gains.moment_observer
        share = _SHARE_AT_WALL if is_felt and is_disturbed_at_wall else 0.0
        observer.learn(dt, bandwidths, state.attitude, rest, wall_normal, share)
        if self._options.five_rotors and not self.stopped_rotor:
            self._past.append((observer.force_world, observer.moment))
            unfelt = rest if is_felt else unexplained
            self.stopped_rotor = self._watch.step(dt, unfelt, balance.speeds, balance.angle)
            if self.stopped_rotor:  # the model now explains what the observers had begun to learn
                observer.force_world, observer.moment = self._past[0]
                if not is_felt:  # and the other observer is not heeded from here on
                    left = self._watch.apart_from(self.stopped_rotor, balance.angle)
                    observer.force_world = rotate(state.attitude, force_of(left))
                    observer.moment = moment_of(left)
                balance.forget_rotor(self.stopped_rotor)

    def wrench(self, state: State) -> Wrench:
        """Return the body wrench to cancel."""
        return (
            self._observer.wrench(state.attitude)
            if self._options.reject_disturbances
            else NO_WRENCH
        )
