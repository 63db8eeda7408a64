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
    """The rigid body and its rotors. [Geometry](airframe.md#geometry) has the conventions."""

    mass: float = number(REQUIRED, "kg", 0.01, 500, "Take-off mass.")
    inertia: Vector = vector(REQUIRED, "kg m²", 1e-6, 1000, "Principal inertia about body x, y, z.")
    arm_length: float = number(REQUIRED, "m", 0.01, 5, "Centre of mass to rotor hub, seen from above. With `rotor_positions` it is their mean, and may be left out.")
    thrust_coefficient: float = number(REQUIRED, "N/Hz²", 1e-9, 10, "c_f, per Hz², not per (rad/s)².")
    torque_coefficient: float = number(REQUIRED, "N m/Hz²", 0, 1, "c_τ, per Hz².")
    max_rotor_speed_hz: float = number(REQUIRED, "Hz", 1, 2000, "Highest rotor speed.")
    min_rotor_speed_hz: float = number(0.0, "Hz", 0, 2000, "Lowest speed that the ESCs hold in flight. No running rotor is asked for less.")
    first_arm_deg: float = number(30.0, "deg", -180, 180, "Bearing of arm 1 from body x. Arms count counter-clockwise from above.")
    first_rotor_spin: str = word("ccw", "Rotor 1 seen from above. Neighbours alternate.", "ccw", "cw")
    dihedral_deg: float = number(0.0, "deg", -60, 60, "β, by which each rotor's thrust leans towards the centre. The hubs do not move.")
    rotor_height: float = number(0.0, "m", -5, 5, "Of the hubs above the centre of mass.")
    rotor_positions: tuple[float, ...] = number((), "m", -5, 5, "Each hub's [x, y, z] from the centre of mass, in place of `arm_length`, `first_arm_deg` and `rotor_height`.", shape=_LIST, row_length=3)
    rotor_axes: tuple[float, ...] = number((), "", -100, 100, "Each rotor's [x, y, z] direction of thrust at zero cant, of any length, in place of `dihedral_deg`.", shape=_LIST, row_length=3)
    rotor_spins: tuple[str, ...] = word((), "Each rotor seen from the side that its thrust points to, in place of `first_rotor_spin`.", "ccw", "cw", shape=_LIST)
    rotor_radius: float = number(0.154, "m", 0.001, 5, "Of a propeller. The default grows with the arm.")
    rotor_inertia: float = number(1e-4, "kg m²", 0, 10, "Of a propeller and its motor's bell, about their axis. The default grows with the propeller. The simulator uses it times `flaws.rotor_inertia_scale`.")
    leg_height: float = number(0.0, "m", 0, 5, "Of the centre of mass above the floor on which the vehicle stands. 0: it is [guessed from where it takes off](deployment.md#requests).")


@dataclass(frozen=True)
class ServoSettings:
    """The tilt servo. A vehicle with a fixed cant has none: give that angle as both `min_deg` and `max_deg`."""

    time_constant: float = number(0.005, "s", 0, 1, "First-order lag.")
    delay: float = number(0.0, "s", 0, 0.2, "From a command until the servo starts to answer: computing and the link included.")
    max_rate_deg: float = number(0.0, "deg/s", 0, 1e4, "Rate limit; 0 for none.")
    min_deg: float = number(-60.0, "deg", -80, 80, "Lowest cant angle, included.")
    max_deg: float = number(60.0, "deg", -80, 80, "Highest cant angle, excluded from the table.")
    feedback: bool = flag(False, "The measured angle is published on `actuator/state`.")
    joint: str = word("", "Its name there. Empty: the joint `cant`, or else the first.")

    @property
    def is_fixed(self) -> bool:
        """Whether the cant is fixed, so that there is no servo."""
        return self.min_deg == self.max_deg


@dataclass(frozen=True)
class MotorSettings:
    """The rotors' speed control."""

    time_constant: float = number(0.0, "s", 0, 1, "First-order lag of rotor speed; 0 for none.")
    delay: float = number(0.0, "s", 0, 0.2, "From a command until the motors start to answer: computing, link and ESC.")


@dataclass(frozen=True)
class AerodynamicsSettings:
    """Aerodynamic terms. The defaults are assumptions, not measurements, and [follow the vehicle's size](airframe.md#defaults-that-follow-the-size)."""

    rotor_drag: float = number(0.002, "N s/(m Hz)", 0, 1, "In-plane drag of a rotor, per speed and airspeed.")
    flapping: float = number(1e-4, "N s/Hz", 0, 1, "Flapping moment of a rotor, per speed and airspeed.")
    frame_drag: Vector = vector((0.05, 0.05, 0.1), "N s²/m²", 0, 100, "Quadratic drag along the body axes.")


@dataclass(frozen=True)
class ToolSettings:
    """The stick that touches the wall."""

    tip: Vector = vector((0.6, 0.0, 0.0), "m", -3, 3, "Tip in the body frame.")
    stiffness: float = number(0.0, "N/m", 0, 1e7, "Spring behind the tip; 0 for a rigid tool. Simulation, and the travel and clearance in contact.")
    damping: float = number(20.0, "N s/m", 0, 1e4, "Damper beside that spring. Simulation, and whether [compliance](compliance.md#against-a-wall) is safe.")


@dataclass(frozen=True)
class MocapSettings:
    """The motion-capture source. The simulator imitates what is set here."""

    body: str = word("", "The vehicle's name among many bodies, or its child frame on `/tf`.")
    velocities: bool = flag(False, "The source gives velocities too (`mocap/odometry`), not poses alone (`mocap/pose`).")
    rate: float = number(100.0, "Hz", 20, 500, "Control rate. Much faster sources are thinned to it.")
    latency: float = number(0.012, "s", 0, 0.2, "Age of a sample at its stamp.")
    scale: float = number(1.0, "m/unit", 1e-6, 1e3, "0.001 for a driver that sends millimetres.")
    up_axis: str = word("z", "Up axis of the source's world and body frames.", "z", "y")
    marker_position: Vector = vector(_ZERO, "m", -2, 2, "Origin of the tracked body in the body frame.")
    marker_rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "Roll, pitch and yaw of the tracked body in the body frame.")
    position_variance: Vector = vector((4.099e-7, 2.838e-7, 0.211e-7), "m²", 0, 1, "Noise.")
    attitude_variance_deg2: Vector = vector((0.0012, 0.0011, 0.0011), "deg²", 0, 100, "Noise.")
    velocity_variance: Vector = vector((2.05e-6, 1.419e-6, 0.105e-6), "m²/s²", 0, 10, "Noise.")
    rate_variance_deg2: Vector = vector((0.0024, 0.0022, 0.0022), "deg²/s²", 0, 1e3, "Noise.")


@dataclass(frozen=True)
class ImuSettings:
    """An optional gyroscope and accelerometer, at 100 to 1000 Hz."""

    enabled: bool = flag(False, "Use `imu`.")
    rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "Roll, pitch and yaw of the IMU in the body frame.")
    variance: float = number(1e-5, "rad²/s²", 0, 1, "Noise of the rate. Simulation only.")
    acceleration_variance: float = number(2.5e-3, "m²/s⁴", 0, 100, "Noise of the specific force. Unless it is zero, an IMU that repeats one sample counts as stuck.")


@dataclass(frozen=True)
class ForceSensorSettings:
    """The force and torque sensor. The simulator imitates what is set here."""

    sign: int = integer(1, -1, 1, "1 if it reports the force on the vehicle, -1 if the reaction.", choices=(1, -1))
    rpy_deg: Vector = vector(_ZERO, "deg", -360, 360, "Roll, pitch and yaw of the sensor in the body frame.")
    position: Vector = vector(_ZERO, "m", -3, 3, "Origin of the sensor in the body frame.")
    carried_mass: float = number(0.0, "kg", 0, 100, "Mass on the sensor's far side, such as the tool. Its weight and inertia are taken out of the reading. It is part of `airframe.mass`.")
    carried_position: Vector = vector(_ZERO, "m", -3, 3, "Centre of that mass in the body frame.")
    max_force: float = number(500.0, "N", 1, 1e5, "A reading beyond this, in N or N m, is rejected.")
    variance: Vector = vector((2.5e-3, 2.5e-3, 2.5e-3), "N²", 0, 100, "Noise. Unless it is zero, a sensor that repeats one reading counts as stuck.")
    bias: Vector = vector((0.1, 0.1, 0.1), "N", -100, 100, "Bias. Simulation only.")
    moment_variance: float = number(1e-6, "N² m²", 0, 10, "Noise. Simulation only.")


@dataclass(frozen=True)
class Gains:
    """Diagonal gains, in accelerations. These alone can be changed while `pose_controller` runs."""

    position_p: Vector = vector((30.0, 30.0, 70.0), "1/s²", 0.01, 500, "K_pp, world axes.")
    position_d: Vector = vector((10.0, 10.0, 10.0), "1/s", 0.01, 60, "K_pd.")
    position_i: Vector = vector((30.0, 30.0, 40.0), "1/s³", 0, 500, "K_pi.")
    attitude_p: Vector = vector((20.0, 20.0, 5.0), "1/s²", 0.01, 1000, "K_op, body axes.")
    attitude_d: Vector = vector((10.0, 10.0, 10.0), "1/s", 0.01, 60, "K_od.")
    attitude_i: Vector = vector((0.1, 0.1, 1.0), "1/s³", 0, 500, "K_oi.")
    force_observer: Vector = vector((1.0, 1.0, 1.0), "rad/s", 0, 20, "How fast an unexplained force is taken up, world axes. It adds to K_pd in the loop's bandwidth.")
    force_smoothing: Vector = vector(_ZERO, "s", 0, 0.2, "Lag of a filter on the desired force, world axes. It calms the rotors, and the controller predicts across it.")
    moment_observer: Vector = vector((2.0, 2.0, 1.0), "rad/s", 0, 20, "The same for a moment, body axes.")


@dataclass(frozen=True)
class EstimatorSettings:
    """The state estimator."""

    latency_compensation: bool = flag(True, "Predict across `mocap.latency`.", method=True)
    inertial: bool = flag(False, "Integrate the IMU's rate and acceleration, if it gives both, and correct them by MoCap. Weigh the IMU by the noise that it shows.", method=True)
    recover_timing: bool = flag(False, "Find when each pose was taken from stamps that jitter or come in bunches.", method=True)
    jerk_density: float = number(6.0, "m²/s⁵", 1e-4, 1e6, "Process noise of position. Higher is noisier; much lower lags, and the loop oscillates.")
    angular_jerk_density: float = number(100.0, "rad²/s⁵", 1e-4, 1e7, "Process noise of attitude.")
    gate_distance: float = number(0.1, "m", 0.005, 10, "A pose this far from the prediction is rejected.")
    gate_angle_deg: float = number(20.0, "deg", 1, 90, "A pose turned this far from the prediction is rejected.")
    coast_time: float = number(0.25, "s", 0.05, 1, "Longest gap that is bridged by prediction. On the IMU, the vehicle brakes after it.")
    inertial_time: float = number(1.2, "s", 0.05, 3, "Longest gap that is bridged on the IMU.")
    relocation_time: float = number(0.5, "s", 0.1, 10, "A rejected pose that persists this long is accepted; on the IMU, later by as much as that bridges more.")


@dataclass(frozen=True)
class WrenchFilterSettings:
    """The estimate of the external wrench."""

    source: str = word("sensor", "`observer` for a vehicle without a force sensor.", "sensor", "observer")
    tare: bool = flag(True, "Zero the sensor at start-up.", method=True)
    tare_time: float = number(0.5, "s", 0.02, 10, "Length of the average that a tare takes.")
    low_pass: bool = flag(True, "Filter the sensor.", method=True)
    cutoff_hz: float = number(10.0, "Hz", 0.1, 200, "Corner of that first-order filter.")
    fallback: bool = flag(True, "Use the observer while the sensor is silent.", method=True)
    sensor_timeout: float = number(0.05, "s", 0.02, 1, "Silence after which the sensor counts as lost.")
    observer_bandwidth: float = number(0.0, "rad/s", 0, 50, "Corner of the momentum observer. 0: 8 with MoCap velocities, 3 without.")


@dataclass(frozen=True)
class ControllerSettings:
    """Options of the pose controller."""

    compensate_aerodynamics: bool = flag(True, "Cancel the modelled aerodynamics.", method=True)
    compensate_force: bool = flag(True, "Cancel the external force.", method=True)
    compensate_moment: bool = flag(True, "Cancel the external moment.", method=True)
    reject_disturbances: bool = flag(False, "Cancel what neither the model nor the force sensor explains, look ahead by the motors' lag, and soften the gains if the loop oscillates.", method=True)
    five_rotors: bool = flag(False, "Detect a stopped rotor, and land on the others.", method=True)
    anti_windup: bool = flag(True, "Bound the integrators, and stop them against a shortfall.", method=True)
    integral_limit: float = number(4.0, "m/s², rad/s²", 0, 50, "That bound, on each axis.")
    lean: bool = flag(True, "Lean the body when lateral force runs out.", method=True)
    max_lean_deg: float = number(20.0, "deg", 0, 35, "Bound of that lean.")


@dataclass(frozen=True)
class SelectorSettings:
    """The choice of cant angle. The defaults of the three margins [follow the vehicle's size](airframe.md#defaults-that-follow-the-size)."""

    method: str = word("flight", "The paper's rule, the whole-wrench rule, or the joint SQP.", "paper", "flight", "sqp", method=True)
    margin: float = number(1.0, "N", 0.001, 100, "r*, radius of the ball around the desired force.")
    relaxation: float = number(1 / 3, "", 0.001, 1, "c_r, the share of that radius tried next.")
    c1: float = number(0.5, "1/rad", 0, 1000, "Weight of tilt (`paper`, `sqp`).")
    c2: float = number(0.5, "1/rad", 0, 1000, "Weight of motion (`paper`, `sqp`).")
    moment_margin: float = number(0.3, "N m", 0.001, 100, "Radius of the ball around the desired moment (`flight`).")
    hysteresis: float = number(0.6, "N", 0, 100, "Extra margin needed to tilt back (`flight`).")
    tilt_back_delay: float = number(0.4, "s", 0, 10, "How long that margin must last first (`flight`).")
    smoothing_tilt_deg: float = number(15.0, "deg", 0, 45, "Noise in the wrench may hold the cant this far out, to keep the rotor speeds smooth (`flight`, and only if the motors have a lag).")
    sign_change_delay: float = number(0.3, "s", 0, 60, "How long, beyond the servo's swing, the other sign must be the better one (`flight`).")


@dataclass(frozen=True)
class AllocatorSettings:
    """From wrench to rotor speeds."""

    method: str = word("priority", "Clip at the commanded angle, or desaturate by priority at the reached one.", "clip", "priority", method=True)


@dataclass(frozen=True)
class LutSettings:
    """The table of force polytopes."""

    path: str = word("", "A file from `tingh lut build`, relative to the file that names it. Empty: the shipped table if it fits the airframe, the servo's range and the step; else computed at start-up.")
    step_deg: float = number(1.0, "deg", 0.01, 10, "Spacing of a computed table.")


@dataclass(frozen=True)
class ContactSettings:
    """Touching a wall."""

    regulate: bool = flag(True, "Regulate the normal force. Off: command a pose inside the wall.", method=True)
    depth: float = number(0.02, "m", 0, 0.5, "How far inside, without regulation.")
    force: float = number(5.0, "N", 0.5, 200, "Commanded normal force.")
    hold: float = number(5.0, "s", 0.1, 3600, "Time at force for a `contact/goal`.")
    force_limit: float = number(25.0, "N", 1, 500, "A measured force above this aborts the task.")
    approach_speed: float = number(0.004, "m/s", 0.0005, 0.2, "Speed at the touch. A sprung tool allows more.")
    slide_speed: float = number(0.05, "m/s", 0.002, 1, "Speed of the tip along a path. It slows down for corners.")
    search_distance: float = number(0.07, "m", 0.005, 1, "The slow approach runs from this far before the expected wall to this far behind it.")
    clearance: float = number(0.25, "m", 0.01, 5, "Further distance kept while flying between points.")
    detection_force: float = number(0.2, "N", 0.05, 20, "Least force taken for a touch. It is raised above the measured noise.")
    position_bandwidth: float = number(5.0, "rad/s", 0, 20, "Near the wall, softer position gains are raised to this.")
    attitude_bandwidth: float = number(7.0, "rad/s", 0, 20, "Near the wall, softer attitude gains are raised to this.")


@dataclass(frozen=True)
class SupervisorSettings:
    """Flight states and limits."""

    takeoff_height: float = number(1.0, "m", 0.2, 20, "Climb of the `takeoff` service.")
    idle_thrust: float = number(0.1, "", 0.01, 0.6, "Share of the weight carried when armed.")
    ramp_time: float = number(1.0, "s", 0.1, 10, "From idle to hover thrust, and back after landing.")
    max_speed: float = number(1.0, "m/s", 0.05, 10, "For goals and streamed references.")
    max_acceleration: float = number(1.0, "m/s²", 0.05, 10, "For the same. The polytopes may lower it.")
    max_turn_rate_deg: float = number(45.0, "deg/s", 1, 360, "For the same.")
    landing_speed: float = number(0.3, "m/s", 0.1, 1, "Speed of descent.")
    geofence_min: Vector = vector((-3.0, -3.0, -0.5), "m", -1e4, 1e4, "Corner of the allowed box.")
    geofence_max: Vector = vector((3.0, 3.0, 2.5), "m", -1e4, 1e4, "The opposite corner.")
    max_tilt_deg: float = number(45.0, "deg", 5, 90, "Beyond this the autopilot gets the vehicle.")
    timeout: float = number(0.12, "s", 0.03, 2, "Silence after which a node counts as dead.")
    stream_timeout: float = number(0.25, "s", 0.03, 5, "Silence after which a streamed reference is held.")
    check_takeoff: bool = flag(True, "Give up a take-off that moves nothing, or moves the vehicle the wrong way. Off only for a test without propellers.")
    require_actuator_ready: bool = flag(True, "Take off only while the hardware publishes true on `actuator/ready`.")


@dataclass(frozen=True)
class Px4Settings:
    """The PX4 bridge."""

    calibration_speeds_hz: tuple[float, ...] = number((), "Hz", 0, 2000, "Measured rotor speeds, rising, up to the airframe's limit. On a vehicle the bridge needs them.", shape=_LIST)
    calibration_signals: tuple[float, ...] = number((), "", 0, 1, "The output signal that gave each of those speeds.", shape=_LIST)
    calibration_voltage: float = number(0.0, "V", 0, 100, "The voltage at the ESCs, under load, at which those were measured. The bridge then [makes up for the battery's sag](px4.md#the-battery). 0: it does not.")
    thrust_model_factor: float = number(0.0, "", 0, 1, "The autopilot's `THR_MDL_FAC`.")
    motor_order: tuple[int, ...] = integer((1, 2, 3, 4, 5, 6), 1, 12, "PX4's motor number for rotors 1 to 6.", shape=(6,))
    servo_channels: tuple[int, ...] = integer((1,), 1, 15, "PX4's servo numbers: one shared, or six.", shape=_LIST)
    motor_port: str = word("main", "Where `tingh px4 params` puts the motors: motor n on pin n.", "main", "aux")
    servo_port: str = word("main", "The same for the servos: servo n on pin n, or on the motors' port n pins after them. Most boards need `aux`: see [PX4](px4.md#setting-it-up).", "main", "aux")
    motor_pulses_us: tuple[int, ...] = integer((), 800, 2200, "The shortest and the longest pulse in µs with which the motors were calibrated, for `tingh px4 params`. Empty: PX4 keeps its own, as DShot and CAN do.", shape=_LIST)
    servo_pulses_us: tuple[int, ...] = integer((), 800, 2200, "The same for the servos, at outputs -1 and +1.", shape=_LIST)
    servo_low_deg: tuple[float, ...] = number((-60.0,), "deg", -180, 180, "Cant angle at output -1, for each servo.", shape=_LIST)
    servo_high_deg: tuple[float, ...] = number((60.0,), "deg", -180, 180, "Cant angle at output +1, for each servo.", shape=_LIST)
    handover_mode: str = word("land", "Flight mode asked for at hand-over.", "land", "hold", "position", "altitude", "stabilized")
    handover_tilt_deg: float = number(10.0, "deg", 0, 60, "How far from the singular angle the servo is left at hand-over, on the safe branch and within its range.")
    system_id: int = integer(1, 1, 255, "The autopilot's `MAV_SYS_ID`.")
    topic_prefix: str = word("/fmu", "Where the autopilot's `in/` and `out/` topics are.")
    versioned_topics: bool = flag(True, "Add `_v<MESSAGE_VERSION>` to topics. Never done under rmw_zenoh.")


@dataclass(frozen=True)
class VibrationSettings:
    """How the frame shakes in hover, which the IMU and the force sensor read. Only the simulator and `tingh tune` use these: in flight the estimator measures the noise."""

    acceleration: Vector = vector(_ZERO, "m/s²", 0, 30, "RMS along the body axes, of means over 5 ms. That is what `tingh report` finds in a PX4 log.")
    rate: Vector = vector(_ZERO, "rad/s", 0, 2, "The same about the body axes.")
    window: float = number(0.005, "s", 0.001, 0.05, "A driver's sample is the mean over this time. If that is less than the time between two samples, the vibration aliases.")


@dataclass(frozen=True)
class BatterySettings:
    """The simulated battery, a lithium polymer pack. Only the simulator reads these."""

    full_voltage: float = number(0.0, "V", 0, 100, "At rest and fully charged: 4.2 V for each cell. 0: the supply is ideal.")
    hover_time: float = number(1200.0, "s", 1, 36000, "For how long a full charge lasts in hover, with the rotors upright.")
    load_drop: float = number(0.018, "", 0, 0.2, "Share of the full voltage that the internal resistance takes in hover.")
    charge: float = number(1.0, "", 0, 1, "Share of a full charge at the start.")


@dataclass(frozen=True)
class Flaws:
    """How the simulated vehicle differs from its file. Only the simulator and the exported model read these; what is "within" a size is drawn from the seed."""

    centre_of_mass: Vector = vector(_ZERO, "m", -0.5, 0.5, "From where the file has it, which stays the body frame's origin.")
    thrust_spread: float = number(0.0, "", 0, 0.3, "Each rotor's thrust is off by a share within this.")
    rotor_shares: tuple[float, ...] = number((1.0,) * 6, "", 0.3, 2, "Each rotor's thrust over the file's, where that is known.", shape=(6,))
    servo_zero_deg: float = number(0.0, "deg", -15, 15, "The true cant angle minus the commanded or fixed one.")
    mounting_error_deg: float = number(0.0, "deg", 0, 10, "Each rotor leans within this, both along and across its arm.")
    motor_asymmetry: float = number(0.0, "", 0, 0.9, "The motors' lag is shorter by this share when they speed up, and longer by it when they slow down.")
    battery_sag: float = number(0.0, "1/min", 0, 0.2, "Share of rotor speed lost in a minute of running, for a cause that no voltage shows. [`battery`](#battery) is the truer model.")
    wake_loss: float = number(0.0, "", 0, 0.4, "Share of thrust lost at a cant of 45°; it goes as sin² α.")
    ground_effect: float = number(0.0, "", 0, 0.5, "Share of thrust gained on the ground; it falls with the square of the rotors' height.")
    servo_backlash_deg: float = number(0.0, "deg", 0, 10, "Whole width of the play between the servo and the rotors.")
    drag_scale: float = number(1.0, "", 0, 10, "True `aerodynamics` over the file's.")
    gyro_bias: float = number(0.0, "rad/s", 0, 0.5, "On each axis, with a drawn sign.")
    accelerometer_bias: float = number(0.0, "m/s²", 0, 2, "The same.")
    force_drift: float = number(0.0, "N/min", 0, 10, "Each axis of the force sensor drifts at a rate within this.")
    stamp_jitter: float = number(0.0, "s", 0, 0.005, "Standard deviation of MoCap's stamps, as from a driver that stamps on receipt.")
    leg_height: float = number(0.0, "m", 0, 2, "The vehicle stands on three sprung legs that end this far below the origin. 0: the ground grips the origin.")
    rotor_inertia_scale: float = number(0.0, "", 0, 10, "The rotors' true inertia over `airframe.rotor_inertia`. It takes a torque to spin them up, and to turn them. 0: they have none.")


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
