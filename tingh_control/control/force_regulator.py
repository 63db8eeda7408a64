"""What the controller expects of a wall, in place of cancelling the measured wrench."""

from math import cos, pi, sqrt

from tingh_control.control.friction import Friction
from tingh_control.model.airframe import Airframe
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
from tingh_control.signals.values import ContactPhase, Flight, Reference, State

PRESSING = (ContactPhase.PRESS, ContactPhase.RELEASE)
_OFF_THE_WALL = (ContactPhase.TRANSIT, ContactPhase.ALIGN, ContactPhase.RETREAT)

_INTEGRAL_GAIN = 1.5  # 1/s: far below the frequency at which the tool bounces
_INTEGRAL_SHARE = 0.3  # of the command at most: enough for the error of the thrust coefficient
_BACKGROUND_TIME = 1.0  # s in which the force in free flight is learnt, so that gusts average out
_LARGEST_SURPRISE = 1.5  # N, scaled: more than this is a bump, which must not become background
_MOMENT_TIME = 0.15  # s: slower than the tool's bounce, whose moment must not be cancelled
_LEAD = 2.0  # times the measured force: the push then grows quickly, but only against a wall
_SURE_SHARE = 0.25  # of the command: a dead sensor's noise stays below this
_USUAL_MISMATCH = 0.2  # of the command: the integral deals with less, and more quietly
_MISMATCH_TIME = 0.2  # s over which that is averaged, so that a bounce does not count
_SETTLING_TIME = 1.0  # s after the touch, in which the force is still building up
_LEAST_DAMPING = 0.3  # of the gains' own: some must stay, in case the tip leaves the wall


class ForceRegulator:
    """Presses the tool against a wall with the commanded force.

    Cancelling a stiff wall's measured reaction would add it to the push each sample, and run away.
    So in a contact task only a slowly learnt background force is cancelled. On the wall, the
    push is the command plus an integral of its error. It never leads the measured force by
    much, so if the wall gives way or was never there, the vehicle creeps and does not lunge.
    A disturbance that is too large for the integral is left to the disturbance observer.
    """

    def __init__(self, settings: Settings) -> None:
        self._tip = settings.tool.tip
        self._largest_surprise = _LARGEST_SURPRISE * Airframe(settings.airframe).force_scale
        damping = settings.airframe.mass * max(settings.gains.position_d[:2])
        self._creep = damping * settings.contact.approach_speed
        self._tool_frequency = sqrt(settings.tool.stiffness / settings.airframe.mass)  # rad/s
        self.reset()

    def reset(self) -> None:
        """Forget the wall."""
        self._background_world: Vector | None = None
        self._other_moment: Vector = ZERO
        self._integral = self._command = self._normal_force = self._mismatch = 0.0
        self._friction, self._settling = Friction(), Timer(_SETTLING_TIME)
        self.surprise = NO_WRENCH
        """What the wall does beyond what is cancelled."""

    def step(
        self,
        dt: float,
        flight: Flight,
        state: State,
        reference: Reference,
        external: Wrench,
        is_measured: bool,
    ) -> Wrench:
        """Return the body wrench to cancel, given the external one from a sensor or an observer."""
        attitude, normal = state.attitude, flight.contact_normal
        force_world = rotate(attitude, force_of(external))
        if self._background_world is None:
            self._background_world, self._other_moment = force_world, moment_of(external)
        elif flight.contact_phase in _OFF_THE_WALL:
            change = limit(subtract(force_world, self._background_world), self._largest_surprise)
            self._background_world = add(self._background_world, change, dt / _BACKGROUND_TIME)
        touch = subtract(force_world, self._background_world)
        touch_body = unrotate(attitude, touch)
        self._learn_other_moment(dt, touch_body, moment_of(external), is_measured)
        push = self._push(dt, flight, dot(touch, normal))
        is_settled = self._settling.has_lasted(flight.contact_phase in PRESSING, dt)
        mismatch = self._normal_force - push if is_settled else 0.0
        self._mismatch += (mismatch - self._mismatch) * dt / (dt + _MISMATCH_TIME)
        drag = self._drag(dt, normal, state, reference, touch) if push else ZERO
        reaction = unrotate(attitude, scale(add(normal, drag), push))
        surprise = limit(subtract(touch_body, reaction), self._largest_surprise)
        self.surprise = applied(surprise, self._tip) if push else NO_WRENCH
        force = add(unrotate(attitude, self._background_world), reaction)
        return joined(force, add(self._other_moment, cross(self._tip, reaction)))

    @property
    def is_disturbed(self) -> bool:
        """Whether the wall is surely touched, but with a force that the push does not explain."""
        is_pressing = self._normal_force > _SURE_SHARE * self._command > 0.0
        return is_pressing and abs(self._mismatch) > _USUAL_MISMATCH * self._command

    def with_less_damping(self, state: State, normal: Vector, lag: float) -> State:
        """Return the state with less speed along the normal, while a sprung tool is pressed.

        At the tool's frequency, damping that comes `lag` seconds late is little but noise.
        """
        if self._normal_force < 0.5 * self._command:
            return state
        late = min(self._tool_frequency * lag, 0.5 * pi)
        useless = 1.0 - max(cos(late) ** 2, _LEAST_DAMPING)
        velocity = add(state.velocity, normal, -useless * dot(state.velocity, normal))
        return State(state.position, state.attitude, velocity, state.rate)

    def _learn_other_moment(
        self, dt: float, touch: Vector, moment: Vector, is_measured: bool
    ) -> None:
        """Follow the moment that the touch does not explain, as from a tool that is misplaced."""
        of_touch, unknown = cross(self._tip, touch), subtract(moment, self._other_moment)
        # An observer's force may be a gust: only as much is at the tip as its moment shows.
        share = 1.0 if is_measured else dot(unknown, of_touch) / (dot(of_touch, of_touch) + 1e-9)
        change = add(unknown, of_touch, -clamp(share, 0.0, 1.0))
        self._other_moment = add(self._other_moment, change, dt / (dt + _MOMENT_TIME))

    def _drag(
        self, dt: float, normal: Vector, state: State, reference: Reference, touch: Vector
    ) -> Vector:
        """Return the force along the wall that is expected for each newton of push."""
        wanted = add(reference.position, rotate(reference.attitude, self._tip))
        tip = add(state.position, rotate(state.attitude, self._tip))
        is_pressed = self._normal_force > 0.5 * self._command > 0
        measured = scale(touch, 1.0 / self._normal_force) if is_pressed else None
        swing = rotate(reference.attitude, cross(reference.rate, self._tip))
        velocity = add(reference.velocity, swing)
        return self._friction.step(dt, normal, velocity, subtract(wanted, tip), measured)

    def _push(self, dt: float, flight: Flight, normal_force: float) -> float:
        """Return the force in N to press with, given the measured one along the normal."""
        command, is_steady = flight.contact_force, flight.contact_force == self._command
        self._command, self._normal_force = command, normal_force
        if flight.contact_phase not in PRESSING:
            self._integral = 0.0
            return 0.0
        ceiling = self._creep + _LEAD * max(normal_force, 0.0)
        if is_steady and command + self._integral < ceiling:
            self._integral += _INTEGRAL_GAIN * dt * (command - normal_force)
        bound = _INTEGRAL_SHARE * command
        self._integral = clamp(self._integral, -bound, bound)
        return min(command + self._integral, ceiling)


def without_push(wrench: Wrench, normal: Vector) -> Wrench:
    """Return a wrench less any force out of a wall. To cancel that would be to lean into it."""
    force = force_of(wrench)
    return joined(add(force, normal, -max(dot(force, normal), 0.0)), moment_of(wrench))
