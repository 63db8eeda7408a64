"""Yielding to an external force like a mass on a spring and a damper."""

from math import degrees, pi, radians, sqrt

from tingh_control.guidance.bounce_guard import BounceGuard
from tingh_control.guidance.reference_generator import ReferenceGenerator
from tingh_control.guidance.trajectories import Motion
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import ZERO, Vector, add, clamp, dot, limit, norm, subtract, unit
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Compliance, State

LARGEST = 1e4
"""Of a stiffness in N/m, a damping in N s/m, or a mass in kg."""
_DAMPING_RATIO = 0.8  # by default: it hardly overshoots, and is quicker than critical damping
_LEAST_DECAY = 2.0  # 1/s, of damping over mass by default: without a spring it soon coasts to rest
_LEAST_PHASE_MARGIN = radians(20.0)  # of the spring and damper, which act through the motors' lag
_USUAL_PHASE_MARGIN = radians(38.0)  # the same, where we choose the mass
_LEAST_TOOL_DAMPING = 0.07  # of critical: with less, a bounce on the tool's spring does not die
_HEAVIER = 1.05  # from one mass that is tried to the next
_SAMPLE_DELAY = 3.0  # periods, for the estimator's lag, and for the reference's way to the rotors
_BRAKING = 4.0  # 1/s at which the speed may near its limit: slow beside the motors
_FENCE_FREQUENCY = 2.0  # rad/s of the critically damped approach to the geofence, at its most
_LEAST_FORCE = 1.0  # N, scaled: a smaller one is not something to back away from
_BACKING_SPEED = 0.1  # m/s with which it leaves: the reference then comes to rest 8 cm away
_STEADY_TIME = 0.5  # s over which the force is averaged, so that a bounce is not in it
_TRIM_GAIN = 0.7  # 1/s: slow beside the disturbance observer, whose lag it makes up for
_LARGEST_TRIM = 0.1  # m/s²: three times what a sagging battery leaves over


class Yielding:
    """Makes the vehicle move by M a + D v + K (p − p₀) = f on each axis of the world frame.

    The reference is the vehicle's own position and velocity. Its acceleration is what the rotors
    must add to that of the force itself, a − f/m, and the controller merely gives it. With M = m
    the measured force drops out, and the rotors are a plain spring and damper. With a larger M
    they also push back with a part of the force, and late, which damps a bounce on a wall. With a
    smaller M they would amplify one, so that is refused.

    A model that ran ahead of the vehicle, as in a textbook's admittance, would be stable only
    against walls that are softer than its damping divided by the motors' lag.
    """

    def __init__(
        self,
        settings: Settings,
        wanted: Compliance,
        guidance: ReferenceGenerator,
        box: tuple[Vector, Vector],
    ) -> None:
        motor, tool = settings.motor, settings.tool
        least = 2.0 * _LEAST_TOOL_DAMPING * sqrt(tool.stiffness * settings.airframe.mass)
        if tool.damping < least:
            raise RefusedError(
                f"it would bounce on a stiff wall: a tool.stiffness of {tool.stiffness:g} N/m "
                f"needs a tool.damping of {least:.1f} N s/m or more"
            )
        self._delay = motor.delay + motor.time_constant + _SAMPLE_DELAY / settings.mocap.rate
        self._own_mass, self._guidance, self._box = settings.airframe.mass, guidance, box
        self._least_force = _LEAST_FORCE * Airframe(settings.airframe).force_scale
        self._anchor, self._force, self._trim = guidance.position.value, ZERO, ZERO
        self._velocity: Vector | None = None
        self._guard, self._top_speed = BounceGuard(), guidance.max_speed
        braking = 2.0 * guidance.max_acceleration / guidance.max_speed
        self._fence_frequency = min(_FENCE_FREQUENCY, braking)
        self._axes = [self._axis(k, d, m) for k, d, m in zip(*wanted)]

    def step(self, dt: float, state: State, force_body: Vector, zero: Vector) -> None:
        """Set the reference for a state, given the external force and what it reads without one."""
        self._guard.step(dt, state)
        measured = rotate(state.attitude, subtract(force_body, zero))
        self._force = add(self._force, subtract(measured, self._force), dt / (dt + _STEADY_TIME))
        force = add(self._force, subtract(measured, self._force), self._guard.share)
        wanted = self._within_limits(self._free_acceleration(state, force), state)

        # Whatever the vehicle lacks of that acceleration in the long run is added to it.
        lacking = add(subtract(self._velocity or state.velocity, state.velocity), wanted, dt)
        self._trim = limit(add(self._trim, lacking, _TRIM_GAIN), _LARGEST_TRIM)
        self._velocity = state.velocity

        outside = add(force, rotate(state.attitude, zero))  # an observer's zero is a real force
        of_rotors = add(add(wanted, self._trim), outside, -1.0 / self._own_mass)
        x, y, z = [clamp(*each) for each in zip(state.position, self._box[0], self._box[1])]
        self._guidance.pin(Motion((x, y, z), limit(state.velocity, self._top_speed), of_rotors))

    def end(self) -> None:
        """Start to move off whatever pushes. To hold a position against a wall is to press ever
        harder."""
        here = self._guidance.position
        away = limit(self._force, _BACKING_SPEED) if norm(self._force) > self._least_force else ZERO
        self._guidance.place(Motion(here.value, add(here.rate, away)))

    def _free_acceleration(self, state: State, force: Vector) -> Vector:
        found = []
        for axis, (stiffness, damping, mass) in enumerate(self._axes):
            spring = stiffness * (state.position[axis] - self._anchor[axis])
            # The spring is that of the moment when the rotors answer.
            damper = (damping + self._delay * stiffness) * self._guard.share * state.velocity[axis]
            found.append((force[axis] - damper - spring) / mass)
        return found[0], found[1], found[2]

    def _within_limits(self, acceleration: Vector, state: State) -> Vector:
        """Return the nearest acceleration that stops inside the box, and keeps the speed limit."""
        w, found = self._fence_frequency, []
        for axis in range(3):
            place, damped = state.position[axis], 2.0 * w * state.velocity[axis]
            least, most = [w * w * (corner[axis] - place) - damped for corner in self._box]
            found.append(clamp(acceleration[axis], least, most))
        allowed, speed = (found[0], found[1], found[2]), norm(state.velocity)
        if not speed:
            return allowed
        way = unit(state.velocity)
        return add(allowed, way, min(_BRAKING * (self._top_speed - speed) - dot(allowed, way), 0.0))

    def _axis(self, stiffness: float, damping: float, mass: float) -> Vector:
        """Return the three with their defaults filled in, or refuse them."""
        if not all(0.0 <= value <= LARGEST for value in (stiffness, damping, mass)):
            raise RefusedError(f"stiffness, damping and mass must each be from 0 to {LARGEST:g}")
        if 0.0 < mass < self._own_mass:
            raise RefusedError(
                f"a mass of {mass:g} kg would be unstable against a stiff wall; give the "
                f"vehicle's own {self._own_mass:g} kg or more, or leave it out"
            )
        if not mass:
            mass = self._least_mass(stiffness, damping, _USUAL_PHASE_MARGIN)
        elif (margin := self._phase_margin(stiffness, damping, mass)) < _LEAST_PHASE_MARGIN:
            least = self._least_mass(stiffness, damping, _LEAST_PHASE_MARGIN)
            raise RefusedError(
                f"with a mass of {mass:g} kg the motors' lag leaves a phase margin of "
                f"{degrees(margin):.0f}°; give {least:.3g} kg or more, or leave it out"
            )
        return stiffness, damping or _usual_damping(stiffness, mass), mass

    def _least_mass(self, stiffness: float, damping: float, margin: float) -> float:
        """Return the least mass that has a phase margin, given in radians."""
        mass = self._own_mass
        while self._phase_margin(stiffness, damping, mass) < margin and mass < LARGEST:
            mass *= _HEAVIER
        return mass

    def _phase_margin(self, stiffness: float, damping: float, mass: float) -> float:
        """Return that of the loop (D s + K) e^(−τ s) / (M s²), in radians.

        A spring with little damping has little margin even without a lag, and rings as it was
        asked to. So this is the margin that the lag would leave of a right angle.
        """
        damping = (damping or _usual_damping(stiffness, mass)) + self._delay * stiffness
        decay, square = damping / mass, stiffness / mass
        crossover = sqrt(0.5 * decay**2 + sqrt(0.25 * decay**4 + square**2))
        return 0.5 * pi - self._delay * crossover


def _usual_damping(stiffness: float, mass: float) -> float:
    return max(2.0 * _DAMPING_RATIO * sqrt(stiffness * mass), _LEAST_DECAY * mass)
