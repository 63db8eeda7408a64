"""Rules that tie several parameters together."""

from collections.abc import Iterator
from itertools import pairwise
from math import hypot
from typing import Final

from tingh_control.settings.schema import AirframeSettings, Settings

GRAVITY: Final = 9.81
MAX_SHARE_OF_LIMIT = 0.8
_MOST_IDLE_THRUST = 0.6  # of the weight: with more, the vehicle would not stay on the ground
_LEAST_VOLTAGE = 3.0  # V, of one empty lithium cell
_NEAREST_HUB = 0.005  # m from body z: a rotor on that axis has no arm to be canted about


def conflicts(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield the keys and the cause of each conflict."""
    frame, limits, contact = settings.airframe, settings.supervisor, settings.contact
    thrust = 6 * frame.thrust_coefficient * frame.max_rotor_speed_hz**2
    if thrust <= frame.mass * GRAVITY:
        yield (
            ("airframe.mass", "airframe.thrust_coefficient", "airframe.max_rotor_speed_hz"),
            f"full thrust of {thrust:.3g} N cannot lift {frame.mass:g} kg; the thrust "
            "coefficient is per Hz², and the speed in Hz",
        )
    if 2 * max(frame.inertia) > 1.05 * sum(frame.inertia):
        yield ("airframe.inertia",), "no body has one inertia above the sum of the other two"
    if settings.force_sensor.carried_mass >= frame.mass:
        yield ("force_sensor.carried_mass", "airframe.mass"), "the first is a part of the second"
    yield from _rotor_conflicts(frame)
    if settings.servo.min_deg > settings.servo.max_deg:
        yield (
            ("servo.min_deg", "servo.max_deg"),
            "min must not be above max; for a fixed cant, give both the same angle",
        )
    if settings.servo.is_fixed and settings.servo.feedback:
        yield ("servo.feedback", "servo.min_deg"), "a fixed cant has no servo to measure"
    for loop in ("position", "attitude"):
        names = [f"{loop}_{term}" for term in "pdi"]
        if any(i >= p * d for p, d, i in zip(*(getattr(settings.gains, n) for n in names))):
            yield tuple(f"gains.{n}" for n in names), "unstable; keep i below p times d"
    if any(low >= high for low, high in zip(limits.geofence_min, limits.geofence_max)):
        yield ("supervisor.geofence_min", "supervisor.geofence_max"), "min must be below max"
    if limits.timeout < 3 / settings.mocap.rate:
        yield ("supervisor.timeout", "mocap.rate"), "the timeout must span three samples"
    if settings.estimator.relocation_time <= settings.estimator.coast_time + limits.timeout:
        yield (
            ("estimator.relocation_time", "estimator.coast_time", "supervisor.timeout"),
            "the first must exceed the sum of the others, or a jump would be accepted in flight",
        )
    if contact.force > MAX_SHARE_OF_LIMIT * contact.force_limit:
        yield (
            ("contact.force", "contact.force_limit"),
            f"keep the force within {MAX_SHARE_OF_LIMIT:.0%} of the limit",
        )
    yield from _px4_conflicts(settings)


def _rotor_conflicts(frame: AirframeSettings) -> Iterator[tuple[tuple[str, ...], str]]:
    positions, axes = "airframe.rotor_positions", "airframe.rotor_axes"
    least = 6 * frame.thrust_coefficient * frame.min_rotor_speed_hz**2 / (frame.mass * GRAVITY)
    if least > _MOST_IDLE_THRUST:
        yield (
            ("airframe.min_rotor_speed_hz",),
            f"at this speed the rotors lift {least:.0%} of the weight, and it must be under "
            f"{_MOST_IDLE_THRUST:.0%} for the vehicle to land; the speed is in Hz, not in rpm",
        )
    for key, values in ((positions, frame.rotor_positions), (axes, frame.rotor_axes)):
        if len(values) not in (0, 18):
            yield (key,), f"found {len(values)} numbers; give [x, y, z] for each of the six rotors"
            return
    if len(frame.rotor_spins) not in (0, 6):
        yield ("airframe.rotor_spins",), "give ccw or cw for each of the six rotors"
    if frame.rotor_positions and frame.rotor_height:
        yield (positions, "airframe.rotor_height"), "the positions hold the height; set it to 0"
    if frame.rotor_axes and frame.dihedral_deg:
        yield (axes, "airframe.dihedral_deg"), "the axes hold the dihedral; set it to 0"
    for index in range(6):
        hub, axis = (
            v[3 * index : 3 * index + 3] for v in (frame.rotor_positions, frame.rotor_axes)
        )
        if hub and hypot(hub[0], hub[1]) < _NEAREST_HUB:
            yield (positions,), f"rotor {index + 1} is on body z, and so has no arm; give metres"
        if axis and hypot(*axis) < 1e-6:
            yield (axes,), f"the axis of rotor {index + 1} has no direction"
    if frame.rotor_axes and sum(frame.rotor_axes[2::3]) <= 0.0:
        yield (axes,), "the rotors do not thrust upwards; body x is forward, y left and z up"


def _px4_conflicts(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    px4, frame = settings.px4, settings.airframe
    idle = settings.supervisor.idle_thrust * frame.mass * GRAVITY
    for name in ("motor_pulses_us", "servo_pulses_us"):
        pulses = getattr(px4, name)
        if pulses and not (len(pulses) == 2 and pulses[0] <= 1400 and pulses[1] >= 1600):
            yield (f"px4.{name}",), "give two pulses: PX4 takes one up to 1400, and one from 1600"
    if px4.calibration_voltage and px4.calibration_voltage < _LEAST_VOLTAGE:
        yield ("px4.calibration_voltage",), "no battery has so few volts; 0 switches it off"
    speeds, signals = px4.calibration_speeds_hz, px4.calibration_signals
    if not speeds and not signals:
        return
    keys = ("px4.calibration_speeds_hz", "px4.calibration_signals")
    rising = all(a < b for values in (speeds, signals) for a, b in pairwise(values))
    is_above_least = min(speeds, default=0.0) > frame.min_rotor_speed_hz
    if len(speeds) != len(signals) or len(speeds) < 2 or not rising:
        yield keys, "give two rising lists of one length, with two points or more"
    elif speeds[-1] < frame.max_rotor_speed_hz:
        remedy = "calibrate up to the limit, or lower it; to simulate, you need no calibration"
        yield (keys[0], "airframe.max_rotor_speed_hz"), remedy
    elif 6 * frame.thrust_coefficient * speeds[0] ** 2 > idle and is_above_least:
        yield (keys[0], "supervisor.idle_thrust"), "calibrate down to idle, or arming may lift it"
    for name in ("motor_order", "servo_channels"):
        if len(set(getattr(px4, name))) != len(getattr(px4, name)):
            yield (f"px4.{name}",), "a number appears twice; give each output once"
    if settings.servo.is_fixed:
        return
    ends = ("px4.servo_low_deg", "px4.servo_high_deg")
    if {len(px4.servo_channels), len(px4.servo_low_deg), len(px4.servo_high_deg)} not in ({1}, {6}):
        yield ("px4.servo_channels", *ends), "give one value in each, or six in each"
    for travel in zip(px4.servo_low_deg, px4.servo_high_deg):
        if min(travel) > settings.servo.min_deg or max(travel) < settings.servo.max_deg:
            yield ends, "a servo cannot reach servo.min_deg to servo.max_deg; narrow that range"
