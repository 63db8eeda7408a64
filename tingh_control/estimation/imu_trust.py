"""Deciding whether the inertial filter has proved right."""

from enum import Enum, auto
from math import exp

from tingh_control.estimation.inertial_filter import InertialFilter, Track
from tingh_control.model.rotations import between, log, unrotate
from tingh_control.model.vectors import ZERO, add, norm, scale, subtract
from tingh_control.settings import thresholds
from tingh_control.signals.timing import Timer

_SETTLING_POSES = 8  # in which a filter that was started in motion finds the velocity
_RECOVERY_TIME = 9.0 * thresholds.IMU_PROOF_TIME  # s: with the proof, 3 s after a contradiction
_LONGEST_CREDIT = 0.05  # s of agreement that one pose can prove, however long the gap before it
_ERROR_MEMORY = 0.5  # s over which the corrections are averaged, so that vibration cancels


class Trust(Enum):
    """How far the inertial filter has come. Any break in the samples or clocks stops it again."""

    STOPPED = auto()  # → SETTLING, with a pose that the IMU's samples are in step with
    SETTLING = auto()  # → PROVING, after a few poses
    PROVING = auto()  # → TRUSTED, after `IMU_PROOF_TIME` of agreement with the poses
    TRUSTED = auto()  # → CONTRADICTED, as from PROVING, if the poses must correct it too much
    CONTRADICTED = auto()  # → PROVING, after a long time of agreement


class ImuTrust:
    """Judges the inertial filter by how much the poses must correct it.

    An IMU that is in other units, or turned, or without gravity, needs large corrections.
    """

    def __init__(self) -> None:
        self.was_trusted = False
        self.stop()

    def stop(self) -> None:
        """Forget all proof."""
        self.state, self._settling_poses = Trust.STOPPED, _SETTLING_POSES
        self._proof = Timer(thresholds.IMU_PROOF_TIME)
        self._force_error = self._rate_error = ZERO

    def start(self) -> None:
        """Note that the filter has been started from a pose."""
        self.stop()
        self.state = Trust.SETTLING

    def judge(self, dt: float, inertial: InertialFilter, old: Track, new: Track) -> None:
        """Take the filter's track before and after a pose, which came dt seconds after the last."""
        if self.state == Trust.SETTLING:
            self._settling_poses -= 1
            self.state = Trust.SETTLING if self._settling_poses else Trust.PROVING
            return
        self._average_errors(dt, inertial, old, new)
        is_force_wrong = norm(self._force_error) > thresholds.MAX_IMU_FORCE_ERROR
        if is_force_wrong or norm(self._rate_error) > thresholds.MAX_IMU_RATE_ERROR:
            self._proof.elapsed = -_RECOVERY_TIME  # the proof begins once this has reached zero
        self._proof.advance(min(dt, _LONGEST_CREDIT))
        if self._proof.elapsed >= self._proof.limit:
            self.state, self.was_trusted = Trust.TRUSTED, True
        else:
            self.state = Trust.CONTRADICTED if self._proof.elapsed < 0.0 else Trust.PROVING

    def _average_errors(self, dt: float, inertial: InertialFilter, old: Track, new: Track) -> None:
        """Average the IMU's error in m/s² and rad/s, as the corrections and the biases show it."""
        kept = exp(-dt / _ERROR_MEMORY)
        weight = (1.0 - kept) / dt
        velocity_change = unrotate(new.attitude, subtract(new.velocity, old.velocity))
        velocity_error = add(velocity_change, inertial.force_bias, -dt)
        turn_error = add(log(between(old.attitude, new.attitude)), inertial.rate_bias, -dt)
        self._force_error = add(scale(self._force_error, kept), velocity_error, weight)
        self._rate_error = add(scale(self._rate_error, kept), turn_error, weight)
