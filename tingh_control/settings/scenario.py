"""A scenario: what the vehicle is told, and what happens to it."""

from dataclasses import dataclass

from tingh_control.settings.declaration import (
    ANY_LENGTH,
    REQUIRED,
    flag,
    integer,
    number,
    optional,
    vector,
)
from tingh_control.settings.schema import Vector

LONGEST = 86_400.0
NEED_PX4 = ("agent_stall", "pilot_takeover", "battery_life")
"""Keys of `Faults` that mean nothing without an autopilot."""
Spans = tuple[tuple[float, float], ...]
_LIST, _POINTS = (ANY_LENGTH,), (ANY_LENGTH, 3)


def _spans(text: str) -> Spans:
    spans: Spans = number(
        (), "s", 0, LONGEST, f"For each [start, length]: {text}", shape=(ANY_LENGTH, 2)
    )
    return spans


# fmt: off
# ruff: noqa: E501
@dataclass(frozen=True)
class SwaySpec:
    """A sine on each axis, added to the waypoints."""

    start: float = number(REQUIRED, "s", 0, LONGEST, "The time at which a sinusoidal motion, added to the path, begins to fade in.")
    end: float = number(REQUIRED, "s", 0, LONGEST, "The time at which it has faded out.")
    amplitudes: Vector = vector(REQUIRED, "m", -100, 100, "Its amplitudes along x, y and z.")
    periods: Vector = vector(REQUIRED, "s", 0.1, LONGEST, "Its periods along x, y and z.")


@dataclass(frozen=True)
class ReferenceSpec:
    """Minimum jerk between waypoints. The vehicle starts at the first, and the last is held."""

    times: tuple[float, ...] = number(REQUIRED, "s", 0, LONGEST, "The times of the waypoints, in rising order.", shape=_LIST)
    positions: tuple[Vector, ...] = number(REQUIRED, "m", -1e4, 1e4, "The position at each of those times.", shape=_POINTS)
    roll_deg: tuple[float, ...] = number((), "deg", -80, 80, "The roll at each of those times. If it is left out, it is zero.", shape=_LIST)
    pitch_deg: tuple[float, ...] = number((), "deg", -80, 80, "The pitch at each of those times. If it is left out, it is zero.", shape=_LIST)
    yaw_deg: tuple[float, ...] = number((), "deg", -1e5, 1e5, "The yaw at each of those times. If it is left out, it is zero.", shape=_LIST)
    relative: bool = flag(False, "Whether the path is moved to where the vehicle stands, and its attitudes are turned to the vehicle's heading.")
    sway: SwaySpec | None = optional(SwaySpec)


@dataclass(frozen=True)
class Push:
    """A force on the vehicle: cubic between waypoints, with zero slope at each."""

    times: tuple[float, ...] = number(REQUIRED, "s", 0, LONGEST, "The times at which the force is given, in rising order.", shape=_LIST)
    forces: tuple[Vector, ...] = number(REQUIRED, "N", -1e4, 1e4, "The force at each of those times, in the body frame.", shape=_POINTS)
    point: Vector = vector((0.0, 0.0, 0.0), "m", -3, 3, "The point at which the force acts, in the body frame.")


@dataclass(frozen=True)
class Wind:
    """Moving air. It rises over two seconds."""

    velocity: Vector = vector(REQUIRED, "m/s", -30, 30, "The mean wind, in the world frame.")
    turbulence: float = number(0.3, "", 0, 1, "The standard deviation of the gusts on each axis, as a share of the mean speed.")
    time_constant: float = number(2.0, "s", 0.1, 100, "The correlation time of the gusts.")
    start: float = number(0.0, "s", 0, LONGEST, "The time at which the wind begins.")


@dataclass(frozen=True)
class RotorStop:
    """One rotor runs down, whatever it is told."""

    rotor: int = integer(REQUIRED, 1, 6, "The number of a rotor that stops.")
    time: float = number(REQUIRED, "s", 0, LONGEST, "The time at which it stops.")


@dataclass(frozen=True)
class WeakRotor:
    """One rotor gives only a share of its thrust, as with a damaged winding or propeller."""

    rotor: int = integer(REQUIRED, 1, 6, "The number of a rotor that weakens.")
    share: float = number(REQUIRED, "", 0, 1, "The share of its thrust that it still gives.")
    time: float = number(0.0, "s", 0, LONGEST, "The time at which it weakens.")


@dataclass(frozen=True)
class InspectionSpec:
    """Contacts to make once the reference has ended."""

    points: tuple[Vector, ...] = number(REQUIRED, "m", -1e4, 1e4, "The points that the tip is to touch.", shape=_POINTS)
    normal: Vector = vector((0.0, 0.0, 0.0), "", -1e3, 1e3, "The direction out of the wall. Give either this or `normals`.")
    hold: float = number(5.0, "s", 0.1, 3600, "How long the tool presses on each point.")
    slide: bool = flag(False, "Whether the tip slides from point to point in one contact, at `contact.slide_speed`.")
    normals: tuple[Vector, ...] = number((), "", -1e3, 1e3, "The direction out of a curved wall, at each point.", shape=_POINTS)

    @property
    def each_normal(self) -> tuple[Vector, ...]:
        """The normal of each point, of any length."""
        return self.normals or (self.normal,) * len(self.points)


@dataclass(frozen=True)
class Wall:
    """The wall that is really there. The tool's tip presses on it, and any other part that touches it has crashed."""

    point: Vector = vector(REQUIRED, "m", -1e4, 1e4, "Any point on the real wall.")
    normal: Vector = vector(REQUIRED, "", -1e3, 1e3, "The direction out of the wall at that point.")
    stiffness: float = number(1e6, "N/m", 10, 1e7, "The wall's stiffness along its normal.")
    damping: float = number(1e3, "N s/m", 0, 1e4, "The wall's damping along its normal.")
    friction: float = number(0.3, "", 0, 2, "The coefficient of Coulomb friction.")
    corners: tuple[Vector, ...] = number((), "m", -1e4, 1e4, "Two opposite corners of a rectangular wall. Without them, the wall is endless.", shape=_POINTS)
    snags: tuple[Vector, ...] = number((), "m", -1e4, 1e4, "The tip gets caught within 2 cm of each of these points, for as long as it presses.", shape=_POINTS)
    radius: float = number(0.0, "m", 0, 1e3, "The radius of a wall that is an endless cylinder, or 0 for a flat wall.")
    axis: Vector = vector((0.0, 0.0, 1.0), "", -1e3, 1e3, "The direction of that cylinder's axis.")
    concave: bool = flag(False, "Whether the vehicle is inside that cylinder, as in a tank.")


@dataclass(frozen=True)
class Faults:
    """How the simulated vehicle differs from its file, and when its sensors fail."""

    mass_scale: float = number(1.0, "", 0.5, 2, "The true mass divided by the file's.")
    inertia_scale: float = number(1.0, "", 0.2, 5, "The true inertia divided by the file's.")
    thrust_scale: float = number(1.0, "", 0.5, 2, "The true thrust coefficient divided by the file's.")
    servo_offset_deg: float = number(0.0, "deg", -10, 10, "The true cant angle minus the servo's angle.")
    extra_latency: float = number(0.0, "s", 0, 0.2, "MoCap's true latency minus `mocap.latency`.")
    extra_delay: float = number(0.0, "s", 0, 0.5, "Every command takes this much longer to reach the motors and the servo.")
    extra_motor_lag: float = number(0.0, "s", 0, 1, "The motors' true lag minus `motor.time_constant`.")
    extra_servo_delay: float = number(0.0, "s", 0, 0.2, "The servo's true delay minus `servo.delay`.")
    slope_deg: float = number(0.0, "deg", -30, 30, "The slope of the ground, about the y axis.")
    camera_rate: float = number(0.0, "Hz", 0, 1000, "The cameras' own rate, if the driver polls them at `mocap.rate` and stamps each pose on receipt. Otherwise it is 0.")
    newest_frame_only: bool = flag(False, "Whether such a poll returns only the newest frame, and not all frames since the last poll.")
    mocap_wrong_body: bool = flag(False, "MoCap tracks a body that stays where the vehicle started.")
    mocap_two_bodies: bool = flag(False, "Each frame holds a parked body 2 m away, and then the vehicle.")
    motors_swapped: bool = flag(False, "Two rotors get each other's commands.")
    swapped_rotors: tuple[int, ...] = integer((1, 3), 1, 6, "The numbers of those two rotors.", shape=(2,))
    imu_turned_deg: Vector = vector((0.0, 0.0, 0.0), "deg", -360, 360, "The roll, pitch and yaw by which the IMU's true mounting differs from `imu.rpy_deg`.")
    servo_reversed: bool = flag(False, "The rotors tilt in the opposite direction to the command.")
    servo_wrong_joint: bool = flag(False, "The measured angle is that of another joint, which rests at 0.3 rad.")
    force_three_axis: bool = flag(False, "The force sensor's moments are NaN.")
    mocap_gap: Spans = _spans("MoCap sends no poses.")
    mocap_stall: Spans = _spans("MoCap's poses are held up, and then arrive in a burst, stamped on receipt.")
    mocap_zero: Spans = _spans("MoCap's position and quaternion are zero.")
    mocap_nan: Spans = _spans("MoCap's quaternion is NaN.")
    mocap_jump: Spans = _spans("MoCap's position is 2 m off.")
    mocap_frozen: Spans = _spans("MoCap repeats its last pose, with fresh stamps.")
    mocap_sign: Spans = _spans("MoCap's quaternion alternates between q and −q.")
    mocap_flip: Spans = _spans("MoCap's attitude is turned by 180°.")
    stamp_zero: Spans = _spans("MoCap's stamps are zero.")
    stamp_repeated: Spans = _spans("MoCap repeats one stamp.")
    stamp_unordered: Spans = _spans("every second stamp of MoCap is 30 ms too old.")
    stamp_back: Spans = _spans("at the start, MoCap's clock steps back by the length.")
    twist_reversed: Spans = _spans("MoCap's velocities have the wrong sign.")
    clock_ahead: Spans = _spans("at the start, every driver's clock steps forward by the length.")
    clock_behind: Spans = _spans("at the start, every driver's clock steps back by the length.")
    force_gap: Spans = _spans("the force sensor sends no readings.")
    force_nan: Spans = _spans("the force sensor's readings are NaN.")
    force_frozen: Spans = _spans("the force sensor repeats its last reading, with fresh stamps.")
    force_numb: Spans = _spans("the force sensor sends only its noise.")
    force_reversed: Spans = _spans("the force sensor's readings have the wrong sign.")
    servo_reading_frozen: Spans = _spans("the servo's driver repeats its last angle.")
    servo_jam: Spans = _spans("the servo stays where it is.")
    imu_frozen: Spans = _spans("the IMU repeats its last sample, with fresh stamps.")
    imu_reversed: Spans = _spans("the IMU's rates have the wrong sign.")
    imu_gap: Spans = _spans("the IMU sends no samples.")
    imu_rate_only: Spans = _spans("the IMU gives no acceleration.")
    battery_fade: Spans = _spans("the rotors slow down steadily, until they reach half of their commanded speed, and stay there.")
    agent_stall: Spans = _spans("the XRCE agent passes no messages. This needs PX4.")
    pilot_takeover: float = number(0.0, "s", 0, LONGEST, "The time at which a pilot switches to Altitude mode and lands, or 0 for never. This needs PX4.")
    battery_life: float = number(0.0, "s", 0, LONGEST, "The time from arming until the battery is nearly empty, or 0 for never. This needs PX4.")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Time zero is when the thrust ramp of take-off ends. The force sensor feels `push`, and not `unfelt_push`."""

    duration: float = number(REQUIRED, "s", 0.01, LONGEST, "The length of the run. A run with an inspection ends when that is done.")
    measured_from: float = number(0.0, "s", 0, LONGEST, "The KPIs leave out everything before this time, such as the climb.")
    on_request: bool = flag(False, "Whether the vehicle waits on the ground for your requests. Time zero is then the start of the run, and a landing does not end it.")
    landing_time: float = number(0.0, "s", 0, LONGEST, "The time at which the vehicle lands and so completes the run, or 0 for never.")
    reference: ReferenceSpec
    push: Push | None = optional(Push)
    unfelt_push: Push | None = optional(Push)
    wind: Wind | None = optional(Wind)
    rotor_stop: RotorStop | None = optional(RotorStop)
    weak_rotor: WeakRotor | None = optional(WeakRotor)
    inspection: InspectionSpec | None = optional(InspectionSpec)
    wall: Wall | None = optional(Wall)
    faults: Faults = Faults()
# fmt: on
