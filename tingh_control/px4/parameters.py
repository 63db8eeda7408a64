"""The PX4 parameters that a vehicle file implies."""

from math import degrees, sqrt

from tingh_control.model.airframe import Airframe
from tingh_control.model.mixer import NEARLY_SINGULAR, Mixer
from tingh_control.px4.frames import swap_body
from tingh_control.px4.outputs import (
    Px4Outputs,
    hand_over_angle,
    servo_channels,
    with_some_calibration,
)
from tingh_control.px4.pins import pin_cautions, pin_parameters
from tingh_control.px4.rotor_parameters import Px4Rotor, rotors_taken_as_upright, true_rotors
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Px4Settings, Settings

Parameters = dict[str, float]
"""An int stands for PX4's INT32, and a float for its FLOAT."""

FIRMWARES = "1.15", "1.16", "1.17", "1.18"
DEFAULT_FIRMWARE = "1.16"

_MULTIROTOR, _WITH_TILT = 0, 8  # of CA_AIRFRAME
_MOST_THRUST = 100.0  # that CA_ROTORn_CT may be; only the ratios between the rotors count
_MOST_TILT_SERVOS = 4  # that PX4's allocator takes
# The values of COM_OBL_RC_ACT, by `px4.handover_mode`.
_ON_OFFBOARD_LOSS = {"position": 0, "altitude": 1, "stabilized": 2, "land": 4, "hold": 5}
_LINK_DELAY = 0.04  # s that PX4 waits beyond our own timeout, so that the bridge acts first
_YAW_RATE_GAINS = {"MC_YAWRATE_P": 0.2, "MC_YAWRATE_I": 0.1}  # PX4's defaults
# In rad/s² for a full yaw command. With PX4's default gains, the paper's vehicle is calm at 40, and
# a vehicle with 125 swings by 15°.
_USUAL_YAW_RESPONSE, _MOST_YAW_RESPONSE = 40.0, 50.0
_INT32, _FLOAT = 6, 9  # MAVLink's parameter types


def px4_parameters(settings: Settings, firmware: str = DEFAULT_FIRMWARE) -> Parameters:
    """Return the parameters, or refuse a vehicle that PX4 could not fly."""
    settings = with_some_calibration(settings)
    px4, airframe, angle = settings.px4, Airframe(settings.airframe), hand_over_angle(settings)
    outputs, hover = Px4Outputs(settings, 12, 15), _hover_speeds(settings, airframe, angle)
    rotors = rotors_taken_as_upright if _px4_can_rest_servos(settings) else true_rotors
    return {
        "MAV_SYS_ID": px4.system_id,
        "MAV_TYPE": 13,  # a hexarotor
        **pin_parameters(settings),
        **_rotors(rotors(airframe, angle), px4),
        **_resting_servos(settings, outputs.servos(angle)),
        "THR_MDL_FAC": px4.thrust_model_factor,
        "MPC_THR_HOVER": -outputs.thrust(outputs.motors(hover))[2],
        **_yaw_rate_gains(outputs, airframe, angle, hover),
        "COM_OF_LOSS_T": settings.supervisor.timeout + _LINK_DELAY,
        "COM_OBL_RC_ACT": _ON_OFFBOARD_LOSS[px4.handover_mode],
        "COM_DISARM_LAND": 2.0,
        "COM_DISARM_PRFLT": 30.0,  # time enough to type `takeoff`
        **_HOLDING_A_PLACE,
        **_SENSORS,
        **_VISION,
        # From 1.18 on, a brushed stick would end Offboard. The pilot takes over by the mode switch.
        **({"MAN_OVERRIDE_SPD": -1.0} if firmware == "1.18" else {}),
    }


# The vehicle may be handed over in a push. PX4's defaults of 0.95, 1.8 and 0.4 are made for GPS,
# and give way to 8 N by over a metre.
_HOLDING_A_PLACE: Parameters = {"MPC_XY_P": 1.5, "MPC_XY_VEL_P_ACC": 3.5, "MPC_XY_VEL_I_ACC": 2.0}

# The link sends an IMU's sample every 10 ms. Means over any less would alias the vibration.
_SENSORS: Parameters = {
    "IMU_INTEG_RATE": 100,
    "SYS_HAS_MAG": 0,  # else a board without a compass does not arm; the estimator uses neither
    "SYS_HAS_GPS": 0,
}


# Our state is that of the centre of mass, and is stamped with the instant that it describes.
_VISION: Parameters = {
    "EKF2_EV_CTRL": 15,  # position, height, velocity and yaw
    "EKF2_EV_DELAY": 0.0,
    **{f"EKF2_EV_POS_{axis}": 0.0 for axis in "XYZ"},
    "EKF2_EV_NOISE_MD": 1,  # the three below
    "EKF2_EVP_NOISE": 0.02,
    "EKF2_EVV_NOISE": 0.1,
    "EKF2_EVA_NOISE": 0.05,
    "EKF2_HGT_REF": 3,  # vision
    "EKF2_BARO_CTRL": 1,  # the only height once vision has stopped
    "EKF2_GPS_CTRL": 0,
    "EKF2_MAG_TYPE": 5,  # none: magnetic north is not the room's y
}


def cautions(settings: Settings, is_simulated: bool = False) -> list[str]:
    """Return what the parameters cannot do for this vehicle."""
    found = []
    if not settings.px4.calibration_speeds_hz:
        found.append(
            "px4.calibration_speeds_hz is empty, so MPC_THR_HOVER is a guess: for simulation only"
        )
    elif not is_simulated:
        found += pin_cautions(settings)
        if not settings.px4.calibration_voltage:
            found.append(
                "px4.calibration_voltage is not given, so thrust fades by a fifth with the battery"
            )
    if not (settings.servo.is_fixed or _px4_can_rest_servos(settings)):
        found.append(
            "PX4 cannot move these servos to the hand-over angle by itself, so after a killed "
            f"bridge or a lost link they stay; it needs servo numbers up to {_MOST_TILT_SERVOS}"
        )
    if "MC_YAWRATE_P" in px4_parameters(settings):
        found.append(
            "the cant makes yaw so strong that PX4's default gains would oscillate, so the file "
            "lowers MC_YAWRATE_*; delete those lines if you have tuned them on this vehicle"
        )
    return found


def parameter_file(
    settings: Settings, firmware: str = DEFAULT_FIRMWARE, is_simulated: bool = False
) -> str:
    """Return the file that QGroundControl loads."""
    lines = [
        f"# Parameters of PX4 {firmware} for a hexarotor, from `tingh px4 params`.",
        *(f"# Caution: {words}" for words in cautions(settings, is_simulated)),
        "# Vehicle-Id Component-Id Name Value Type",
    ]
    for name, value in px4_parameters(settings, firmware).items():
        kind = _INT32 if isinstance(value, int) else _FLOAT
        text = str(value) if kind == _INT32 else f"{round(value, 6) + 0.0:.6f}"
        lines.append(f"{settings.px4.system_id}\t1\t{name}\t{text}\t{kind}")
    return "\n".join(lines) + "\n"


def _hover_speeds(settings: Settings, airframe: Airframe, angle: float) -> tuple[float, ...]:
    mixer = Mixer(airframe, angle, NEARLY_SINGULAR)
    thrusts = [airframe.weight * share for share in mixer.lift.column]
    key = "servo.min_deg" if settings.servo.is_fixed else "px4.handover_tilt_deg"
    if mixer.yaw.is_lost:
        raise TinghError(f"{key}: at {degrees(angle):.1f}° PX4 would have no yaw; cant it further")
    if not 0.0 < min(thrusts) <= max(thrusts) < airframe.max_thrust:
        raise TinghError(f"{key}: at {degrees(angle):.0f}° the vehicle cannot hover; lower it")
    return tuple(sqrt(thrust / airframe.thrust_coefficient) for thrust in thrusts)


def _yaw_rate_gains(
    outputs: Px4Outputs, airframe: Airframe, angle: float, hover: tuple[float, ...]
) -> Parameters:
    """Return lower gains, where the cant gives several times the yaw moment that PX4 expects.

    PX4 scales its mixer so that a full yaw command moves the motors' outputs by up to 1.
    """
    shares = Mixer(airframe, angle, NEARLY_SINGULAR).yaw.column
    slower = tuple(0.99 * speed for speed in hover)
    output, lower_output = (-outputs.thrust(outputs.motors(each))[2] for each in (hover, slower))
    thrust = airframe.thrust_coefficient * sum(speed**2 for speed in hover) / 6.0
    slope = thrust * (1.0 - 0.99**2) / max(output - lower_output, 1e-9)  # N for a unit of output
    response = slope / max(shares) / airframe.inertia[2]
    if response <= _MOST_YAW_RESPONSE:
        return {}
    lowered = {
        name: gain * _USUAL_YAW_RESPONSE / response for name, gain in _YAW_RATE_GAINS.items()
    }
    return {"MC_YAWRATE_K": 1.0, **lowered}


def _rotors(rotors: list[Px4Rotor], px4: Px4Settings) -> Parameters:
    found: Parameters = {"CA_ROTOR_COUNT": max(px4.motor_order), "CA_R_REV": 0}
    strongest = max(rotor.thrust for rotor in rotors)
    for number in range(1, max(px4.motor_order) + 1):
        name = f"CA_ROTOR{number - 1}_"
        if number not in px4.motor_order:
            found[name + "CT"] = 0.0
            continue
        rotor = rotors[px4.motor_order.index(number)]
        place, axis = swap_body(rotor.position), swap_body(rotor.axis)
        found |= {
            name + key: v for key, v in zip(("PX", "PY", "PZ", "AX", "AY", "AZ"), place + axis)
        }
        found[name + "CT"] = rotor.thrust * min(_MOST_THRUST / strongest, 1.0)
        found[name + "KM"] = rotor.moment_ratio
        found[name + "TILT"] = 0
    return found


def _px4_can_rest_servos(settings: Settings) -> bool:
    return 0 < max(servo_channels(settings), default=0) <= _MOST_TILT_SERVOS


def _resting_servos(settings: Settings, control: list[float]) -> Parameters:
    """Have PX4 itself hold the servos at the hand-over angle whenever it flies.

    Its "multirotor with tilt" holds an unused tilt servo where the range from MINA to MAXA
    passes zero. That type ignores the rotors' axes: see `rotors_taken_as_upright`. It also
    reports yaw as saturated one way at all times, so the integral of the yaw rate could only fall,
    and would turn the vehicle. It is switched off.
    """
    if not _px4_can_rest_servos(settings):
        return {"CA_AIRFRAME": _MULTIROTOR}
    channels = settings.px4.servo_channels
    found: Parameters = {"CA_AIRFRAME": _WITH_TILT, "CA_SV_TL_COUNT": max(channels)}
    found["MC_YR_INT_LIM"] = 0.0
    for index in range(max(channels)):
        low = -45.0 * (1.0 + (control[index] if index + 1 in channels else 0.0))
        name = f"CA_SV_TL{index}_"
        found |= {name + "CT": 0, name + "MINA": low, name + "MAXA": low + 90.0}
    return found
