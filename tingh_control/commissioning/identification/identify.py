"""From a bag to findings, and from those to settings."""

from typing import Any

import numpy as np

from tingh_control.bags.reader import Bag
from tingh_control.commissioning.identification import carried_mass, dynamics
from tingh_control.commissioning.identification.findings import BLOCK, Findings
from tingh_control.commissioning.identification.latency import KEY as LATENCY
from tingh_control.commissioning.identification.latency import find_latency
from tingh_control.commissioning.identification.motion import STEP, Motion, Smoother
from tingh_control.commissioning.identification.noise import find_noise
from tingh_control.commissioning.identification.recording import Recording, Series
from tingh_control.model.airframe import Airframe
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import PARAMETERS, changed
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import rounded
from tingh_control.signals import topics

WHAT_TO_FLY = (
    "record the scenario identify: launch with scenario:=identify record:=true, "
    "then call arm and mission/start"
)
_NO_COMMANDS = f"the bag has no {topics.COMMAND}"
_NO_PX4_COMMANDS = "it needs the log of a hexarotor, and a --vehicle with its px4 calibration"
_LONGEST_HOLD = 0.06  # s between two commands: with more, some have been lost
_SHORTEST = 4.0 * BLOCK  # s of free flight
_GROUND_EFFECT = 1.5  # arm lengths above the lowest pose
_PUSHED = 0.05  # of the weight
# A flaw that was drawn or scaled until it was known.
_REPLACED: dict[str, dict[str, Any]] = {
    "flaws.rotor_shares": {"flaws.thrust_spread": 0.0},
    "aerodynamics.rotor_drag": {"flaws.drag_scale": 1.0},
    "airframe.rotor_inertia": {"flaws.rotor_inertia_scale": 1.0},
    # The noise that is found has the vibration in it.
    "imu.variance": {"vibration.rate": [0.0] * 3},
    "imu.acceleration_variance": {"vibration.acceleration": [0.0] * 3},
}


def identify_sensors(bag: Bag, settings: Settings) -> Findings:
    """Find only the noises and MoCap's latency, which need no model of the vehicle."""
    findings = Findings(settings)
    _find_sensors(Recording(bag, settings), findings)
    return findings


def identify(bag: Bag, settings: Settings, knows_mass: bool = True) -> Findings:
    """Find all that the bag shows. No ground truth is read."""
    recording, findings = Recording(bag, settings), Findings(settings)
    if motion := _find_sensors(recording, findings):
        _find_in_flight(recording, motion, settings, knows_mass, bag.px4_log is not None, findings)
    if not findings.values:
        raise TinghError(
            f"{bag.path}: it has too few changing poses to tell anything; {WHAT_TO_FLY}"
        )
    return findings


def with_findings(settings: Settings, findings: Findings) -> Settings:
    """Return the settings with each finding, within its key's range. One that no vehicle could
    have is taken out of the findings."""
    for key, value in list(findings.values.items()):
        declared = PARAMETERS[key]
        values = {key: rounded(np.clip(value, declared.low, declared.high).tolist())}
        try:
            settings = changed(settings, values | _REPLACED.get(key, {}), "")
        except TinghError as error:
            findings.leave(
                [key], f"the value found, {values[key]}, cannot be: {str(error).lstrip(': ')}"
            )
    return settings


def _find_sensors(recording: Recording, findings: Findings) -> Motion | None:
    """Return the motion, unless there are too few poses for anything."""
    poses = recording.series.get(topics.POSE)
    if poses is None or np.ptp(poses.times) <= BLOCK:
        return None
    motion = Motion(poses)
    find_noise(recording, findings)
    find_latency(recording, motion, findings)
    return motion


def _find_in_flight(
    recording: Recording,
    motion: Motion,
    settings: Settings,
    knows_mass: bool,
    is_px4_log: bool,
    findings: Findings,
) -> None:
    latency = max(findings.values.get(LATENCY, settings.mocap.latency), 0.0)
    series = {topic: Series(s.times + latency, s.values) for topic, s in recording.series.items()}
    keys = [*dynamics.keys_of(settings), *carried_mass.KEYS]
    if cause := _why_no_dynamics(series.get(topics.COMMAND), knows_mass, is_px4_log):
        findings.leave(keys, cause)
        return
    is_usable = motion.is_seen & _flies_freely(series, motion, Airframe(settings.airframe))
    if Smoother(0.1, is_usable).instants.size * 0.1 < _SHORTEST:
        findings.leave(keys, f"the bag has under {_SHORTEST:g} s of free flight")
        return
    fit = dynamics.Fit(settings, motion, series[topics.COMMAND], is_usable)
    dynamics.find_dynamics(fit, settings, findings)
    if topics.RAW in series:
        carried_mass.find_carried_mass(series[topics.RAW], motion, is_usable, findings)
    else:
        findings.leave(carried_mass.KEYS, f"the bag has no {topics.RAW}")


def _why_no_dynamics(commands: Series | None, knows_mass: bool, is_px4_log: bool) -> str:
    if commands is None:
        return _NO_PX4_COMMANDS if is_px4_log else _NO_COMMANDS
    if not knows_mass:
        return "it needs the mass: give --vehicle"
    if (period := np.median(np.diff(commands.times))) > _LONGEST_HOLD:
        advice = "; add High rate to SDLOG_PROFILE" if is_px4_log else ""
        return f"the commands were recorded at only {1.0 / period:.0f} Hz{advice}"
    return ""


def _flies_freely(series: dict[str, Series], motion: Motion, airframe: Airframe) -> Any:
    """Tell for each instant whether nothing but the commands and still air acts."""
    commands, times = series[topics.COMMAND], motion.times
    lift = airframe.thrust_coefficient * np.sum(commands.held(times)[:, :6] ** 2, axis=1)
    is_free = commands.covers(times, _LONGEST_HOLD) & (lift > 0.4 * airframe.weight)
    if topics.FLIGHT in series:
        is_free &= series[topics.FLIGHT].held(times)[:, 0] > 0.0
    if topics.FILTERED in series and topics.RAW in series:  # an observer's has the file's errors
        second = np.ones(round(0.5 / STEP)) * STEP / 0.5
        measured = [
            np.convolve(axis, second, "same") for axis in series[topics.FILTERED].held(times).T[:3]
        ]
        is_free &= np.linalg.norm(measured, axis=0) < _PUSHED * airframe.weight
    is_high = motion.height > motion.height.min() + _GROUND_EFFECT * airframe.settings.arm_length
    # A recording that began in the air does not show where the ground is.
    return is_free & is_high if np.sum(is_free & is_high) > 0.5 * is_free.sum() else is_free
