"""The monitors of a take-off: whether the vehicle answers its commands as it should."""

from math import hypot

from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import ZERO, Vector, add, dot, norm, subtract
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.events import Event, Events
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Command, Imu, Mocap, Reference, State
from tingh_control.supervision.health import Health
from tingh_control.supervision.lift_off import ImuClimb, LiftOffProbe, ProbeStage
from tingh_control.supervision.swap_detector import SwapDetector, dither

_NOTHING = "thrust moves nothing; check the propellers, and which body MoCap tracks"
_UNSEEN = "thrust moves nothing in MoCap, yet the IMU feels a climb; check which body MoCap tracks"
_NO_POSES = "MoCap gave no poses to show the lift-off"

_SMOOTHING = 0.04  # s, on the height: it halves the noise of the poses
_RISING = 0.04  # m/s: the least climb that the noise of the poses does not mimic
_IMU_LEAD = 0.06  # s, beyond MoCap's latency, by which the IMU may measure a climb sooner
_POSE_LIFE = 3.5  # periods without an accepted pose, after which the states are coasted
_LEAST_RISE = 0.0019  # m: a climb of 1 m in 5 s begins just briskly enough
_LEAST_RISE_ON_POSES = 0.004  # m: with poses alone, noise can hold the vehicle back by 2 mm
_ALOFT = 0.01  # m: the legs have stretched, and the feet are free
_MOVED = 0.02  # m of height that count as progress: more than a nudge gives a parked body
_RISEN = 0.1  # m: thrust has moved the vehicle, unless the poses take half of that back
_DUE_SPEED = 0.12  # m/s that any vehicle would have gained, under more thrust than it can need
_AHEAD = 0.15  # s for which a turn is taken to go on, since the motors need that long to stop it
_PROVEN_HEIGHT = 0.6  # m: a vehicle that has come so high in control has no wrong sign
_PROVEN_TIME = 1.5  # s of following the reference in the air, which show the same
_SWAP_TIME = 3.0  # s in the air, by which the mildest swap of two motors has shown
_LONGEST = 15.0  # s after the ramp: the checks end even on a mission that never climbs


class TakeoffMonitor:
    """Finds a wrong set-up while the vehicle is still low enough for its motors to be cut.

    It raises `NO_LIFT_OFF` if MoCap tracks another body, `WRONG_WAY` if a sign is wrong, and
    `MOTORS_SWAPPED`. It is made at the start of the thrust ramp, and dropped once it `is_over`.
    """

    def __init__(self, settings: Settings, health: Health, start: Vector) -> None:
        self._airframe, self._health, self._start = Airframe(settings.airframe), health, start
        self._probe = LiftOffProbe(settings)
        self._imu_climb, self._swaps = ImuClimb(), SwapDetector(settings)
        motor, latency = settings.motor, settings.mocap.latency
        self._pose = Timer(_POSE_LIFE / settings.mocap.rate)
        self._pose_gap = Timer(motor.delay + motor.time_constant + latency + _AHEAD, NEVER)
        self._unseen_climb = Timer(latency + _IMU_LEAD)
        self._overdue = Timer(motor.delay + motor.time_constant + latency)
        self._age, self._aloft = Timer(_LONGEST), Timer(_SWAP_TIME)
        self._followed = Timer(_PROVEN_TIME)
        self._height = self._shown_height = self._climb = 0.0
        self._peak = self._mark = self._due_speed = 0.0
        self._has_only_poses = not (settings.imu.enabled or settings.mocap.velocities)
        self._has_imu = settings.imu.enabled
        self._pose_height: float | None = None
        self.is_early = True
        """Whether the vehicle has yet to show that it follows its reference."""

    @property
    def is_over(self) -> bool:
        """Whether there is nothing more to watch for."""
        return self._age.has_run_out or (self._aloft.has_run_out and not self.is_early)

    @property
    def least_rise(self) -> float:
        """Metres that the reference should rise at once, to spare a sound vehicle the pulse."""
        if self._probe.is_over:
            return 0.0
        return _LEAST_RISE_ON_POSES if self._has_only_poses else _LEAST_RISE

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

    def on_pose(self, pose: Mocap) -> None:
        """Take a pose that the estimator has accepted."""
        self._pose_height = pose.position[2] - self._start[2]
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
        # A stopped rotor explains any wrong motion, and the vehicle lands on five.
        has_six_rotors = not self._health.stopped_rotor.number
        if rotors := self._swaps.step(dt, state, command, is_aloft and has_six_rotors):
            events[Event.MOTORS_SWAPPED] = rotors
        if not self.is_early:
            return
        if cause := self._why_no_lift_off(dt, command, height, aimed):
            events[Event.NO_LIFT_OFF] = cause
        if has_six_rotors and (verb := self._wrong_way(state, reference, command)):
            events[Event.WRONG_WAY] = verb

    @property
    def _is_coasting(self) -> bool:
        """An estimator that never tells measured states from coasted ones is taken at its word."""
        return self._pose_height is not None and self._pose.has_run_out

    def _keep_time(self, dt: float, height: float, aimed: float, is_ramping: bool) -> None:
        # The climb is not the state's velocity, which an IMU may have given.
        self._climb = (height - self._height) / (_SMOOTHING + dt)
        self._height += self._climb * dt
        # An IMU rises with the true vehicle, and lifts the state by up to 2 cm for a moment. So
        # with an IMU, only the poses themselves can show the probe that they are this vehicle's.
        shown = self._pose_height if self._has_imu and self._pose_height is not None else height
        self._shown_height += (shown - self._shown_height) / (_SMOOTHING + dt) * dt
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
        if seen > _PROVEN_HEIGHT or self._followed.has_run_out:
            self.is_early = False

    def _why_no_lift_off(self, dt: float, command: Command, height: float, aimed: float) -> str:
        airframe, probe = self._airframe, self._probe
        lift = airframe.wrench(command.allocation_angle, command.rotor_speeds)[2] / airframe.weight
        has_risen = self._peak > _RISEN and height > 0.5 * self._peak
        seems_stuck = not has_risen and not self._is_coasting and self._climb < _RISING
        imu_shows_climb = self._imu_climb.step(dt, lift, self._climb)
        if self._unseen_climb.has_lasted(imu_shows_climb and seems_stuck, dt):
            return _UNSEEN
        if not probe.is_over:
            probe.step(dt, self._shown_height, lift, not self._is_coasting)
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
        self._due_speed += max(lift / thresholds.MAX_LIFT_OFF_THRUST - 1.0, 0.0) * GRAVITY * dt
        return self._overdue.has_lasted(self._due_speed > _DUE_SPEED, dt)

    def _has_weak_rotor(self, command: Command) -> bool:
        """Tell whether a rotor is at full speed just to keep the vehicle level.

        It then drifts for lack of thrust, and the shortfall lands it more gently than a cut would.
        """
        airframe, speeds = self._airframe, command.rotor_speeds
        _, _, _, roll, pitch, _ = airframe.wrench(command.allocation_angle, speeds)
        large_moment = thresholds.MAX_TRIM_MOMENT * airframe.weight * airframe.settings.arm_length
        return airframe.has_rotor_at_full_speed(speeds) and hypot(roll, pitch) > large_moment

    def _wrong_way(self, state: State, reference: Reference, command: Command) -> str:
        """Return "moves" or "turns" if the vehicle does so the wrong way."""
        x, y, z = subtract(state.position, reference.position)
        error = x, y, min(z, 0.0)  # a light vehicle may well rise early
        is_astray = norm(error) > thresholds.ASTRAY_DISTANCE
        is_fleeing = dot(state.velocity, error) > thresholds.FLEEING_SPEED * norm(error)
        if is_astray and is_fleeing and not self._has_weak_rotor(command):
            return "moves"
        turned = log(between(reference.attitude, state.attitude))
        # The turn that a wrong IMU began does not go on once that has been dropped.
        ahead = 0.0 if self._health.has_fault(topics.IMU) else _AHEAD
        roll, pitch, yaw = add(turned, subtract(state.rate, reference.rate), ahead)
        is_tilted = hypot(roll, pitch) > thresholds.MAX_TAKE_OFF_TILT
        return "turns" if is_tilted or abs(yaw) > thresholds.MAX_TAKE_OFF_YAW else ""
