"""Making sure, before the vehicle can be high, that MoCap tracks this very vehicle.

If MoCap tracks a parked body, the controller sees no climb and adds thrust without end. From the
poses alone that looks just like a vehicle that is heavier than its file says, and still stands.
"""

from enum import Enum, auto
from math import sqrt

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.vectors import ZERO, Vector, add, dot, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import UNSEEN_HEIGHTS
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Imu

_STRONGEST = 1.2  # times the file's thrust: the worst error of a data sheet that is allowed for
_PULSE = GRAVITY  # m/s²: it lifts a vehicle that needs 1.5 times the thrust of its file
_REACTION_STEPS = 2.0  # periods from a decision here to the command that follows it
_TIME_TO_SHOW = 0.06  # s, beyond all lags, in which the hop of such a heavy vehicle shows
# A rise must pass this many standard deviations: of the file's noise, which the smoothing about
# halves, and of the smoothed height as it was measured on the ground.
_FILE_SIGMAS, _MEASURED_SIGMAS = 3.5, 6.0
_LEAST_RISE = 0.0005  # m: even noiseless poses must show more than the frame's flexing
_STANDING_LIFT = 0.5  # of the file's weight: under this, any vehicle stands

_IMU_BIAS = 0.25  # m/s² that an accelerometer may drift as the rotors spin up
_IMU_CLIMB = 0.1  # m/s that a quiet IMU must measure: more than the legs' stretching gives
_IMU_NOISE_MARGIN = 5.0  # so that noise alone passes for a climb once in e¹⁰ tries
_IMU_NOISE_TIME = 0.2  # s over which the vibration is measured: it grows with the thrust
# As the rotors spin up, a tone of theirs passes the sample rate, and for a moment it aliases to a
# steady acceleration. It lasts 0.13 s if the tone rises by 60 Hz each second, and may be 2 RMS.
_ALIASED_TIME = 0.25  # s, times the vibration's RMS
_LEAST_REST_SAMPLES = 5  # so that one noisy sample is not taken for gravity


class ProbeStage(Enum):
    """How far the probe has come."""

    WATCHING = auto()  # → PULSING, once the imagined vehicle is some way up
    PULSING = auto()  # → WAITING, once that is as high as it may go
    WAITING = auto()  # → FAILED, once the poses have had time to show the hop
    PASSED = auto()  # from any of the three, as soon as the poses show a rise
    FAILED = auto()


class LiftOffProbe:
    """Bounds the height that a vehicle can reach unseen, whatever its gains.

    It follows an imagined vehicle, with rotors 20% stronger than the file says, under the commands
    that were really sent. Nearly always the poses show a rise while that one is still low, and
    nothing more happens. If they do not, one short pulse of thrust makes even a heavy vehicle hop.
    The thrust is then taken back while the poses have time to show the hop. If they show none, the
    probe has failed.
    """

    def __init__(self, settings: Settings) -> None:
        mocap, motor = settings.mocap, settings.motor
        self._visible_rise = max(_FILE_SIGMAS * sqrt(mocap.position_variance[2]), _LEAST_RISE)
        self._wait = Timer(motor.delay + motor.time_constant + mocap.latency + _TIME_TO_SHOW)
        self._ground, self._ground_variance, self._ground_samples = 0.0, 0.0, 0
        self._unseen_height = self._unseen_speed = 0.0
        self.stage, self.has_pulsed = ProbeStage.WATCHING, False

    @property
    def is_over(self) -> bool:
        """Whether it has passed or failed."""
        return self.stage in (ProbeStage.PASSED, ProbeStage.FAILED)

    @property
    def extra_acceleration(self) -> float:
        """What to add to the reference's upward acceleration, in m/s²."""
        if self.stage == ProbeStage.PULSING:
            return _PULSE
        return -GRAVITY if self.stage == ProbeStage.WAITING else 0.0

    def step(self, dt: float, height: float, lift: float, may_pulse: bool) -> None:
        """Take the smoothed height in m, and the commanded lift as a share of the file's weight."""
        if self.stage == ProbeStage.WATCHING and lift < _STANDING_LIFT and not self._unseen_height:
            self._learn_ground(height)
        elif self._has_risen(height):
            self.stage = ProbeStage.PASSED
            return
        peak = self._follow_strongest(dt, lift)
        if self.stage == ProbeStage.WAITING:
            self._wait.advance(dt)
            if self._wait.has_run_out:
                self.stage = ProbeStage.FAILED
        elif peak > UNSEEN_HEIGHTS[1]:
            self.stage = ProbeStage.WAITING
        elif peak > UNSEEN_HEIGHTS[0] and may_pulse:
            self.stage, self.has_pulsed = ProbeStage.PULSING, True

    def _learn_ground(self, height: float) -> None:
        self._ground_samples += 1
        share, offset = 1.0 / self._ground_samples, height - self._ground
        self._ground += share * offset
        self._ground_variance += share * (offset * (height - self._ground) - self._ground_variance)

    def _has_risen(self, height: float) -> bool:
        noise = _MEASURED_SIGMAS * sqrt(self._ground_variance)
        return height - self._ground > max(self._visible_rise, noise)

    def _follow_strongest(self, dt: float, lift: float) -> float:
        """Move the imagined vehicle. Return the height that it would reach if its motors were cut
        as soon as that can be done."""
        acceleration = (_STRONGEST * lift - 1.0) * GRAVITY
        speed = self._unseen_speed + acceleration * dt
        self._unseen_height = max(self._unseen_height + speed * dt, 0.0)
        self._unseen_speed = speed if self._unseen_height else 0.0
        reaction = _REACTION_STEPS * dt
        speed = max(self._unseen_speed + acceleration * reaction, 0.0)
        return self._unseen_height + speed * reaction + speed * speed / (2.0 * GRAVITY)


class ImuClimb:
    """Tells from any accelerometer that the vehicle has left the ground.

    It measures along what the IMU read at rest, and in units of that. So it needs neither
    `imu.enabled`, nor the IMU's mounting or unit. The more the IMU vibrates, the more it must show.
    """

    def __init__(self) -> None:
        self._sum, self._count, self._last = ZERO, 0, ZERO
        self._rest, self._rest_samples = ZERO, 0
        self._is_standing = True
        self._acceleration = self._variance = self._speed = 0.0

    def take(self, imu: Imu) -> None:
        """Take a sample. One that is repeated, or is not a number, says nothing."""
        force = imu.acceleration
        if force is not None and force != self._last and 0.0 < dot(force, force) < 1e12:
            self._sum, self._count, self._last = add(self._sum, force), self._count + 1, force

    def step(self, dt: float, lift: float, seen_climb: float = 0.0) -> bool:
        """Use the samples of the last dt seconds, and tell whether the vehicle surely climbs.

        The speed is never taken to be below zero, unless the poses show such a `seen_climb`, in
        m/s. The end of a descent would otherwise look like the start of a climb.
        """
        self._is_standing = self._is_standing and lift < _STANDING_LIFT
        if not self._count:
            return False
        force, self._sum, self._count = scale(self._sum, 1.0 / self._count), ZERO, 0
        if self._is_standing:
            self._rest_samples += 1
            self._rest = add(self._rest, subtract(force, self._rest), 1.0 / self._rest_samples)
        if self._rest_samples < _LEAST_REST_SAMPLES:
            return False
        acceleration = self._upward_acceleration(force)
        change, self._acceleration = acceleration - self._acceleration, acceleration
        self._variance += (0.5 * change * change - self._variance) * dt / (dt + _IMU_NOISE_TIME)
        if not self._is_standing:
            lowest = min(seen_climb, 0.0)
            self._speed = max(self._speed + (acceleration - _IMU_BIAS) * dt, lowest)
        by_noise = _IMU_NOISE_MARGIN * self._variance * dt / _IMU_BIAS
        return self._speed > _IMU_CLIMB + by_noise + _ALIASED_TIME * sqrt(self._variance)

    def _upward_acceleration(self, force: Vector) -> float:
        return (dot(force, self._rest) / (dot(self._rest, self._rest) + 1e-12) - 1.0) * GRAVITY
