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
        (), "s", 0, LONGEST, f"[start, length] pairs: {text}", shape=(ANY_LENGTH, 2)
    )
    return spans


# fmt: off
# ruff: noqa: E501
@dataclass(frozen=True)
class SwaySpec:
    """A sine on each axis, added to the waypoints."""

    start: float = number(REQUIRED, "s", 0, LONGEST, "When it begins to fade in.")
    end: float = number(REQUIRED, "s", 0, LONGEST, "When it has faded out.")
    amplitudes: Vector = vector(REQUIRED, "m", -100, 100, "Along x, y and z.")
    periods: Vector = vector(REQUIRED, "s", 0.1, LONGEST, "Along x, y and z.")


@dataclass(frozen=True)
class ReferenceSpec:
    """Minimum jerk between waypoints. The vehicle starts at the first, and the last is held."""

    times: tuple[float, ...] = number(REQUIRED, "s", 0, LONGEST, "Rising times of the waypoints.", shape=_LIST)
    positions: tuple[Vector, ...] = number(REQUIRED, "m", -1e4, 1e4, "One position for each time.", shape=_POINTS)
    roll_deg: tuple[float, ...] = number((), "deg", -80, 80, "One for each time, or none.", shape=_LIST)
    pitch_deg: tuple[float, ...] = number((), "deg", -80, 80, "One for each time, or none.", shape=_LIST)
    yaw_deg: tuple[float, ...] = number((), "deg", -1e5, 1e5, "One for each time, or none.", shape=_LIST)
    relative: bool = flag(False, "On a vehicle, move the path to where it stands, and turn its attitudes to its heading.")
    sway: SwaySpec | None = optional(SwaySpec)


@dataclass(frozen=True)
class Push:
    """A force on the vehicle: cubic between waypoints, with zero slope at each."""

    times: tuple[float, ...] = number(REQUIRED, "s", 0, LONGEST, "Rising times of the waypoints.", shape=_LIST)
    forces: tuple[Vector, ...] = number(REQUIRED, "N", -1e4, 1e4, "One body-frame force for each time.", shape=_POINTS)
    point: Vector = vector((0.0, 0.0, 0.0), "m", -3, 3, "Where it acts, in the body frame.")


@dataclass(frozen=True)
class Wind:
    """Moving air. It rises over two seconds."""

    velocity: Vector = vector(REQUIRED, "m/s", -30, 30, "The mean, in the world frame.")
    turbulence: float = number(0.3, "", 0, 1, "Standard deviation on each axis, as a share of the mean speed.")
    time_constant: float = number(2.0, "s", 0.1, 100, "Correlation time of the turbulence, which is filtered white noise.")
    start: float = number(0.0, "s", 0, LONGEST, "When it begins.")


@dataclass(frozen=True)
class RotorStop:
    """One rotor runs down, whatever it is told."""

    rotor: int = integer(REQUIRED, 1, 6, "Its number.")
    time: float = number(REQUIRED, "s", 0, LONGEST, "When.")


@dataclass(frozen=True)
class WeakRotor:
    """One rotor gives only a share of its thrust, as with a damaged winding or propeller."""

    rotor: int = integer(REQUIRED, 1, 6, "Its number.")
    share: float = number(REQUIRED, "", 0, 1, "Of the thrust that it should give.")
    time: float = number(0.0, "s", 0, LONGEST, "When it weakens.")


@dataclass(frozen=True)
class InspectionSpec:
    """Contacts to make once the reference has ended."""

    points: tuple[Vector, ...] = number(REQUIRED, "m", -1e4, 1e4, "Where the tip is to touch.", shape=_POINTS)
    normal: Vector = vector((0.0, 0.0, 0.0), "", -1e3, 1e3, "Out of the wall. Give this, or `normals`.")
    hold: float = number(5.0, "s", 0.1, 3600, "Time at force on each point.")
    slide: bool = flag(False, "Make one contact instead, and slide from point to point at `contact.slide_speed`.")
    normals: tuple[Vector, ...] = number((), "", -1e3, 1e3, "One for each point, on a curved wall.", shape=_POINTS)

    @property
    def each_normal(self) -> tuple[Vector, ...]:
        """The normal of each point, of any length."""
        return self.normals or (self.normal,) * len(self.points)


@dataclass(frozen=True)
class Wall:
    """The wall that is really there. The tool's tip presses on it, and any other part that touches it has crashed."""

    point: Vector = vector(REQUIRED, "m", -1e4, 1e4, "Any point on it.")
    normal: Vector = vector(REQUIRED, "", -1e3, 1e3, "Out of the wall, at that point.")
    stiffness: float = number(1e6, "N/m", 10, 1e7, "Along the normal.")
    damping: float = number(1e3, "N s/m", 0, 1e4, "Along the normal.")
    friction: float = number(0.3, "", 0, 2, "Coulomb coefficient.")
    corners: tuple[Vector, ...] = number((), "m", -1e4, 1e4, "Two opposite corners, if it is a level rectangle and not endless.", shape=_POINTS)
    snags: tuple[Vector, ...] = number((), "m", -1e4, 1e4, "Within 2 cm of each of these points, the tip is caught for as long as it presses.", shape=_POINTS)
    radius: float = number(0.0, "m", 0, 1e3, "The wall is an endless cylinder of this radius; 0 for a flat one.")
    axis: Vector = vector((0.0, 0.0, 1.0), "", -1e3, 1e3, "The direction of that cylinder's axis.")
    concave: bool = flag(False, "The vehicle is inside that cylinder, as in a tank.")


@dataclass(frozen=True)
class Faults:
    """How the simulated vehicle differs from its file, and when its sensors fail."""

    mass_scale: float = number(1.0, "", 0.5, 2, "True mass over the file's.")
    inertia_scale: float = number(1.0, "", 0.2, 5, "True inertia over the file's.")
    thrust_scale: float = number(1.0, "", 0.5, 2, "True thrust coefficient over the file's.")
    servo_offset_deg: float = number(0.0, "deg", -10, 10, "True cant angle minus the servo's own.")
    extra_latency: float = number(0.0, "s", 0, 0.2, "True MoCap latency minus `mocap.latency`.")
    extra_delay: float = number(0.0, "s", 0, 0.5, "Every command takes this much longer to reach the motors and the servo.")
    extra_motor_lag: float = number(0.0, "s", 0, 1, "True lag of the motors minus `motor.time_constant`.")
    extra_servo_delay: float = number(0.0, "s", 0, 0.2, "True delay of the servo minus `servo.delay`.")
    slope_deg: float = number(0.0, "deg", -30, 30, "Pitch of the ground.")
    camera_rate: float = number(0.0, "Hz", 0, 1000, "The cameras' own rate, if the driver polls them at `mocap.rate` and stamps on receipt; 0 if not.")
    newest_frame_only: bool = flag(False, "Such a poll gives only the newest frame, not all since the last.")
    mocap_wrong_body: bool = flag(False, "MoCap tracks a body that stays where the vehicle started.")
    mocap_two_bodies: bool = flag(False, "A parked body 2 m away comes before the vehicle in each frame.")
    motors_swapped: bool = flag(False, "Two rotors get each other's commands.")
    swapped_rotors: tuple[int, ...] = integer((1, 3), 1, 6, "Which two.", shape=(2,))
    imu_turned_deg: Vector = vector((0.0, 0.0, 0.0), "deg", -360, 360, "Roll, pitch and yaw by which the IMU is mounted otherwise than `imu.rpy_deg` says.")
    servo_reversed: bool = flag(False, "The rotors lean the other way.")
    servo_wrong_joint: bool = flag(False, "The measured angle is that of a joint at rest at 0.3 rad.")
    force_three_axis: bool = flag(False, "The force sensor's moments are NaN.")
    mocap_gap: Spans = _spans("no MoCap samples.")
    mocap_stall: Spans = _spans("MoCap samples are held up, and then come in a burst, stamped on receipt.")
    mocap_zero: Spans = _spans("zero position and quaternion.")
    mocap_nan: Spans = _spans("a NaN quaternion.")
    mocap_jump: Spans = _spans("positions 2 m off.")
    mocap_frozen: Spans = _spans("the last pose, with fresh stamps.")
    mocap_sign: Spans = _spans("q and −q in turn.")
    mocap_flip: Spans = _spans("the markers turned by 180°.")
    stamp_zero: Spans = _spans("MoCap stamps of zero.")
    stamp_repeated: Spans = _spans("one MoCap stamp repeated.")
    stamp_unordered: Spans = _spans("every other MoCap stamp 30 ms old.")
    stamp_back: Spans = _spans("from the start on, MoCap stamps are earlier by the length.")
    twist_reversed: Spans = _spans("MoCap's velocities have the wrong sign.")
    clock_ahead: Spans = _spans("from the start on, every driver's stamps are later by the length.")
    clock_behind: Spans = _spans("the same, earlier.")
    force_gap: Spans = _spans("no force readings.")
    force_nan: Spans = _spans("NaN force readings.")
    force_frozen: Spans = _spans("the last force reading, with fresh stamps.")
    force_numb: Spans = _spans("the force sensor gives its noise, and measures nothing.")
    force_reversed: Spans = _spans("it measures every force the other way.")
    servo_reading_frozen: Spans = _spans("the last measured cant angle.")
    servo_jam: Spans = _spans("the servo stays where it is.")
    imu_frozen: Spans = _spans("the last IMU sample, with fresh stamps.")
    imu_reversed: Spans = _spans("the IMU's rates have the wrong sign.")
    imu_gap: Spans = _spans("no IMU samples.")
    imu_rate_only: Spans = _spans("the IMU gives no acceleration.")
    battery_fade: Spans = _spans("from the start on, the rotors run ever slower than they are told, down to half after the length.")
    agent_stall: Spans = _spans("the XRCE agent passes nothing on. Needs PX4.")
    pilot_takeover: float = number(0.0, "s", 0, LONGEST, "When a pilot switches to Altitude, and lands; 0 for never. Needs PX4.")
    battery_life: float = number(0.0, "s", 0, LONGEST, "From arming to a nearly empty battery; 0 for no end. Needs PX4.")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Time zero is when the thrust ramp of take-off ends. The force sensor feels `push`, and not `unfelt_push`."""

    duration: float = number(REQUIRED, "s", 0.01, LONGEST, "Length of the run. An inspection ends it sooner.")
    measured_from: float = number(0.0, "s", 0, LONGEST, "The KPIs leave out what comes before, such as the climb.")
    on_request: bool = flag(False, "The vehicle waits on the ground at the first waypoint, and flies only as it is asked over ROS. Time zero is the start of the run, and a landing does not end it.")
    landing_time: float = number(0.0, "s", 0, LONGEST, "When the vehicle lands where it is, which completes the run; 0 for never.")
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
