"""Rules that tie several parameters together."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from tingh_control.settings.schema import Settings

GRAVITY: Final = 9.81
MAX_SHARE_OF_LIMIT = 0.8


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
    if max(-settings.servo.min_deg, settings.servo.max_deg) < 2 * settings.lut.step_deg:
        yield ("servo.min_deg", "servo.max_deg"), "the range is under two steps; widen it"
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


def _px4_conflicts(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    px4, frame = settings.px4, settings.airframe
    idle = settings.supervisor.idle_thrust * frame.mass * GRAVITY
    speeds, signals = px4.calibration_speeds_hz, px4.calibration_signals
    if not speeds and not signals:
        return
    keys = ("px4.calibration_speeds_hz", "px4.calibration_signals")
    rising = all(a < b for values in (speeds, signals) for a, b in pairwise(values))
    if len(speeds) != len(signals) or len(speeds) < 2 or not rising:
        yield keys, "give two rising lists of one length, with two points or more"
    elif speeds[-1] < frame.max_rotor_speed_hz:
        yield (keys[0], "airframe.max_rotor_speed_hz"), "calibrate up to the limit, or lower it"
    elif 6 * frame.thrust_coefficient * speeds[0] ** 2 > idle:
        yield (keys[0], "supervisor.idle_thrust"), "calibrate down to idle, or arming may lift it"
    for name in ("motor_order", "servo_channels"):
        if len(set(getattr(px4, name))) != len(getattr(px4, name)):
            yield (f"px4.{name}",), "a number appears twice; give each output once"
    ends = ("px4.servo_low_deg", "px4.servo_high_deg")
    if {len(px4.servo_channels), len(px4.servo_low_deg), len(px4.servo_high_deg)} not in ({1}, {6}):
        yield ("px4.servo_channels", *ends), "give one value in each, or six in each"
    for travel in zip(px4.servo_low_deg, px4.servo_high_deg):
        if min(travel) > settings.servo.min_deg or max(travel) < settings.servo.max_deg:
            yield ends, "a servo cannot reach servo.min_deg to servo.max_deg; narrow that range"
