"""The disturbance observer: what neither the model nor the force sensor explains."""

from collections import deque

from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.estimation.observer import Observer
from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import Quaternion, rotate
from tingh_control.model.vectors import ZERO, Vector, Wrench, across, add, dot, force_of, moment_of
from tingh_control.settings.schema import Gains, Settings

_LARGEST_FORCE = 0.6  # of the weight: the rotors could not cancel more, so more would wind up
_LARGEST_MOMENT = 0.3  # of the weight times the arm: likewise
_SHARE_AT_WALL = 0.5  # of the bandwidth: the sensor's filter lags the wall's reaction
_DETECTION_TIME = 0.25  # s: a rotor that is found to have stopped still turned so long ago


class Disturbance:
    """Estimates wind, a push that passes the sensor by, and every error of the model, on six axes.

    The measured wrench is taken out before the observer, so that nothing is cancelled twice. The
    model is driven by the commands that were really sent, so a saturated rotor winds nothing up.
    """

    def __init__(self, settings: Settings) -> None:
        self.balance, weight = MomentumBalance(settings), settings.airframe.mass * GRAVITY
        lever = weight * settings.airframe.arm_length
        self._observer = Observer(_LARGEST_FORCE * weight, _LARGEST_MOMENT * lever)
        self._past = deque([(ZERO, ZERO)], maxlen=round(_DETECTION_TIME * settings.mocap.rate))
        self._is_at_wall = False

    def reset(self) -> None:
        """Start a flight."""
        self._observer.reset()

    def learn(
        self,
        dt: float,
        gains: Gains,
        attitude: Quaternion,
        unmeasured: Wrench,
        wall_normal: Vector | None,
        shows_at_wall: bool,
    ) -> None:
        """Follow the body wrench that `balance` has found, less the measured one.

        Along the normal of a wall that is touched, the motion shows nothing: the wall takes up any
        force. So a disturbance is learnt there only while it `shows_at_wall`, as a contact force
        that a sensor measures and that the push does not explain.
        """
        observer, bandwidths = self._observer, (gains.force_observer, gains.moment_observer)
        if wall_normal and not self._is_at_wall:
            # What is held from here on must not be one sample's noise, which can outweigh the push.
            mean = sum([dot(force, wall_normal) for force, _ in self._past]) / len(self._past)
            observer.force_world = add(across(observer.force_world, wall_normal), wall_normal, mean)
        self._is_at_wall = wall_normal is not None
        share = _SHARE_AT_WALL if shows_at_wall else 0.0
        observer.learn(dt, bandwidths, attitude, unmeasured, wall_normal, share)
        self._past.append((observer.force_world, observer.moment))

    def explain_by_stop(self, rotor: int, attitude: Quaternion, others: Wrench | None) -> None:
        """Take a stopped rotor into the model, and unlearn what was put down to a disturbance.

        Without a force sensor, the external wrench is not used from here on. This observer must
        then hold all `others`: the body wrench that the stop does not explain.
        """
        observer = self._observer
        observer.force_world, observer.moment = self._past[0]
        if others:
            observer.force_world = rotate(attitude, force_of(others))
            observer.moment = moment_of(others)
        self.balance.forget_rotor(rotor)

    def wrench(self, attitude: Quaternion) -> Wrench:
        """Return the estimate in the body frame."""
        return self._observer.wrench(attitude)
