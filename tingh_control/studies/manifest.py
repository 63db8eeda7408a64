"""study.json: which study a folder holds, from which version, and with which inputs."""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import claim_directory, write_atomically
from tingh_control.settings.resources import VERSION
from tingh_control.settings.schema import BatterySettings, Settings, VibrationSettings
from tingh_control.settings.sizing import with_unsized_defaults

FORMAT_VERSION = 2
EARLY_VERSIONS = ("0.1.0", "0.2.0")
"""They read the same files otherwise: see `as_early_versions_read`."""
_EARLY_BATTERY_SAG = 0.01  # `lab`'s `flaws.battery_sag`, before it had a battery

# Format 1 is version 0.1.0's. It kept only a hash of the inputs' repr, when these were all their
# fields. The list is history, and never changes.
# ruff: noqa: E501
_FORMAT_1_FIELDS = {
    "AirframeSettings": "mass inertia arm_length thrust_coefficient torque_coefficient max_rotor_speed_hz first_arm_deg first_rotor_spin",
    "ServoSettings": "time_constant max_rate_deg min_deg max_deg feedback",
    "MotorSettings": "time_constant",
    "AerodynamicsSettings": "rotor_drag flapping frame_drag",
    "ToolSettings": "tip stiffness damping",
    "MocapSettings": "velocities rate latency scale up_axis marker_position marker_rpy_deg position_variance attitude_variance_deg2 velocity_variance rate_variance_deg2",
    "ImuSettings": "enabled rpy_deg variance",
    "ForceSensorSettings": "sign rpy_deg position max_force variance bias moment_variance",
    "Gains": "position_p position_d position_i attitude_p attitude_d attitude_i",
    "EstimatorSettings": "latency_compensation jerk_density angular_jerk_density gate_distance gate_angle_deg coast_time relocation_time",
    "WrenchFilterSettings": "source tare tare_time low_pass cutoff_hz fallback sensor_timeout observer_bandwidth",
    "ControllerSettings": "compensate_aerodynamics compensate_force compensate_moment anti_windup integral_limit lean max_lean_deg",
    "SelectorSettings": "method margin relaxation c1 c2 moment_margin hysteresis tilt_back_delay sign_change_delay",
    "AllocatorSettings": "method",
    "LutSettings": "path step_deg",
    "ContactSettings": "regulate depth force hold force_limit approach_speed search_distance clearance detection_force position_bandwidth attitude_bandwidth",
    "SupervisorSettings": "takeoff_height idle_thrust ramp_time max_speed max_acceleration max_turn_rate_deg landing_speed geofence_min geofence_max max_tilt_deg timeout stream_timeout require_actuator_ready",
    "Px4Settings": "calibration_speeds_hz calibration_signals thrust_model_factor motor_order servo_channels servo_low_deg servo_high_deg handover_mode handover_tilt_deg system_id topic_prefix versioned_topics",
    "Settings": "airframe servo motor aerodynamics tool mocap imu force_sensor gains estimator wrench_filter controller selector allocator lut contact supervisor px4",
    "ReferenceSpec": "times positions roll_deg pitch_deg yaw_deg sway",
    "Push": "times forces",
    "Faults": "mass_scale inertia_scale thrust_scale servo_offset_deg extra_latency slope_deg mocap_gap mocap_zero mocap_nan mocap_jump mocap_frozen mocap_sign mocap_flip stamp_zero stamp_repeated stamp_unordered stamp_back force_gap force_nan",
    "Scenario": "duration reference push inspection wall faults",
}


def claim(folder: Path, study: str, inputs: dict[str, Any]) -> str:
    """Start a study in a folder, or check the one there. Return the version that started it.

    Only the keys that the stored study knew are compared, so a new parameter spoils none.
    """
    path = folder / "study.json"
    if not path.is_file():
        claim_directory(folder)
        manifest = {"format_version": FORMAT_VERSION, "version": VERSION, "study": study}
        write_atomically(path, json.dumps(manifest | {"inputs": _flat(inputs)}) + "\n")
        return VERSION
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] not in (1, FORMAT_VERSION):
            raise TinghError(f"{path}: format_version: it is too new; update tingh_control")
        version = _version_of(stored)
        difference = _difference(stored, inputs)
        if difference and version in EARLY_VERSIONS:
            difference = _difference(stored, as_early_versions_read(inputs))
        difference = difference if stored["study"] == study else f"it is {stored['study']!r}"
    except (ValueError, KeyError, TypeError, AttributeError):
        raise TinghError(f"{path}: it is damaged; name a new folder") from None
    if difference:
        raise TinghError(
            f"{folder}: it holds a study with other settings ({difference}); "
            "name a new folder with --out"
        )
    return version


def stored_version(folder: Path) -> str:
    """Return the version that began a folder's study, or this one. `claim` reports damage."""
    try:
        return _version_of(json.loads((folder / "study.json").read_bytes()))
    except (OSError, ValueError, KeyError, TypeError):
        return VERSION


def as_early_versions_read(value: Any) -> Any:
    """Return settings, or a dict that holds some, as `EARLY_VERSIONS` read the same files.

    No default followed the vehicle's size, nothing vibrated, and `lab` had a steady sag in place
    of its battery.
    """
    if isinstance(value, dict):
        return {key: as_early_versions_read(item) for key, item in value.items()}
    if not isinstance(value, Settings):
        return value
    settings = dataclasses.replace(with_unsized_defaults(value), vibration=VibrationSettings())
    if not settings.battery.full_voltage or settings.flaws.battery_sag:
        return settings
    flaws = dataclasses.replace(settings.flaws, battery_sag=_EARLY_BATTERY_SAG)
    return dataclasses.replace(settings, battery=BatterySettings(), flaws=flaws)


def _version_of(manifest: dict[str, Any]) -> str:
    return "0.1.0" if manifest["format_version"] == 1 else str(manifest["version"])


def _flat(value: Any, key: str = "") -> dict[str, Any]:
    """Return the values under dotted keys. Of a dict, such as the methods, also its names."""
    if isinstance(value, dict):
        found = {key + "names": list(value)}
    elif dataclasses.is_dataclass(value):
        found, value = {}, vars(value)
    else:
        return {key.rstrip("."): value}
    for name, item in value.items():
        found |= _flat(item, f"{key}{name}.")
    return found


def _difference(manifest: dict[str, Any], inputs: dict[str, Any]) -> str:
    """Say how the stored inputs differ from these, or return an empty string."""
    stored = manifest["inputs"]
    if manifest["format_version"] == 1:
        digest = hashlib.sha256(_format_1_repr(tuple(inputs.values())).encode()).hexdigest()
        return "" if digest == stored else "from version 0.1.0"
    ours = json.loads(json.dumps(_flat(inputs)))
    keys = (key for key, value in stored.items() if key not in ours or ours[key] != value)
    return next((f"{key} is {stored[key]!r} there" for key in keys), "")


def _format_1_repr(value: Any) -> str:
    if dataclasses.is_dataclass(value):
        kind = type(value).__name__
        names = _FORMAT_1_FIELDS[kind].split()
        return f"{kind}({', '.join(f'{n}={_format_1_repr(getattr(value, n))}' for n in names)})"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key!r}: {_format_1_repr(item)}' for key, item in value.items())}}}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_format_1_repr, value))}{',' if len(value) == 1 else ''})"
    return repr(value)
