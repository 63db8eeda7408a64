"""What an airframe can do, before it flies."""

from math import degrees, radians, sin
from typing import Any

import numpy as np

from tingh_control.commissioning.plausibility import implausible_values
from tingh_control.commissioning.rotor_layout import rotor_facts
from tingh_control.commissioning.rotor_loss import LANDS, rotor_loss
from tingh_control.commissioning.tuning.loop import hover_cant
from tingh_control.commissioning.tuning.loop import margins as loop_margins
from tingh_control.model.airframe import GRAVITY
from tingh_control.model.branches import Branch, safe_branch
from tingh_control.model.lut_file import check_lut
from tingh_control.model.singular_angles import singular_angles
from tingh_control.model.vectors import Vector
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Settings
from tingh_control.settings.thresholds import MAX_THRUST_USED

_THIN = {"phase_margin_deg": 25.0, "delay_margin": 0.025, "delay_margin_after_a_loss": 0.005}
_MOST_PRESSED = 0.5  # of the largest forward force, with the lean: the rest is for friction
_DIRECTIONS = {
    "+x": (1.0, 0.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
    "+y": (0.0, 1.0, 0.0),
    "-y": (0.0, -1.0, 0.0),
    "+z": (0.0, 0.0, 1.0),
    "-z": (0.0, 0.0, -1.0),
}


def check_airframe(settings: Settings, name: str) -> dict[str, Any]:
    """Return the margins of a level vehicle on its safe branch, where it must be able to hover."""
    questions = implausible_values(settings)
    try:
        lut = check_lut(settings, name)
        safe = safe_branch(lut, settings.selector)
        _require_hover(settings, safe, name)
    except TinghError as error:  # a wrong unit is then the likelier cause
        if not questions:
            raise
        cause = str(error).removeprefix(f"{name}: ")
        raise TinghError(f"{name}: {questions[0]} That may explain this error: {cause}") from None
    airframe, hover, loss = lut.airframe, safe.hover_margins, rotor_loss(settings)
    first = int(np.argmax(hover >= settings.selector.margin))
    thrust_to_weight, loops = 6.0 * airframe.max_thrust / airframe.weight, loop_margins(settings)
    pushes = {way: _largest_push(settings, safe, push) for way, push in _DIRECTIONS.items()}
    singular, cant = singular_angles(airframe).by_kind, hover_cant(settings)
    return {
        "thrust_to_weight": thrust_to_weight,
        "fixed_cant": settings.servo.is_fixed,
        "rotors_at_deg": degrees(cant),
        "rotors": rotor_facts(airframe, cant),
        "hover_angle_deg": float(safe.lut.angles_deg[first]),
        "hover_margin": float(hover[first]),
        "best_hover_margin": float(hover.max()),
        "singular_angles_deg": {lost: degrees(angle) for lost, angle in singular.items()},
        "safe_branch": "negative" if safe.direction < 0 else "positive",
        "safe_branch_from_deg": degrees(safe.start),
        "largest_push": pushes,
        "lands_on_five_rotors": loss.outcome == LANDS,
        "five_rotors_lack": loss.lack or None,
        "stopped_rotor": {"outcome": loss.outcome, "words": loss.words},
        "lut_file": lut.file and str(lut.file),
        "margins": loops,
        "implausible": questions,
        "warnings": questions + _warnings(settings, thrust_to_weight, pushes) + _thin(loops),
    }


def _require_hover(settings: Settings, safe: Branch, name: str) -> None:
    """Refuse a vehicle that no angle holds in a level hover with the selector's margins."""
    if safe.holds_hover:
        return
    best, airframe = int(safe.hover_margins.argmax()), safe.lut.airframe
    thrusts = safe.lut.gains[best, :, 2] * airframe.weight
    is_even = thrusts.min() > 0.5 * thrusts.max()
    if is_even and thrusts.max() > MAX_THRUST_USED * airframe.max_thrust:
        remedy = "the rotors lack thrust, so carry less mass"
    else:
        remedy = "the cant is too near a singular angle, or the rotors are lopsided"
    raise TinghError(
        f"{name}: selector.margin: the best hover margin is {safe.hover_margins[best]:.2f} N, at a "
        f"cant of {safe.lut.angles_deg[best]:g}°, and under the {settings.selector.margin:g} N "
        f"asked for; {remedy}. Or lower it and selector.moment_margin"
    )


def _largest_push(settings: Settings, safe: Branch, direction: Vector) -> float:
    """Return the largest push in N that some angle holds with the margins, by bisection."""
    airframe = safe.lut.airframe
    held, lost = 0.0, 6.0 * airframe.max_thrust
    for _ in range(40):
        size = 0.5 * (held + lost)
        x, y, z = (-size * part for part in direction)
        margins = safe.table.margins((x, y, airframe.weight + z, 0.0, 0.0, 0.0))
        held, lost = (size, lost) if margins.max() >= settings.selector.margin else (held, size)
    return held


def margin_words(margins: dict[str, float]) -> str:
    """Say one loop's margins."""
    if not margins["delay_margin"]:
        return "unstable"
    whole, lost = (1e3 * margins[key] for key in ("delay_margin", "delay_margin_after_a_loss"))
    phase = margins["phase_margin_deg"]
    return f"{phase:.0f}° of phase, {whole:.0f} ms of delay ({lost:.0f} ms if a sensor is lost)"


def _thin(loops: dict[str, dict[str, float]]) -> list[str]:
    return [
        f"the {name} loop has thin margins, {margin_words(margins)}; tingh tune gives wider ones"
        for name, margins in loops.items()
        if any(margins[key] < least for key, least in _THIN.items())
    ]


def _warnings(settings: Settings, lift: float, pushes: dict[str, float]) -> list[str]:
    width = settings.supervisor.geofence_max[0] - settings.supervisor.geofence_min[0]
    is_servo_ideal = not (settings.servo.is_fixed or settings.servo.max_rate_deg)
    lean = radians(settings.controller.max_lean_deg) if settings.controller.lean else 0.0
    most = pushes["-x"] + settings.airframe.mass * GRAVITY * sin(lean)
    share = settings.contact.force / (settings.airframe.mass * GRAVITY)
    checks = {
        "thrust is under 1.5 times the weight: little is left for tilt or gusts": lift < 1.5,
        "servo.max_rate_deg is 0, an ideal servo: measure yours; if you have none, give your fixed "
        "cant as both servo.min_deg and max_deg": is_servo_ideal,
        "motor.time_constant is 0, ideal motors: measure yours": not settings.motor.time_constant,
        "the geofence is over 50 m wide: set it to your room": width > 50.0,
        f"contact.force is {share:.0%} of the weight, and leaves little for friction: lower it": (
            settings.contact.force > _MOST_PRESSED * most
        ),
    }
    return [words for words, applies in checks.items() if applies]
