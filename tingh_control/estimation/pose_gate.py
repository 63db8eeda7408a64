"""Accepting or rejecting a pose, by how far it is from where the vehicle should be."""

from enum import Enum, auto
from math import radians

from tingh_control.estimation.tracker import Tracker, separation
from tingh_control.model.rotations import IDENTITY
from tingh_control.model.vectors import ZERO
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import GATE_ACCELERATION
from tingh_control.signals.values import SECOND, Mocap


class GateState(Enum):
    """What the gate has made of the last pose."""

    EMPTY = auto()  # no pose has come yet
    TRACKING = auto()  # the last pose was accepted
    REJECTING = auto()  # the last pose had jumped
    REWOUND = auto()  # the clock has just gone back, as when a bag loops: any pose may come next


class Verdict(Enum):
    """What to do with a pose. The values are the names under which faults are counted."""

    ACCEPTED = "accepted"  # correct the filter with it
    FIRST = "first"  # start the filter from it
    REACQUIRED = "reacquired"  # start the filter from it again, wherever it is
    POSITION_JUMP = "position jump"  # leave it out
    ATTITUDE_JUMP = "attitude jump"  # leave it out


class PoseGate:
    """Rejects a pose that the vehicle cannot have reached, such as a flipped or a foreign one.

    The vehicle may also truly be elsewhere, as when it was carried while hidden. So a jump is
    accepted in the end, but only after the states have stopped: by then the supervisor has handed
    a flying vehicle over, and nothing steers by that pose.
    """

    def __init__(self, settings: Settings, tracker: Tracker) -> None:
        self._options, self._tracker = settings.estimator, tracker
        self._gate_angle = self.max_angle = radians(settings.estimator.gate_angle_deg)
        """`max_angle` is the gate in radians as it was widened for the last pose."""
        self._rejected, self._rejected_since = Mocap(ZERO, IDENTITY), 0
        self.state = GateState.EMPTY
        self.has_jumped = False
        """Whether a jump was accepted in this flight, so that the poses may be another body's."""

    def on_clock_step(self, went_back: bool) -> None:
        """Note that MoCap's clock has stepped. That is no excuse for a jump that came before it."""
        if self.state == GateState.REJECTING:
            self.state = GateState.TRACKING
        elif went_back:
            self.state = GateState.REWOUND

    def judge(self, time: int, pose: Mocap, longest_gap: float) -> Verdict:
        """Judge the pose of a time in ns. States go on for `longest_gap` seconds without one."""
        if self.state == GateState.EMPTY:
            self.state = GateState.TRACKING
            return Verdict.FIRST
        options, is_rejecting = self._options, self.state == GateState.REJECTING
        gap = (time - self._tracker.time) / SECOND
        # By default this is 0.25 s after the states have stopped: 0.5 s, or 1.45 s on the IMU. A
        # prediction expires at that age, and a jump that has lasted so long is accepted.
        expiry = options.relocation_time + longest_gap - options.coast_time
        is_same_jump = is_rejecting and self._is_like_last_rejected(pose)
        since = self._rejected_since if is_same_jump else time
        if gap >= expiry:  # the prediction is too old to hold a pose against
            if is_rejecting and time - since < expiry * SECOND:
                return self._reject(Verdict.POSITION_JUMP, pose, since)
            return self._reacquire(is_jump=is_rejecting)
        # The gates widen with the gap, by as many metres as radians, but never for a pose that
        # they have rejected before.
        slack = 0.0 if is_same_jump else 0.5 * GATE_ACCELERATION * min(gap, options.coast_time) ** 2
        verdict = self._compare(self._tracker.miss(time, pose), slack)
        if verdict == Verdict.ACCEPTED:
            self.state, self.max_angle = GateState.TRACKING, self._gate_angle + slack
            return verdict
        if self.state == GateState.REWOUND:
            return self._reacquire(is_jump=True)
        return self._reject(verdict, pose, since)

    def _compare(self, miss: tuple[float, float], slack: float) -> Verdict:
        """Hold a distance in m and an angle in rad against the gates, widened by `slack`."""
        if miss[0] > self._options.gate_distance + slack:
            return Verdict.POSITION_JUMP
        return Verdict.ATTITUDE_JUMP if miss[1] > self._gate_angle + slack else Verdict.ACCEPTED

    def _is_like_last_rejected(self, pose: Mocap) -> bool:
        miss = separation(self._rejected.position, self._rejected.attitude, pose)
        return self._compare(miss, 0.0) == Verdict.ACCEPTED

    def _reject(self, verdict: Verdict, pose: Mocap, since: int) -> Verdict:
        self.state, self._rejected, self._rejected_since = GateState.REJECTING, pose, since
        return verdict

    def _reacquire(self, is_jump: bool) -> Verdict:
        self.state, self.has_jumped = GateState.TRACKING, self.has_jumped or is_jump
        return Verdict.REACQUIRED
