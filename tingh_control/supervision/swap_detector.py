"""Finding two motors that get each other's commands."""

from collections.abc import Sequence
from itertools import combinations
from math import cos, sin

from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import Vector
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import SWAP_EVIDENCE
from tingh_control.signals.values import Command, State

_PAIRS = list(combinations(range(6), 2))  # of rotors, counted from 0
_BAND_TIME = 0.04  # s: the band is near 4 Hz, above shoves and gusts, and below the poses' noise
_ESTIMATOR_LAG = 0.015  # s by which an acceleration shows later in the states than in the model
_LATERAL_WEIGHT = 0.4  # of the lateral force, which is far noisier than the moments
_DITHER, _DITHER_RATE = 0.25, 20.0  # m/s², rad/s: within the band, and under a millimetre wide


def dither(time: float) -> Vector:
    """Return a small circling acceleration in m/s², which makes a swap show sooner."""
    return _DITHER * cos(_DITHER_RATE * time), _DITHER * sin(_DITHER_RATE * time), 0.0


class _BandPass:
    """Puts each of six values through two first-order low-pass filters and two high-pass ones."""

    def __init__(self, first: list[float]) -> None:
        self._stages = [[value, value, value, 0.0] for value in first]

    def step(self, dt: float, values: list[float]) -> list[float]:
        share, passed = dt / (dt + _BAND_TIME), []
        for value, stage in zip(values, self._stages):
            stage[0] += share * (value - stage[0])
            stage[1] += share * (stage[0] - stage[1])
            stage[2] += share * (stage[1] - stage[2])
            stage[3] += share * (stage[1] - stage[2] - stage[3])
            passed.append(stage[1] - stage[2] - stage[3])
        return passed


class SwapDetector:
    """Tests the vehicle's motion against each of the 15 swaps of two motors.

    Most swaps turn the vehicle over at once, but a swap of two neighbours can fly for seconds. If
    rotors i and j are swapped, the model leaves this wrench unexplained:

        r = (c_i − c_j) (u_j − u_i)

    where c is a column of the allocation matrix, and u a squared rotor speed. The commands always
    tremble a little, and that is enough to show it. Each sample votes between −1 and 1 for each
    swap, by how much better it explains the motion, and the votes are summed as in a CUSUM test.
    A shove is large but brief, so it wins few votes.
    """

    def __init__(self, settings: Settings) -> None:
        self._airframe, self._balance = Airframe(settings.airframe), MomentumBalance(settings)
        per_arm = 1.0 / settings.airframe.arm_length
        self._weights = _LATERAL_WEIGHT, _LATERAL_WEIGHT, 0.0, per_arm, per_arm, per_arm
        self._inputs: list[float] = []
        self._filters: tuple[_BandPass, _BandPass] | None = None
        self.evidence = [0.0] * len(_PAIRS)

    def step(self, dt: float, state: State, command: Command, is_aloft: bool) -> str:
        """Take a state and the command before it. Return the two rotors' numbers, once it is sure.

        Nothing is counted unless the vehicle `is_aloft`, since the ground takes up any moment.
        """
        unexplained = list(self._balance.step(dt, state, command))
        squares = [speed * speed for speed in self._balance.speeds]
        share = dt / (dt + _ESTIMATOR_LAG)
        self._inputs = [u + share * (new - u) for u, new in zip(self._inputs or squares, squares)]
        self._filters = self._filters or (_BandPass(unexplained), _BandPass(squares))
        residual = self._weighed(self._filters[0].step(dt, unexplained))
        inputs = self._filters[1].step(dt, self._inputs)
        if is_aloft:
            self._vote(dt, residual, inputs)
        strongest = max(self.evidence)
        if strongest < SWAP_EVIDENCE:
            return ""
        i, j = _PAIRS[self.evidence.index(strongest)]
        return f"{i + 1} and {j + 1}"

    def _vote(self, dt: float, residual: list[float], inputs: list[float]) -> None:
        angle = self._balance.angle
        columns = [self._weighed(self._airframe.rotor_wrench(angle, i, 1.0)) for i in range(6)]
        as_wired = sum([part * part for part in residual])
        for index, (i, j) in enumerate(_PAIRS):
            exchanged, if_swapped = inputs[j] - inputs[i], 0.0
            for axis in range(6):
                left = residual[axis] - (columns[i][axis] - columns[j][axis]) * exchanged
                if_swapped += left * left
            vote = (as_wired - if_swapped) / (as_wired + if_swapped + 1e-12)
            self.evidence[index] = max(self.evidence[index] + vote * dt, 0.0)

    def _weighed(self, wrench: Sequence[float]) -> list[float]:
        return [weight * part for weight, part in zip(self._weights, wrench)]
