"""The checks of MoCap's samples that need no filter."""

from math import cos, radians

from tingh_control.estimation.agreement import Agreement
from tingh_control.model.rotations import between, is_unit, length, log, unrotate
from tingh_control.model.vectors import LARGEST, ZERO, norm, subtract
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap

_WEIGHT = 0.01  # of one sample in a running share, which so spans about a second


class SampleChecks:
    """Finds the values that drivers send when they have lost the body, or mix it with another."""

    def __init__(self, settings: Settings) -> None:
        self._is_noisy = any(settings.mocap.position_variance)
        self._hop_distance = settings.estimator.gate_distance / settings.mocap.scale
        self._hop_cosine = cos(0.5 * radians(settings.estimator.gate_angle_deg))
        self._last_valid: Mocap | None = None
        self._last_accepted: Mocap | None = None
        self._share_of_hops = self._share_invalid = 0.0
        self._last_flaw = ""

    @property
    def fault(self) -> str:
        """Why the recent samples as a whole should not be flown by, or an empty string."""
        if self._share_of_hops > thresholds.MAX_SHARE_OF_HOPS:
            return "MoCap's poses hop to and fro: two bodies share the topic, or the markers flip"
        if self._share_invalid > thresholds.MAX_SHARE_INVALID:
            return f"MoCap keeps losing the body ({self._last_flaw})"
        return ""

    def flaw_of(self, sample: Mocap) -> str:
        """Take the next sample. Return what is wrong with it, or an empty string."""
        flaw = self._why_invalid(sample)
        self._share_invalid = _running_share(self._share_invalid, bool(flaw))
        if flaw:
            self._last_flaw = flaw
            return flaw
        before, self._last_valid = self._last_valid, sample
        last = before or sample
        has_turned = abs(between(sample.attitude, last.attitude)[3]) < self._hop_cosine
        has_moved = norm(subtract(sample.position, last.position)) > self._hop_distance
        self._share_of_hops = _running_share(self._share_of_hops, has_turned or has_moved)
        is_repeated = _is_same_pose(sample, before) or _is_same_pose(sample, self._last_accepted)
        # Real noise changes every pose. A simulation without noise may repeat one.
        return "frozen pose" if self._is_noisy and is_repeated else ""

    def note_accepted(self, sample: Mocap) -> None:
        """Note an accepted sample. If it comes again after rejected ones, it is still frozen."""
        self._last_accepted = sample

    def _why_invalid(self, sample: Mocap) -> str:
        position, attitude = sample.position, sample.attitude
        twist = norm(sample.velocity_body or ZERO) + norm(sample.rate or ZERO)
        if not norm(position) + length(attitude) + twist < LARGEST:
            return "not finite"
        if not is_unit(attitude):
            return "not a unit quaternion"
        # A simulation without noise may rest, and at the origin.
        return "zero position" if self._is_noisy and position == ZERO else ""


class TwistCheck:
    """Holds the velocities of an Odometry against its own poses."""

    def __init__(self) -> None:
        self._linear = Agreement(thresholds.TWIST_TOLERANCE)
        self._angular = Agreement(thresholds.TURN_TOLERANCE)

    @property
    def is_consistent(self) -> bool:
        """Whether the velocities may be used."""
        return self._linear.is_consistent and self._angular.is_consistent

    def step(self, dt: float, before: Mocap, sample: Mocap, is_armed: bool) -> None:
        """Take two accepted samples, dt seconds apart."""
        if sample.velocity_body and sample.rate:
            moved = unrotate(sample.attitude, subtract(sample.position, before.position))
            turned = log(between(before.attitude, sample.attitude))
            self._linear.step(dt, sample.velocity_body, moved, is_armed)
            self._angular.step(dt, sample.rate, turned, is_armed)


def _running_share(share: float, is_one: bool) -> float:
    return share + _WEIGHT * ((1.0 if is_one else 0.0) - share)


def _is_same_pose(sample: Mocap, other: Mocap | None) -> bool:
    """Some drivers alternate between q and −q, which are the same attitude."""
    if other is None or sample.position != other.position:
        return False
    x, y, z, w = other.attitude
    return sample.attitude in ((x, y, z, w), (-x, -y, -z, -w))
