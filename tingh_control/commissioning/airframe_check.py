"""What an airframe can do, before it flies."""

from math import degrees
from typing import Any

import numpy as np

from tingh_control.commissioning.tuning.loop import margins as loop_margins
from tingh_control.model.five_rotors import why_not_on_five
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import Vector
from tingh_control.model.wrench_table import WrenchTable
from tingh_control.settings.errors import TinghError
from tingh_control.settings.schema import Settings

_THIN = {"phase_margin_deg": 25.0, "delay_margin": 0.025, "delay_margin_after_a_loss": 0.005}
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
    lut = lut_for(settings)
    airframe, radius = lut.airframe, settings.selector.margin
    side = "negative" if airframe.safe_sign < 0 else "positive"
    branch = lut.branch(airframe.safe_sign)
    if not branch.angles_deg.size:
        raise TinghError(
            f"{name}: servo.min_deg, servo.max_deg: the safe cant angles are {side}; "
            "let the servo reach them"
        )
    table = WrenchTable(branch, radius, settings.selector.moment_margin)

    def margins(push: Vector, size: float) -> Any:
        x, y, z = (-size * part for part in push)
        return table.margins((x, y, airframe.weight + z, 0.0, 0.0, 0.0))

    hover = margins((0.0, 0.0, 0.0), 0.0)
    if hover.max() < radius:
        raise TinghError(
            f"{name}: selector.margin: the best hover margin is {hover.max():.2f} N, under the "
            f"{radius:g} N asked for; lower it or selector.moment_margin, or carry less mass"
        )

    def largest(push: Vector) -> float:
        held, lost = 0.0, 6.0 * airframe.max_thrust
        for _ in range(40):
            middle = 0.5 * (held + lost)
            held, lost = (middle, lost) if margins(push, middle).max() >= radius else (held, middle)
        return held

    first = int(np.argmax(hover >= radius))
    thrust_to_weight = 6.0 * airframe.max_thrust / airframe.weight
    lacks = why_not_on_five(airframe, settings.servo)
    lacks = lacks or ("" if settings.controller.five_rotors else "controller.five_rotors is off")
    return {
        "thrust_to_weight": thrust_to_weight,
        "hover_angle_deg": float(branch.angles_deg[first]),
        "hover_margin": float(hover[first]),
        "best_hover_margin": float(hover.max()),
        "singular_angles_deg": {
            lost: degrees(angle) for lost, angle in airframe.singular_angles().items()
        },
        "safe_branch": side,
        "largest_push": {direction: largest(push) for direction, push in _DIRECTIONS.items()},
        "lands_on_five_rotors": not lacks,
        "five_rotors_lack": lacks or None,
        "lut_file": lut.file and str(lut.file),
        "margins": (loops := loop_margins(settings)),
        "warnings": _warnings(settings, thrust_to_weight) + _thin(loops),
    }


def margin_words(margins: dict[str, float]) -> str:
    """Say one loop's margins."""
    if not margins["delay_margin"]:
        return "unstable"
    whole, lost = (1e3 * margins[key] for key in ("delay_margin", "delay_margin_after_a_loss"))
    return f"{margins['phase_margin_deg']:.0f}°, {whole:.0f} ms ({lost:.0f} ms after a loss)"


def _thin(loops: dict[str, dict[str, float]]) -> list[str]:
    return [
        f"the {name} loop has thin margins, {margin_words(margins)}; tingh tune gives wider ones"
        for name, margins in loops.items()
        if any(margins[key] < least for key, least in _THIN.items())
    ]


def _warnings(settings: Settings, lift: float) -> list[str]:
    width = settings.supervisor.geofence_max[0] - settings.supervisor.geofence_min[0]
    checks = {
        "thrust is under 1.5 times the weight: little is left for tilt or gusts": lift < 1.5,
        "thrust is over 10 times the weight: is the thrust coefficient per Hz²?": lift > 10.0,
        "servo.max_rate_deg is 0, an ideal servo: measure yours": not settings.servo.max_rate_deg,
        "motor.time_constant is 0, ideal motors: measure yours": not settings.motor.time_constant,
        "the geofence is over 50 m wide: set it to your room": width > 50.0,
    }
    return [words for words, applies in checks.items() if applies]
