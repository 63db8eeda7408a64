"""Every parameter of a vehicle or profile. Nodes, validation and the reference page read this."""

from dataclasses import dataclass

from tingh_control.settings.declaration import (
    ANY_LENGTH,
    REQUIRED,
    flag,
    integer,
    number,
    vector,
    word,
)

Vector = tuple[float, float, float]
_ZERO = (0.0, 0.0, 0.0)
_LIST = (ANY_LENGTH,)

# fmt: off
# ruff: noqa: E501


@dataclass(frozen=True)
class AirframeSettings:
    """The rigid body and its rotors. [Geometry](files.md#geometry) explains the conventions."""

    mass: float = number(REQUIRED, "kg", 0.01, 500, "The mass at take-off.")
    inertia: Vector = vector(REQUIRED, "kg m²", 1e-6, 1000, "The principal moments of inertia about body x, y and z.")
    arm_length: float = number(REQUIRED, "m", 0.01, 5, "The distance from the centre of mass to each hub, seen from above. If you give `rotor_positions`, you may leave it out.")
    thrust_coefficient: float = number(REQUIRED, "N/Hz²", 1e-9, 10, "c_f: a rotor's thrust divided by the square of its speed in Hz, and not in rad/s.")
    torque_coefficient: float = number(REQUIRED, "N m/Hz²", 0, 1, "c_τ: a rotor's drag torque divided by the square of its speed in Hz.")
    max_rotor_speed_hz: float = number(REQUIRED, "Hz", 1, 2000, "The highest rotor speed.")
    min_rotor_speed_hz: float = number(0.0, "Hz", 0, 2000, "The lowest speed that the ESCs hold in flight. No running rotor is asked for less.")
    first_arm_deg: float = number(30.0, "deg", -180, 180, "The angle from body x to arm 1. The arms are numbered counter-clockwise, seen from above.")
    first_rotor_spin: str = word("ccw", "The direction in which rotor 1 turns, seen from above. Neighbours turn in opposite directions.", "ccw", "cw")
    dihedral_deg: float = number(0.0, "deg", -60, 60, "The angle β by which each rotor's thrust leans towards the centre. It does not move the hubs.")
    rotor_height: float = number(0.0, "m", -5, 5, "The height of the hubs above the centre of mass.")
    rotor_positions: tuple[float, ...] = number((), "m", -5, 5, "The position of each hub in the body frame. It replaces `arm_length`, `first_arm_deg` and `rotor_height`.", shape=_LIST, row_length=3)
    rotor_axes: tuple[float, ...] = number((), "", -100, 100, "The direction of each rotor's thrust at zero cant, as a vector of any length. It replaces `dihedral_deg`.", shape=_LIST, row_length=3)
    rotor_spins: tuple[str, ...] = word((), "The direction in which each rotor turns, seen from the side that its thrust points to. It replaces `first_rotor_spin`.", "ccw", "cw", shape=_LIST)
    rotor_radius: float = number(0.154, "m", 0.001, 5, "The radius of a propeller. The default grows with the arm length.")
    rotor_inertia: float = number(1e-4, "kg m²", 0, 10, "The inertia of one propeller with its motor's bell. The default grows with the propeller. The simulator multiplies it by `flaws.rotor_inertia_scale`.")
    leg_height: float = number(0.0, "m", 0, 5, "The height of the centre of mass while the vehicle stands on the floor. With 0, the supervisor [guesses it](requests.md#the-floor).")


@dataclass(frozen=True)
class ServoSettings:
    """The servo that cants the rotors. For a fixed cant, give that angle as both `min_deg` and `max_deg`."""

    time_constant: float = number(0.005, "s", 0, 1, "The time constant of the servo's first-order lag.")
    delay: float = number(0.0, "s", 0, 0.2, "The time from a command until the servo starts to move, including computation and the link.")
    max_rate_deg: float = number(0.0, "deg/s", 0, 1e4, "The servo's highest speed, or 0 for no limit.")
    min_deg: float = number(-60.0, "deg", -80, 80, "The lowest cant angle.")
    max_deg: float = number(60.0, "deg", -80, 80, "The highest cant angle. The table of polytopes ends just below it.")
    feedback: bool = flag(False, "Whether a driver publishes the measured angle on `actuator/state`.")
    joint: str = word("", "The servo's name on that topic. If this is empty, the joint `cant` is used, or else the first one.")

    @property
    def is_fixed(self) -> bool:
        """Whether the cant is fixed, so that there is no servo."""
        return self.min_deg == self.max_deg


@dataclass(frozen=True)
class MotorSettings:
    """The rotors' speed control."""

    time_constant: float = number(0.0, "s", 0, 1, "The time constant of the rotor speed's first-order lag, or 0 for none.")
    delay: float = number(0.0, "s", 0, 0.2, "The time from a command until the motors start to respond, including computation, the link and the ESC.")


@dataclass(frozen=True)
class AerodynamicsSettings:
    """The air's forces. The defaults are assumptions, and [follow the vehicle's size](files.md#defaults-that-follow-the-size)."""

    rotor_drag: float = number(0.002, "N s/(m Hz)", 0, 1, "A rotor's drag in its own plane, divided by its speed and by the airspeed.")
    flapping: float = number(1e-4, "N s/Hz", 0, 1, "A rotor's flapping moment, divided by its speed and by the airspeed.")
    frame_drag: Vector = vector((0.05, 0.05, 0.1), "N s²/m²", 0, 100, "The frame's drag along each body axis, divided by the square of the airspeed.")


@dataclass(frozen=True)
class ToolSettings:
    """The stick that touches the wall."""

    tip: Vector = vector((0.6, 0.0, 0.0), "m", -3, 3, "The position of the tip in the body frame.")
    stiffness: float = number(0.0, "N/m", 0, 1e7, "The stiffness of the spring behind the tip, or 0 for a rigid tool.")
    damping: float = number(20.0, "N s/m", 0, 1e4, "The damping of that spring. The simulator uses it, and [compliance](contact.md#compliance) requires enough of it.")


@dataclass(frozen=True)
class MocapSettings:
    """The motion-capture source. The simulator imitates what is set here."""

    body: str = word("", "The vehicle's name on a topic that holds many bodies, or its child frame on `/tf`.")
    velocities: bool = flag(False, "Whether the driver sends velocities too. If so, we listen to `mocap/odometry` and not to `mocap/pose`.")
    rate: float = number(100.0, "Hz", 20, 500, "The control rate. If the poses come much faster, some are skipped.")
    latency: float = number(0.012, "s", 0, 0.2, "How old a pose already is at the time of its stamp.")
    scale: float = number(1.0, "m/unit", 1e-6, 1e3, "The factor that converts the driver's positions to metres, such as 0.001 for millimetres.")
    up_axis: str = word("z", "The axis that points up in the driver's world frame and body frame.", "z", "y")
    marker_position: Vector = vector(_ZERO, "m", -2, 2, "The position of the tracked body's origin in our body frame.")
    marker_rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "The roll, pitch and yaw of the tracked body in our body frame.")
    position_variance: Vector = vector((4.099e-7, 2.838e-7, 0.211e-7), "m²", 0, 1, "The variance of the noise in the position.")
    attitude_variance_deg2: Vector = vector((0.0012, 0.0011, 0.0011), "deg²", 0, 100, "The variance of the noise in the attitude.")
    velocity_variance: Vector = vector((2.05e-6, 1.419e-6, 0.105e-6), "m²/s²", 0, 10, "The variance of the noise in the velocity.")
    rate_variance_deg2: Vector = vector((0.0024, 0.0022, 0.0022), "deg²/s²", 0, 1e3, "The variance of the noise in the angular velocity.")


@dataclass(frozen=True)
class ImuSettings:
    """An optional gyroscope and accelerometer, at 100 to 1000 Hz."""

    enabled: bool = flag(False, "Whether the estimator uses the topic `imu`.")
    rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "The roll, pitch and yaw of the IMU in the body frame.")
    variance: float = number(1e-5, "rad²/s²", 0, 1, "The variance of the gyroscope's noise. Only the simulator uses it.")
    acceleration_variance: float = number(2.5e-3, "m²/s⁴", 0, 100, "The variance of the accelerometer's noise. Unless it is zero, an IMU that repeats a sample counts as stuck.")


@dataclass(frozen=True)
class ForceSensorSettings:
    """The force and torque sensor. The simulator imitates what is set here."""

    sign: int = integer(1, -1, 1, "1 if the sensor reports the force on the vehicle, and -1 if it reports the reaction.", choices=(1, -1))
    rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "The roll, pitch and yaw of the sensor in the body frame.")
    position: Vector = vector(_ZERO, "m", -3, 3, "The position of the sensor in the body frame.")
    carried_mass: float = number(0.0, "kg", 0, 100, "The mass that the sensor carries, such as the tool. Its weight and inertia are removed from the reading. Include it in `airframe.mass` too.")
    carried_position: Vector = vector(_ZERO, "m", -3, 3, "The centre of that mass, in the body frame.")
    max_force: float = number(500.0, "N", 1, 1e5, "A reading is rejected if any force in N, or any moment in N m, is larger than this.")
    variance: Vector = vector((2.5e-3, 2.5e-3, 2.5e-3), "N²", 0, 100, "The variance of the noise in the force. Unless it is zero, a sensor that repeats a reading counts as stuck.")
    bias: Vector = vector((0.1, 0.1, 0.1), "N", -100, 100, "The bias of the force. Only the simulator uses it.")
    moment_variance: float = number(1e-6, "N² m²", 0, 10, "The variance of the noise in the moment. Only the simulator uses it.")


@dataclass(frozen=True)
class Gains:
    """The controller's gains, with one value for each axis. They give accelerations, so they do not depend on the mass. They are the only parameters that can change in flight."""

    position_p: Vector = vector((30.0, 30.0, 70.0), "1/s²", 0.01, 500, "The proportional gain of the position loop, along the world axes. The paper calls it K_pp.")
    position_d: Vector = vector((10.0, 10.0, 10.0), "1/s", 0.01, 60, "The derivative gain of the position loop, K_pd.")
    position_i: Vector = vector((30.0, 30.0, 40.0), "1/s³", 0, 500, "The integral gain of the position loop, K_pi.")
    attitude_p: Vector = vector((20.0, 20.0, 5.0), "1/s²", 0.01, 1000, "The proportional gain of the attitude loop, about the body axes. The paper calls it K_op.")
    attitude_d: Vector = vector((10.0, 10.0, 10.0), "1/s", 0.01, 60, "The derivative gain of the attitude loop, K_od.")
    attitude_i: Vector = vector((0.1, 0.1, 1.0), "1/s³", 0, 500, "The integral gain of the attitude loop, K_oi.")
    force_observer: Vector = vector((1.0, 1.0, 1.0), "rad/s", 0, 20, "The bandwidth with which an unexplained force is cancelled, along the world axes. Like K_pd, it uses up stability margin.")
    force_smoothing: Vector = vector(_ZERO, "s", 0, 0.2, "The time constant of a filter on the desired force, along the world axes. It calms the rotors, and the controller predicts across its lag.")
    moment_observer: Vector = vector((2.0, 2.0, 1.0), "rad/s", 0, 20, "The bandwidth with which an unexplained moment is cancelled, about the body axes.")


@dataclass(frozen=True)
class EstimatorSettings:
    """The state estimator."""

    latency_compensation: bool = flag(True, "Whether the state is predicted forward by `mocap.latency`.", method=True)
    inertial: bool = flag(False, "Whether the IMU is integrated and fused with MoCap. The IMU must give both rate and acceleration.", method=True)
    recover_timing: bool = flag(False, "Whether the time of each pose is recovered from stamps that jitter or arrive in bursts.", method=True)
    jerk_density: float = number(6.0, "m²/s⁵", 1e-4, 1e6, "The process noise of the position. A higher value gives a noisier estimate. A much lower one gives a lagging estimate, which makes the vehicle oscillate.")
    angular_jerk_density: float = number(100.0, "rad²/s⁵", 1e-4, 1e7, "The process noise of the attitude.")
    gate_distance: float = number(0.1, "m", 0.005, 10, "A pose that is this far from the prediction is rejected.")
    gate_angle_deg: float = number(20.0, "deg", 1, 90, "A pose that is turned this far from the prediction is rejected.")
    coast_time: float = number(0.25, "s", 0.05, 1, "The longest gap in MoCap that is bridged without an IMU. With an IMU, the vehicle brakes after this time.")
    inertial_time: float = number(1.2, "s", 0.05, 3, "The longest gap in MoCap that is bridged with an IMU.")
    relocation_time: float = number(0.5, "s", 0.1, 10, "A jump of the pose is accepted once it has lasted this long. With an IMU, `inertial_time` minus `coast_time` is added.")


@dataclass(frozen=True)
class WrenchFilterSettings:
    """The estimate of the external wrench."""

    source: str = word("sensor", "Where the external wrench comes from. Choose `observer` if the vehicle has no force sensor.", "sensor", "observer")
    tare: bool = flag(True, "Whether the sensor is zeroed at start-up.", method=True)
    tare_time: float = number(0.5, "s", 0.02, 10, "The time over which the reading is averaged to zero it.")
    low_pass: bool = flag(True, "Whether the sensor's reading is low-pass filtered.", method=True)
    cutoff_hz: float = number(10.0, "Hz", 0.1, 200, "The corner frequency of that first-order filter.")
    fallback: bool = flag(True, "Whether the observer replaces a sensor that has failed.", method=True)
    sensor_timeout: float = number(0.05, "s", 0.02, 1, "The sensor counts as lost once it has been silent for this long.")
    observer_bandwidth: float = number(0.0, "rad/s", 0, 50, "The bandwidth of the momentum observer. With 0, it is 8 rad/s if MoCap gives velocities, and otherwise 3 rad/s.")


@dataclass(frozen=True)
class ControllerSettings:
    """Options of the pose controller."""

    compensate_aerodynamics: bool = flag(True, "Whether the modelled aerodynamic forces are cancelled.", method=True)
    compensate_force: bool = flag(True, "Whether the measured external force is cancelled.", method=True)
    compensate_moment: bool = flag(True, "Whether the measured external moment is cancelled.", method=True)
    reject_disturbances: bool = flag(False, "Whether the controller cancels unexplained disturbances, predicts across the motors' lag, and softens its gains if it oscillates.", method=True)
    five_rotors: bool = flag(False, "Whether a stopped rotor is detected, so that the vehicle can land on the other five.", method=True)
    anti_windup: bool = flag(True, "Whether the integrators are limited, and stop when the rotors saturate.", method=True)
    integral_limit: float = number(4.0, "m/s², rad/s²", 0, 50, "The limit of each integrator.")
    lean: bool = flag(True, "Whether the body leans when the rotors run out of lateral force.", method=True)
    max_lean_deg: float = number(20.0, "deg", 0, 35, "The largest such lean.")


@dataclass(frozen=True)
class SelectorSettings:
    """The choice of the cant angle. The defaults of the three margins [follow the vehicle's size](files.md#defaults-that-follow-the-size)."""

    method: str = word("flight", "Which selector is used: the paper's, ours, or the baseline's optimiser.", "paper", "flight", "sqp", method=True)
    margin: float = number(1.0, "N", 0.001, 100, "The margin that the desired force must have inside the polytope. The paper calls it r*.")
    relaxation: float = number(1 / 3, "", 0.001, 1, "The share of that margin which is accepted if no angle gives all of it. The paper calls it c_r.")
    c1: float = number(0.5, "1/rad", 0, 1000, "The weight of the cant angle in the cost. Only `paper` and `sqp` use it.")
    c2: float = number(0.5, "1/rad", 0, 1000, "The weight of a change of the cant angle in the cost. Only `paper` and `sqp` use it.")
    moment_margin: float = number(0.3, "N m", 0.001, 100, "The margin that the desired moment must have. Only `flight` uses this key and the four below.")
    hysteresis: float = number(0.6, "N", 0, 100, "The extra margin that is needed before the cant is reduced.")
    tilt_back_delay: float = number(0.4, "s", 0, 10, "The time for which that extra margin must last.")
    smoothing_tilt_deg: float = number(15.0, "deg", 0, 45, "The largest cant that is used just to reduce rotor jitter. It has no effect if the motors have no lag.")
    sign_change_delay: float = number(0.3, "s", 0, 60, "The cant changes sign only if the other sign has been better for this long, plus the servo's travel time.")


@dataclass(frozen=True)
class AllocatorSettings:
    """The conversion of a wrench into rotor speeds."""

    method: str = word("priority", "`clip` uses the commanded cant angle, and clips each rotor's speed. `priority` uses the angle that the servo has reached, and gives up the least important axis first.", "clip", "priority", method=True)


@dataclass(frozen=True)
class LutSettings:
    """The table of force polytopes."""

    path: str = word("", "A file from `tingh lut build`, relative to the file that names it. If this is empty, the shipped table is used where it fits, and otherwise one is computed.")
    step_deg: float = number(1.0, "deg", 0.01, 10, "The spacing of the angles in a computed table.")


@dataclass(frozen=True)
class ContactSettings:
    """Touching a wall."""

    regulate: bool = flag(True, "Whether the normal force is regulated. If not, the vehicle is sent to a pose inside the wall, as in the paper.", method=True)
    depth: float = number(0.02, "m", 0, 0.5, "How far that pose lies inside the wall.")
    force: float = number(5.0, "N", 0.5, 200, "The force to press with.")
    hold: float = number(5.0, "s", 0.1, 3600, "How long the tool presses after a `contact/goal`.")
    force_limit: float = number(25.0, "N", 1, 500, "A measured force above this aborts the contact.")
    approach_speed: float = number(0.004, "m/s", 0.0005, 0.2, "The speed at which the tip meets the wall. A sprung tool allows a higher one.")
    slide_speed: float = number(0.05, "m/s", 0.002, 1, "The speed of the tip along a path. It slows down for corners.")
    search_distance: float = number(0.07, "m", 0.005, 1, "The slow approach begins this far in front of the expected wall, and ends this far behind it.")
    clearance: float = number(0.25, "m", 0.01, 5, "The extra distance from the wall that is kept while flying between points.")
    detection_force: float = number(0.2, "N", 0.05, 20, "The least force that counts as a touch. It is raised if the measured noise is larger.")
    position_bandwidth: float = number(5.0, "rad/s", 0, 20, "Near a wall, the position gains are raised to at least this bandwidth.")
    attitude_bandwidth: float = number(7.0, "rad/s", 0, 20, "Near a wall, the attitude gains are raised to at least this bandwidth.")


@dataclass(frozen=True)
class SupervisorSettings:
    """Flight states and limits."""

    takeoff_height: float = number(1.0, "m", 0.2, 20, "How far the service `takeoff` climbs.")
    idle_thrust: float = number(0.1, "", 0.01, 0.6, "The thrust of the idling rotors, as a share of the weight.")
    ramp_time: float = number(1.0, "s", 0.1, 10, "The time from idle to hover thrust at take-off, and back to idle after a landing.")
    max_speed: float = number(1.0, "m/s", 0.05, 10, "The highest speed for goals, trajectories and streams.")
    max_acceleration: float = number(1.0, "m/s²", 0.05, 10, "The highest acceleration for those. It is lowered if the rotors cannot give it.")
    max_turn_rate_deg: float = number(45.0, "deg/s", 1, 360, "The highest rate of turn for those.")
    landing_speed: float = number(0.3, "m/s", 0.1, 1, "The speed of descent in a landing.")
    geofence_min: Vector = vector((-3.0, -3.0, -0.5), "m", -1e4, 1e4, "The corner of the geofence with the lowest x, y and z.")
    geofence_max: Vector = vector((3.0, 3.0, 2.5), "m", -1e4, 1e4, "The corner of the geofence with the highest x, y and z.")
    max_tilt_deg: float = number(45.0, "deg", 5, 90, "If the vehicle tilts further than this, the autopilot takes over.")
    timeout: float = number(0.12, "s", 0.03, 2, "A node counts as dead once it has been silent for this long.")
    stream_timeout: float = number(0.25, "s", 0.03, 5, "The vehicle stops once a stream of setpoints has been silent for this long.")
    check_takeoff: bool = flag(True, "Whether a take-off is aborted if the vehicle does not rise, or moves the wrong way. Switch it off only for tests without propellers. The vehicle's tracking and thrust are then checked only once it has risen by 0.1 m.")
    require_actuator_ready: bool = flag(True, "Whether a take-off needs the hardware to publish true on `actuator/ready`.")


@dataclass(frozen=True)
class Px4Settings:
    """The PX4 bridge."""

    calibration_speeds_hz: tuple[float, ...] = number((), "Hz", 0, 2000, "The measured rotor speeds, in rising order, up to the airframe's highest speed. A real flight needs them.", shape=_LIST)
    calibration_signals: tuple[float, ...] = number((), "", 0, 1, "The output signal that gave each of those speeds.", shape=_LIST)
    calibration_voltage: float = number(0.0, "V", 0, 100, "The battery's voltage under load during that measurement. If it is not 0, the bridge [compensates for the battery's sag](px4.md#the-battery).")
    thrust_model_factor: float = number(0.0, "", 0, 1, "The value of PX4's `THR_MDL_FAC`.")
    motor_order: tuple[int, ...] = integer((1, 2, 3, 4, 5, 6), 1, 12, "PX4's motor number for each of our rotors 1 to 6.", shape=(6,))
    servo_channels: tuple[int, ...] = integer((1,), 1, 15, "PX4's servo numbers: one for a shared servo, or six.", shape=_LIST)
    motor_port: str = word("main", "The port that the motors are plugged into. Motor n is on pin n.", "main", "aux")
    servo_port: str = word("main", "The port that the servos are plugged into. Servo n is on pin n, or n pins after the motors if they share a port. Most boards [need `aux`](../guides/px4.md#set-up-px4).", "main", "aux")
    motor_pulses_us: tuple[int, ...] = integer((), 800, 2200, "The motors' shortest and longest pulse in µs, as they were calibrated. Leave it empty for DShot or CAN.", shape=_LIST)
    servo_pulses_us: tuple[int, ...] = integer((), 800, 2200, "The servos' pulses in µs at the outputs -1 and +1.", shape=_LIST)
    servo_low_deg: tuple[float, ...] = number((-60.0,), "deg", -180, 180, "The cant angle at the output -1, for each servo.", shape=_LIST)
    servo_high_deg: tuple[float, ...] = number((60.0,), "deg", -180, 180, "The cant angle at the output +1, for each servo.", shape=_LIST)
    handover_mode: str = word("land", "The flight mode that PX4 is asked for at a hand-over.", "land", "hold", "position", "altitude", "stabilized")
    handover_tilt_deg: float = number(10.0, "deg", 0, 60, "While PX4 flies, the servo stands on the safe branch, this far from the singular angle.")
    system_id: int = integer(1, 1, 255, "The value of PX4's `MAV_SYS_ID`.")
    topic_prefix: str = word("/fmu", "The namespace of PX4's topics `in/` and `out/`.")
    versioned_topics: bool = flag(True, "Whether `_v<MESSAGE_VERSION>` is added to PX4's topic names. Under rmw_zenoh it never is.")


@dataclass(frozen=True)
class VibrationSettings:
    """The frame's vibration in hover. Only the simulator and `tingh tune` use these values. In flight, the estimator measures the noise itself."""

    acceleration: Vector = vector(_ZERO, "m/s²", 0, 30, "The RMS acceleration along each body axis, after averaging over 5 ms. `tingh report` finds it in a PX4 log.")
    rate: Vector = vector(_ZERO, "rad/s", 0, 2, "The RMS angular velocity about each body axis, measured in the same way.")
    window: float = number(0.005, "s", 0.001, 0.05, "The time over which a driver averages each sample. If it is shorter than the time between samples, the vibration aliases.")


@dataclass(frozen=True)
class BatterySettings:
    """The simulated battery, a lithium polymer pack. Only the simulator reads these."""

    full_voltage: float = number(0.0, "V", 0, 100, "The voltage of the full battery at rest, which is 4.2 V for each cell. With 0, the supply is ideal.")
    hover_time: float = number(1200.0, "s", 1, 36000, "How long a full charge lasts in hover, with the rotors upright.")
    load_drop: float = number(0.018, "", 0, 0.2, "The share of the full voltage that is lost to internal resistance in hover.")
    charge: float = number(1.0, "", 0, 1, "The share of a full charge that the battery has at the start.")


@dataclass(frozen=True)
class Flaws:
    """How the simulated vehicle differs from its file. Only the simulator and the exported model use these values. Where a value is an upper bound, the seed decides the actual error."""

    centre_of_mass: Vector = vector(_ZERO, "m", -0.5, 0.5, "The position of the true centre of mass in the body frame.")
    thrust_spread: float = number(0.0, "", 0, 0.3, "Each rotor's thrust is off by up to this share.")
    rotor_shares: tuple[float, ...] = number((1.0,) * 6, "", 0.3, 2, "Each rotor's true thrust divided by the file's, if that is known.", shape=(6,))
    servo_zero_deg: float = number(0.0, "deg", -15, 15, "The true cant angle minus the commanded or fixed one.")
    mounting_error_deg: float = number(0.0, "deg", 0, 10, "Each rotor's axis is off by up to this angle, both along and across its arm.")
    motor_asymmetry: float = number(0.0, "", 0, 0.9, "The motors' lag is shorter by this share when they speed up, and longer by it when they slow down.")
    battery_sag: float = number(0.0, "1/min", 0, 0.2, "The share of rotor speed that is lost each minute, without any change of voltage. The group [`battery`](#battery) is a more realistic model.")
    wake_loss: float = number(0.0, "", 0, 0.4, "The share of thrust that is lost at a cant of 45°. The loss is proportional to sin² α.")
    ground_effect: float = number(0.0, "", 0, 0.5, "The share of thrust that is gained on the ground. The gain falls with the square of the rotors' height.")
    servo_backlash_deg: float = number(0.0, "deg", 0, 10, "The total play between the servo and the rotors.")
    drag_scale: float = number(1.0, "", 0, 10, "The true aerodynamic coefficients divided by the file's.")
    gyro_bias: float = number(0.0, "rad/s", 0, 0.5, "The size of the gyroscope's bias on each axis. The seed decides its sign.")
    accelerometer_bias: float = number(0.0, "m/s²", 0, 2, "The size of the accelerometer's bias on each axis. The seed decides its sign.")
    force_drift: float = number(0.0, "N/min", 0, 10, "Each axis of the force sensor drifts at up to this rate.")
    stamp_jitter: float = number(0.0, "s", 0, 0.005, "The standard deviation of MoCap's stamps, as with a driver that stamps each pose on receipt.")
    leg_height: float = number(0.0, "m", 0, 2, "The length of three sprung legs below the origin. With 0 there are no legs, and the origin rests on the ground.")
    rotor_inertia_scale: float = number(0.0, "", 0, 10, "The rotors' true inertia divided by `airframe.rotor_inertia`. With 0, they have no inertia.")


# fmt: on
@dataclass(frozen=True)
class Settings:
    """A vehicle and a profile, merged."""

    airframe: AirframeSettings
    servo: ServoSettings
    motor: MotorSettings
    aerodynamics: AerodynamicsSettings
    tool: ToolSettings
    mocap: MocapSettings
    imu: ImuSettings
    force_sensor: ForceSensorSettings
    gains: Gains
    estimator: EstimatorSettings
    wrench_filter: WrenchFilterSettings
    controller: ControllerSettings
    selector: SelectorSettings
    allocator: AllocatorSettings
    lut: LutSettings
    contact: ContactSettings
    supervisor: SupervisorSettings
    px4: Px4Settings
    vibration: VibrationSettings
    battery: BatterySettings
    flaws: Flaws
