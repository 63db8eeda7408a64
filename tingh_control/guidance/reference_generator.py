"""The reference: a planned path, or a smooth way to a goal or along a stream."""

from math import pi, radians, remainder, tau
from typing import NamedTuple

from tingh_control.guidance.mission import Mission
from tingh_control.guidance.smoother import Smoother
from tingh_control.guidance.trajectories import STILL, Motion, to_reference
from tingh_control.model.branches import safe_branch
from tingh_control.model.euler import to_euler
from tingh_control.model.lut import Lut
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import ZERO, Vector, add, limit, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Reference, State

_SHARE_OF_POLYTOPE = 0.5  # the rest is left for feedback and disturbances
_SOON = 0.3  # s after the thrust ramp, by which the poses should show a rise
_LIFT = 0.025  # m: smoothed, a tenth of this is flown by then


def acceleration_limit(settings: Settings, lut: Lut) -> float:
    """Return the limit set by the user, or by the largest ball around the hover force."""
    safe = safe_branch(lut, settings.selector).lut
    ball = float(safe.margins((0.0, 0.0, lut.airframe.weight)).max())
    allowed = _SHARE_OF_POLYTOPE * ball / lut.airframe.mass
    return max(min(settings.supervisor.max_acceleration, allowed), 0.01)


class Plan(NamedTuple):
    """What the guidance is doing: a mission from a time on, or else heading for a target."""

    mission: Mission | None
    time: float
    target: Motion
    angles: Motion


class ReferenceGenerator:
    """Makes the reference: a smooth way to any target, within the vehicle's limits.

    It has two smoothers, one for position and one for roll, pitch and yaw.
    On a mission they hold only the offset from its path, so the path is flown as planned.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        limits = settings.supervisor
        self.max_speed, self.max_acceleration = limits.max_speed, acceleration_limit(settings, lut)
        self.max_turn_rate = radians(limits.max_turn_rate_deg)
        self._position = Smoother(self.max_speed, self.max_acceleration)
        self._angles = Smoother(self.max_turn_rate, 2.0 * self.max_turn_rate)
        self.reset(State())

    def reset(self, state: State) -> None:
        """Be at rest where the vehicle is."""
        self.position, self.angles = Motion(state.position), Motion(to_euler(state.attitude))
        self.mission: Mission | None = None
        self.mission_time = 0.0
        self._position.motion, self._angles.motion = self.position, self.angles
        self.target, self.target_angles = self.position, self.angles
        self._speed: float | None = None
        self._is_tracking = self._is_pinned = False

    @property
    def plan(self) -> Plan:
        """What `resume` takes."""
        return Plan(self.mission, self.mission_time, self.target, self.target_angles)

    @property
    def distance_left(self) -> float:
        """Metres plus radians from the reference to its target."""
        turn = norm(subtract(self.target_angles.value, self.angles.value))
        return norm(subtract(self.target.value, self.position.value)) + turn

    def resume(self, plan: Plan) -> None:
        """Go on from where a plan was left."""
        if plan.mission:
            self.fly(plan.mission, plan.time)
        else:
            self.go_to(plan.target, plan.angles)

    def fly(self, mission: Mission, time: float = 0.0) -> None:
        """Join a mission's path at a time of it."""
        self.mission, self.mission_time = mission, time
        angles = mission.angles.at(time)
        self._position.motion = self.position.minus(mission.position_at(time))
        self._angles.motion = self.angles.minus(angles._replace(value=self._nearest(angles.value)))
        self.target = self.target_angles = STILL
        self._is_tracking = False

    def go_to(
        self, target: Motion, angles: Motion | None = None, speed: float | None = None
    ) -> None:
        """Head for a target. Without angles: level, at the yaw last aimed for."""
        self._leave_mission()
        angles = angles or Motion((0.0, 0.0, self.target_angles.value[2]))
        self.target, self._speed, self._is_tracking = target, speed, False
        self.target_angles = Motion(self._nearest(angles.value), angles.rate)

    def follow(self, reference: Reference) -> None:
        """Head for one point of a stream, which is taken to move on as it does now."""
        yaw_rate = rotate(reference.attitude, reference.rate)[2]
        position = Motion(reference.position, reference.velocity, reference.acceleration)
        self.go_to(position, Motion(to_euler(reference.attitude), (0.0, 0.0, yaw_rate)))

    def track(self, position: Motion, angles: Motion) -> None:
        """Head for one point of a script's stream, and follow it more tightly than a goal."""
        self.go_to(position, angles)
        self._is_tracking = True

    def stop_turning(self) -> None:
        """Bring the attitude to rest as it is, without levelling."""
        self._leave_mission()
        self.target_angles = Motion(self._angles.stopping_point())

    def raise_slow_start(self, least_rise: float) -> None:
        """Lift a mission by a few millimetres, if it does not soon rise by `least_rise`, in m.

        The poses then show a sound vehicle rising before it has to be probed with a pulse.
        """
        if not self.mission:
            return
        self.target = STILL
        if least_rise > 0.0:
            first, soon = (self.mission.position_at(time).value[2] for time in (0.0, _SOON))
            if soon - first < least_rise:
                self.target = Motion((0.0, 0.0, _LIFT))

    def hold(self) -> None:
        """Brake, level, and stay."""
        self._leave_mission()
        yaw = self._angles.stopping_point()[2]
        self.go_to(Motion(self._position.stopping_point()), Motion((0.0, 0.0, yaw)))

    def stopping_point(self, position: Vector, velocity: Vector) -> Vector:
        """Return where `hold` would end, from a position and a velocity."""
        return self._position.stopping_point(Motion(position, limit(velocity, self.max_speed)))

    def place(self, motion: Motion, angles: Motion | None = None) -> None:
        """Put the reference somewhere, without smoothing. The next step moves on from there."""
        self.position = self.target = self._position.motion = motion
        if angles:
            self.angles = self.target_angles = self._angles.motion = angles

    def pin(self, motion: Motion) -> None:
        """Do the same, and have the next step return this very motion."""
        self.place(motion)
        self._is_pinned = True

    def step(self, dt: float) -> Reference:
        """Advance by dt seconds."""
        if self._is_pinned:
            self._is_pinned = False
        elif self._is_tracking:
            self.position = self._position.track(dt, self.target)
        else:
            self.position = self._position.step(dt, self.target, self._speed)
        self.angles = self._angles.step(dt, self.target_angles)
        if self.mission:
            self.mission_time += dt
            self.position = self.mission.position_at(self.mission_time).plus(self.position)
            self.angles = self.mission.angles.at(self.mission_time).plus(self.angles)
        else:
            self.target = _moved(self.target, dt)
            self.target_angles = _moved(self.target_angles, dt)
        return to_reference(self.position, self.angles)

    def _leave_mission(self) -> None:
        if self.mission:
            self.mission = None
            self._position.motion, self._angles.motion = self.position, self.angles
            self.target_angles = Motion(self.angles.value)

    def _nearest(self, angles: Vector) -> Vector:
        yaw = self.angles.value[2]
        if abs(angles[2] - yaw) <= pi:
            return angles
        return angles[0], angles[1], yaw + remainder(angles[2] - yaw, tau)


def _moved(target: Motion, dt: float) -> Motion:
    if target.rate == ZERO:
        return target
    value, rate, acceleration = target.value, target.rate, target.acceleration
    return Motion(add(value, rate, dt), add(rate, acceleration, dt), acceleration)
