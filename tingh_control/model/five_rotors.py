"""Flight with one rotor stopped.

Its pair then has t = |δ| = the thrust of the opposite rotor (see `Airframe`). With roll and pitch
balanced, all three δ share a common part δ₀, and the yaw moment is −3 δ₀ Y(α). So δ₀ cannot be
chosen freely, but near the yaw singularity, where Y changes sign, the cant angle steers the yaw.
"""

from math import asin, cos, degrees, hypot, radians, sin

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import Wrench, clamp
from tingh_control.settings.schema import ServoSettings

HELD_SHARE = 0.12
"""Of the lift, kept on the opposite rotor so that it can give less as well as more."""
STEERING = radians(6.0)
"""The most that the cant angle leaves the yaw singularity by."""
_YAW_TOLERANCE = 0.25  # of the held thrust times the arm: the yaw moment that is put up with
_BUSIEST_SHARE = 0.25 * (1.0 + HELD_SHARE)  # of the lift, which each of four rotors must give
_RESERVE = 1.25  # times that share, to catch the fall and the roll


def why_not_on_five(airframe: Airframe, servo: ServoSettings) -> str:
    """Return what an airframe lacks to land on five rotors, or an empty string."""
    low, high = (degrees(airframe.yaw_singularity + side * STEERING) for side in (-0.5, 0.5))
    if servo.min_deg > low or servo.max_deg < high:
        return f"the servo must reach from {low:.1f}° to {high:.1f}°, where it steers the yaw"
    needed = 6.0 * _RESERVE * _BUSIEST_SHARE
    if 6.0 * airframe.max_thrust < needed * airframe.weight:
        return f"thrust must be {needed:.1f} times the weight"
    return ""


def steering_angle(airframe: Airframe, stopped: int, wrench: Wrench) -> float:
    """Return the cant angle in radians that gives the yaw moment."""
    common = -airframe.parities[stopped - 1] * HELD_SHARE * max(wrench[2], 1e-6)
    reach = hypot(airframe.settings.arm_length, airframe.drag_arm)
    sine = clamp(-wrench[5] / (3.0 * common * reach), -sin(STEERING), sin(STEERING))
    return airframe.yaw_singularity + asin(sine)


def five_thrusts(airframe: Airframe, stopped: int, wrench: Wrench, angle: float) -> list[float]:
    """Return six thrusts in N for roll, pitch and lift, then yaw, and no lateral force.

    Each is within the rotors' limits: cutting one off would take from the roll and pitch first.
    """
    _, _, fz, tx, ty, tz = wrench
    roll, yaw = airframe.levers(sin(angle), cos(angle))
    lift, pair, sign = max(fz, 0.0) / cos(angle), (stopped - 1) % 3, -airframe.parities[stopped - 1]
    tilts = [2.0 * (x * tx + y * ty) / (3.0 * roll) for x, y in airframe.tilt_directions[:3]]
    # Far from the singularity, holding a thrust would spin the vehicle: weigh the two.
    held = HELD_SHARE * lift
    slack = (_YAW_TOLERANCE * airframe.settings.arm_length) ** 2
    common = (sign * held * slack - 3.0 * yaw * tz) / (slack + 9.0 * yaw * yaw)
    top, opposite = airframe.max_thrust, max(sign * (common + tilts[pair]), 0.0)
    wanted = [sign * min(opposite, top) - tilts[pair] + tilt for tilt in tilts]
    differences = [d * top / max(top, *map(abs, wanted)) for d in wanted]
    # The two whole pairs share the rest of the lift, as evenly as the room on each allows.
    spare = max(lift - sum(map(abs, differences)), 0.0)
    rooms = [0.0 if k == pair else 2.0 * (top - abs(d)) for k, d in enumerate(differences)]
    each = max(0.5 * spare, spare - (sum(rooms) - max(rooms)))
    sums = [abs(d) + min(each, room) for d, room in zip(differences, rooms)]
    return [
        0.5 * (sums[i % 3] + side * differences[i % 3]) for i, side in enumerate(airframe.parities)
    ]
