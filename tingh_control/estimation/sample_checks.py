"""What can be told of MoCap's samples without a filter."""

from math import cos, radians

from tingh_control.estimation.agreement import Agreement
from tingh_control.model.rotations import between, is_unit, length, log, unrotate
from tingh_control.model.vectors import LARGEST, ZERO, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Mocap

_WEIGHT = 0.01  # of one sample, in the shares below
_MOST_HOPS, _MOST_INVALID = 0.05, 0.3


def _repeats(sample: Mocap, earlier: Mocap | None) -> bool:
    if earlier is None or sample.position != earlier.position:
        return False
    x, y, z, w = earlier.attitude
    return sample.attitude in ((x, y, z, w), (-x, -y, -z, -w))


class SampleChecks:
    """Finds the values that drivers send when they have lost the body, or mix it with another."""

    def __init__(self, settings: Settings) -> None:
        self._is_noisy = any(settings.mocap.position_variance)
        self._far = settings.estimator.gate_distance / settings.mocap.scale
        self._aligned = cos(0.5 * radians(settings.estimator.gate_angle_deg))
        self._valid: Mocap | None = None
        self._used: Mocap | None = None
        self._hops = self._invalid = 0.0
        self._flaw = ""

    @property
    def doubt(self) -> str:
        """Why the recent samples as a whole should not be flown by, or an empty string."""
        if self._hops > _MOST_HOPS:
            return "MoCap's poses hop to and fro: two bodies share the topic, or the markers flip"
        if self._invalid > _MOST_INVALID:
            return f"MoCap keeps losing the body ({self._flaw})"
        return ""

    def fault(self, sample: Mocap) -> str:
        """Return what is wrong with the next sample, or an empty string."""
        position, attitude = sample.position, sample.attitude
        flaw = self._invalidity(sample)
        self._invalid += _WEIGHT * (bool(flaw) - self._invalid)
        if flaw:
            self._flaw = flaw
            return flaw
        earlier, self._valid = self._valid, sample
        valid = earlier or sample
        has_turned = abs(between(attitude, valid.attitude)[3]) < self._aligned
        has_hopped = has_turned or norm(subtract(position, valid.position)) > self._far
        self._hops += _WEIGHT * (has_hopped - self._hops)
        is_frozen = self._is_noisy and (_repeats(sample, earlier) or _repeats(sample, self._used))
        return "frozen pose" if is_frozen else ""

    def on_used(self, sample: Mocap) -> None:
        """Take the sample that the filter has used. It is not new again after refused ones."""
        self._used = sample

    def _invalidity(self, sample: Mocap) -> str:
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
        self._linear, self._angular = Agreement(0.02), Agreement(radians(3.0))

    @property
    def holds(self) -> bool:
        """Whether they may be used."""
        return self._linear.holds and self._angular.holds

    def step(self, dt: float, before: Mocap, sample: Mocap, is_armed: bool) -> None:
        """Take two samples that the filter has used, dt apart."""
        if sample.velocity_body and sample.rate:
            moved = unrotate(sample.attitude, subtract(sample.position, before.position))
            turned = log(between(before.attitude, sample.attitude))
            self._linear.step(dt, sample.velocity_body, moved, is_armed)
            self._angular.step(dt, sample.rate, turned, is_armed)
