"""What the controller expects of a wall, in place of cancelling the measured wrench."""

from math import cos, pi, sqrt

from tingh_control.control.friction import Friction
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    Wrench,
    add,
    applied,
    clamp,
    cross,
    dot,
    force_of,
    joined,
    limit,
    moment_of,
    scale,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Flight, Phase, Reference, State

PRESSING = (Phase.PRESS, Phase.RELEASE)

_INTEGRAL_GAIN = 1.5  # 1/s
_INTEGRAL_SHARE = 0.3  # of the command, at most
_BACKGROUND_TIME = 1.0  # s
_LARGEST_SURPRISE = 1.5  # N: more than this is a bump, which must not become background
_MOMENT_TIME = 0.15  # s
_LEAD = 2.0  # the push may be this many times the force that is felt
_SURE_SHARE = 0.25  # of the command: a dead sensor's noise stays below this
_USUAL_MISMATCH = 0.2  # of the command: the integral deals with less, and more quietly
_MISMATCH_TIME = 0.2  # s over which that is averaged
_SETTLING_TIME = 1.0  # s after the touch, in which the force is still building up
_LEAST_DAMPING = 0.3  # of the gains' own


class ForceRegulator:
    """Cancelling a stiff wall's reaction adds it to the push each sample, and runs away.

    In a contact task, only a slowly learnt background force is cancelled. On the wall, the
    push is the command plus an integral of its error. It never leads the force that is felt by
    much, so if the wall gives way or was never there, the vehicle creeps and does not lunge.
    A disturbance that is too large for the integral is left to the disturbance observer.
    """

    def __init__(self, settings: Settings) -> None:
        self._tip = settings.tool.tip
        damping = settings.airframe.mass * max(settings.gains.position_d[:2])
        self._creep = damping * settings.contact.approach_speed
        # At the frequency of a sprung tool, damping that comes late is little but noise.
        frequency = sqrt(settings.tool.stiffness / settings.airframe.mass)
        late = min(frequency * (settings.motor.delay + settings.motor.time_constant), 0.5 * pi)
        self._useless_damping = 1.0 - max(cos(late) ** 2, _LEAST_DAMPING)
        self.reset()

    def reset(self) -> None:
        """Forget the wall."""
        self._background_world: Vector | None = None
        self._other_moment: Vector = ZERO
        self._integral = self._command = self._felt = self._mismatch = 0.0
        self._friction, self._settling = Friction(), Timer(_SETTLING_TIME)
        self.surprise = NO_WRENCH
        """What the wall does beyond what is cancelled."""

    def step(
        self,
        dt: float,
        flight: Flight,
        state: State,
        reference: Reference,
        measured: Wrench,
        is_felt: bool,
    ) -> Wrench:
        """Return the body wrench to cancel."""
        attitude, normal = state.attitude, flight.contact_normal
        force_world = rotate(attitude, force_of(measured))
        if self._background_world is None:
            self._background_world, self._other_moment = force_world, moment_of(measured)
        elif flight.contact_phase in (Phase.TRANSIT, Phase.ALIGN, Phase.RETREAT):
            change = limit(subtract(force_world, self._background_world), _LARGEST_SURPRISE)
            self._background_world = add(self._background_world, change, dt / _BACKGROUND_TIME)
        touch = subtract(force_world, self._background_world)
        # The moment of the touch is fed forward below. What is measured beyond it, as from a
        # tool that is not where it is said to be, is cancelled more slowly.
        of_touch = cross(self._tip, unrotate(attitude, touch))
        shown = subtract(moment_of(measured), self._other_moment)
        # An observer's force may be a gust: only as much is at the tip as its moment shows.
        share = 1.0 if is_felt else dot(shown, of_touch) / (dot(of_touch, of_touch) + 1e-9)
        change = add(shown, of_touch, -clamp(share, 0.0, 1.0))
        self._other_moment = add(self._other_moment, change, dt / (dt + _MOMENT_TIME))
        push = self._push(dt, flight, dot(touch, normal))
        is_settled = self._settling.has_lasted(flight.contact_phase in PRESSING, dt)
        mismatch = self._felt - push if is_settled else 0.0
        self._mismatch += (mismatch - self._mismatch) * dt / (dt + _MISMATCH_TIME)
        drag = ZERO
        if push:
            wanted = add(reference.position, rotate(reference.attitude, self._tip))
            tip = add(state.position, rotate(attitude, self._tip))
            felt = scale(touch, 1.0 / self._felt) if self._felt > 0.5 * self._command > 0 else None
            drag = self._friction.step(dt, normal, reference.velocity, subtract(wanted, tip), felt)
        reaction = unrotate(attitude, scale(add(normal, drag), push))
        surprise = limit(subtract(unrotate(attitude, touch), reaction), _LARGEST_SURPRISE)
        self.surprise = applied(surprise, self._tip) if push else NO_WRENCH
        force = add(unrotate(attitude, self._background_world), reaction)
        return joined(force, add(self._other_moment, cross(self._tip, reaction)))

    @property
    def is_disturbed(self) -> bool:
        """Whether the wall is surely felt, but with a force that the push does not explain."""
        is_pressing = self._felt > _SURE_SHARE * self._command > 0.0
        return is_pressing and abs(self._mismatch) > _USUAL_MISMATCH * self._command

    def to_damp(self, state: State, normal: Vector) -> State:
        """Return the state with less speed along the normal, while a sprung tool is pressed."""
        if self._felt < 0.5 * self._command:
            return state
        speed = dot(state.velocity, normal)
        velocity = add(state.velocity, normal, -self._useless_damping * speed)
        return State(state.position, state.attitude, velocity, state.rate)

    def _push(self, dt: float, flight: Flight, felt: float) -> float:
        command, steady = flight.contact_force, flight.contact_force == self._command
        self._command, self._felt = command, felt
        if flight.contact_phase not in PRESSING:
            self._integral = 0.0
            return 0.0
        ceiling = self._creep + _LEAD * max(felt, 0.0)
        if steady and command + self._integral < ceiling:
            self._integral += _INTEGRAL_GAIN * dt * (command - felt)
        self._integral = clamp(
            self._integral, -_INTEGRAL_SHARE * command, _INTEGRAL_SHARE * command
        )
        return min(command + self._integral, ceiling)


def without_push(wrench: Wrench, normal: Vector) -> Wrench:
    """Return it less any force out of a wall: to cancel that would be to lean into the wall."""
    force = force_of(wrench)
    return joined(add(force, normal, -max(dot(force, normal), 0.0)), moment_of(wrench))
