"""The monitors of a take-off: whether the vehicle answers its commands as it should."""

from math import hypot, inf

from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import ZERO, Vector, add, dot, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Command, Imu, Reference, State
from tingh_control.supervision import thresholds
from tingh_control.supervision.events import Event, Events
from tingh_control.supervision.health import Health
from tingh_control.supervision.lift_off import ImuClimb, LiftOffProbe, ProbeStage
from tingh_control.supervision.swap_detector import SwapDetector, dither

_NOTHING = "thrust moves nothing; check the propellers, and which body MoCap tracks"
_UNSEEN = "thrust moves nothing in MoCap, yet the IMU feels a climb; check which body MoCap tracks"
_NO_POSES = "MoCap gave no poses to show the lift-off"

_SMOOTHING = 0.04  # s, on the height
_RISING = 0.04  # m/s: the least climb that the noise of the poses does not mimic
_IMU_LEAD = 0.06  # s, beyond MoCap's latency, by which the IMU may feel a climb sooner
_POSE_LIFE = 3.5  # periods without a measured state, after which the states are coasted
_ALOFT = 0.01  # m: the legs have stretched, and the feet are free
_MOVED = 0.02  # m of height that count as progress
_RISEN = 0.1  # m: thrust has moved the vehicle, unless the poses take half of that back
_HEAVIEST = 1.45  # lift, as a share of the file's weight, that must raise any vehicle
_DUE_SPEED = 0.12  # m/s that such a vehicle would have gained under more lift than that
_AHEAD = 0.15  # s for which a turn is taken to go on, since the motors need that long to stop it
_HIGH, _LONG = 0.6, 1.5  # m, or s of following the reference, at which the first moments are over
_SWAP_TIME = 3.0  # s in the air, by which the mildest swap of two motors has shown
_LONGEST = 15.0  # s after the ramp, for a mission that never climbs


class TakeoffWatch:
    """It is made at the start of the thrust ramp, and dropped once it `is_over`."""

    def __init__(self, settings: Settings, health: Health, start: Vector) -> None:
        self._airframe, self._health, self._start = Airframe(settings.airframe), health, start
        self._probe = LiftOffProbe(settings)
        self._imu_climb, self._swaps = ImuClimb(), SwapDetector(settings)
        motor, latency = settings.motor, settings.mocap.latency
        self._pose = Timer(_POSE_LIFE / settings.mocap.rate)
        self._pose_gap = Timer(motor.delay + motor.time_constant + latency + _AHEAD, inf)
        self._unseen_climb = Timer(latency + _IMU_LEAD)
        self._overdue = Timer(motor.delay + motor.time_constant + latency)
        self._age, self._followed, self._aloft = Timer(_LONGEST), Timer(_LONG), Timer(_SWAP_TIME)
        self._height = self._climb = self._peak = self._mark = self._due_speed = 0.0
        self._has_only_poses = not (settings.imu.enabled or settings.mocap.velocities)
        self._hears_poses = False
        self.is_early = True
        """Whether the vehicle has yet to show that it follows its reference."""

    @property
    def is_over(self) -> bool:
        """Whether there is nothing more to watch for."""
        return self._age.has_run_out or (self._aloft.has_run_out and not self.is_early)

    @property
    def awaits_lift_off(self) -> bool:
        """Whether the poses have yet to show that they are this vehicle's."""
        return not self._probe.is_over

    def shaped(self, reference: Reference, is_planned: bool) -> Reference:
        """Return the reference with what the tests add to its acceleration.

        A mission that `is_planned` is flown as written as far as possible. It climbs gently, so
        a swap shows in time without the dither, unless there are only poses to show it.
        """
        extra = 0.0, 0.0, self._probe.extra_acceleration
        needs_dither = self._has_only_poses or not is_planned
        if needs_dither and self.is_early and _ALOFT < self._height < thresholds.CUT_HEIGHT:
            extra = add(extra, dither(self._age.elapsed))
        if extra == ZERO:
            return reference
        return reference._replace(acceleration=add(reference.acceleration, extra))

    def on_imu(self, imu: Imu) -> None:
        """Take a sample of any IMU."""
        self._imu_climb.take(imu)

    def on_pose(self) -> None:
        """Note that MoCap has corrected a state."""
        self._hears_poses = True
        self._pose.restart()

    def step(
        self,
        events: Events,
        dt: float,
        state: State,
        reference: Reference,
        command: Command,
        is_ramping: bool,
    ) -> None:
        """Take a state, with the reference and the command before it, and add their events."""
        height, aimed = state.position[2] - self._start[2], reference.position[2] - self._start[2]
        self._keep_time(dt, height, aimed, is_ramping)
        is_aloft = not is_ramping and height > _ALOFT and not self._is_coasting
        if rotors := self._swaps.step(dt, state, command, is_aloft):
            events[Event.MOTORS_SWAPPED] = rotors
        if not self.is_early:
            return
        if cause := self._why_no_lift_off(dt, command, height, aimed):
            events[Event.NO_LIFT_OFF] = cause
        if verb := self._wrong_way(state, reference):
            events[Event.WRONG_WAY] = verb

    @property
    def _is_coasting(self) -> bool:
        """An estimator that never tells measured states from coasted ones is taken at its word."""
        return self._hears_poses and self._pose.has_run_out

    def _keep_time(self, dt: float, height: float, aimed: float, is_ramping: bool) -> None:
        # The climb is not the state's velocity, which an IMU may have given.
        self._climb = (height - self._height) / (_SMOOTHING + dt)
        self._height += self._climb * dt
        self._pose.advance(dt)
        self._pose_gap.has_lasted(not self._is_coasting, dt)
        if is_ramping:
            return
        self._age.advance(dt)
        seen = 0.0 if self._health.is_blind else height
        self._peak = max(self._peak, height)
        if seen > _MOVED:
            self._aloft.advance(dt)
            self._followed.advance(dt if aimed - seen < thresholds.ASTRAY_DISTANCE else 0.0)
        if seen > _HIGH or self._followed.has_run_out:
            self.is_early = False

    def _why_no_lift_off(self, dt: float, command: Command, height: float, aimed: float) -> str:
        airframe, probe = self._airframe, self._probe
        lift = airframe.wrench(command.allocation_angle, command.rotor_speeds)[2] / airframe.weight
        has_risen = self._peak > _RISEN and height > 0.5 * self._peak
        seems_stuck = not has_risen and not self._is_coasting and self._climb < _RISING
        feels_climb = self._imu_climb.step(dt, lift)
        if self._unseen_climb.has_lasted(feels_climb and seems_stuck, dt):
            return _UNSEEN
        if not probe.is_over:
            probe.step(dt, self._height, lift, not self._is_coasting)
            if probe.stage == ProbeStage.FAILED:
                return _NOTHING if self._pose_gap.has_run_out else _NO_POSES
            return ""
        if probe.has_pulsed:  # the poses have answered the pulse, which no other body does
            return ""
        is_overdue = self._is_climb_overdue(dt, height, lift)
        return _NOTHING if is_overdue and seems_stuck and aimed > height else ""

    def _is_climb_overdue(self, dt: float, height: float, lift: float) -> bool:
        """Tell whether the vehicle stays put under a lift that raises any. This finds a wrong
        body that was nudged just as the probe looked at it."""
        if height > self._mark + _MOVED:
            self._mark, self._due_speed = height, 0.0
        self._due_speed += max(lift / _HEAVIEST - 1.0, 0.0) * GRAVITY * dt
        return self._overdue.has_lasted(self._due_speed > _DUE_SPEED, dt)

    def _wrong_way(self, state: State, reference: Reference) -> str:
        """Return "moves" or "turns" if the vehicle does so the wrong way."""
        x, y, z = subtract(state.position, reference.position)
        error = x, y, min(z, 0.0)  # a light vehicle may well rise early
        is_astray = norm(error) > thresholds.ASTRAY_DISTANCE
        if is_astray and dot(state.velocity, error) > thresholds.FLEEING_SPEED * norm(error):
            return "moves"
        turned = log(between(reference.attitude, state.attitude))
        # The turn that a wrong IMU began does not go on once that has been dropped.
        ahead = 0.0 if self._health.is_doubted(topics.IMU) else _AHEAD
        roll, pitch, yaw = add(turned, subtract(state.rate, reference.rate), ahead)
        is_tilted = hypot(roll, pitch) > thresholds.MAX_TAKE_OFF_TILT
        return "turns" if is_tilted or abs(yaw) > thresholds.MAX_TAKE_OFF_YAW else ""
