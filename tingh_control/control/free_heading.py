"""The heading on five rotors, which is held loosely, or not at all."""

from math import atan2, copysign

from tingh_control.model.rotations import between, exp, multiply, rotate
from tingh_control.model.vectors import ZERO, Vector, add, clamp, scale, subtract
from tingh_control.signals.values import Reference, State

# The allocator gives what lateral force it can, so that force follows the demand. Leaning against
# it at once would close a loop through the lean's own moment.
_STEADY_TIME = 0.15  # s
# Turning with a lean takes a gyroscopic moment, which the rotors can give only with more yaw, so
# that the turn would run away. Beyond this rate the sideways push averages out, and needs no lean.
_FAST_TURN = 4.0  # rad/s
# Of the weight. Between these the legs have taken over, since a descent needs more lift.
_ON_THE_GROUND, _IN_THE_AIR = 0.55, 0.8
# A lean is reckoned from the reference's heading. If the vehicle has turned far from that, it leans
# the wrong way, and circles. The servo gives all the yaw that it can at this error already.
_HEADING_SLACK = 0.25  # rad


def dragged_along(reference: Reference, state: State, slack: float = _HEADING_SLACK) -> Reference:
    """Return the reference, turned until its heading is within `slack` radians of the vehicle's."""
    _, _, z, w = between(reference.attitude, state.attitude)
    error = 2.0 * atan2(copysign(1.0, w) * z, abs(w))
    turn = exp((0.0, 0.0, error - clamp(error, -slack, slack)))
    return reference._replace(attitude=multiply(reference.attitude, turn))


class FreeHeading:
    """Where no servo steers the yaw: gives the heading up, and only brakes the turn.

    Five canted rotors push sideways, so the vehicle hovers with a lean of about half of its cant.
    It must keep that lean however it turns, and let go of it once a leg is on the ground.
    """

    def __init__(self, weight: float) -> None:
        self._weight = weight
        self.reset()

    def reset(self) -> None:
        """Start a flight."""
        self._steady_force: Vector = ZERO

    def reference(self, reference: Reference, state: State) -> Reference:
        """Return the reference, turned to the vehicle's heading and turning with it."""
        turn_rate = rotate(state.attitude, state.rate)[2]
        return dragged_along(reference, state, 0.0)._replace(rate=(0.0, 0.0, turn_rate))

    def braking(self, leaned: Reference) -> Reference:
        """Return a reference that asks for no yaw rate. Its other rates follow the turn."""
        return leaned._replace(rate=(leaned.rate[0], leaned.rate[1], 0.0))

    def steady_force(self, dt: float, of_rotors: Vector, turn_rate: float) -> Vector:
        """Take the body force that the rotors give, and return the part to lean against.

        `turn_rate` is that about the vertical, in rad/s.
        """
        change = subtract(of_rotors, self._steady_force)
        self._steady_force = add(self._steady_force, change, dt / (dt + _STEADY_TIME))
        fast = (turn_rate / _FAST_TURN) ** 2
        return scale(self._steady_force, 1.0 / (1.0 + fast * fast))

    def share_in_the_air(self, lift: float) -> float:
        """Return how much lean is allowed, from 0 to 1, given the lift and any measured push in N.

        On one leg, a vehicle that holds its lean is close to tipping over.
        """
        share = (lift / self._weight - _ON_THE_GROUND) / (_IN_THE_AIR - _ON_THE_GROUND)
        return clamp(share, 0.0, 1.0)
