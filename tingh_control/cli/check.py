"""tingh check"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from tingh_control.cli.common import Answer, add_settings_arguments, columns, run_options
from tingh_control.commissioning.airframe_check import check_airframe, margin_words
from tingh_control.commissioning.rotor_layout import rotor_rows, sketch
from tingh_control.commissioning.tuning.loop import hover_cant
from tingh_control.commissioning.vehicle_drawing import draw_vehicle
from tingh_control.model.actuators import resting_angle
from tingh_control.model.lut import NotFullyActuatedError
from tingh_control.model.lut_file import lut_for, lut_origin
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import new_file, write_atomically
from tingh_control.settings.loading import DEFAULT_VEHICLE
from tingh_control.settings.schema import Settings


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_settings_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="also draw the vehicle into this new PNG file"
    )


def run(arguments: Namespace) -> Answer:
    """Validate and describe."""
    name, settings = arguments.vehicle or DEFAULT_VEHICLE, run_options(arguments).settings()
    if arguments.out:  # first, since it helps most with a geometry that is then refused
        _draw(settings, name, arguments.out)
    found = check_airframe(settings, name)
    lines = [
        f"{name} {_verdict(found)}",
        "",
        f"From above, with body x up and y left, at a cant of {found['rotors_at_deg']:+.3g}°.",
        "An arrow shows where a rotor's thrust leans.",
        sketch(found["rotors"]),
        columns(rotor_rows(found["rotors"])),
        f"The drawing is in {arguments.out}" if arguments.out else "--out FILE.png draws it fully.",
        "",
        *(f"{label:<18}{words}" for label, words in _figures(settings, found)),
        *(f"Warning: {words}" for words in found["warnings"]),
    ]
    return found | {"drawing": arguments.out and str(arguments.out)}, "\n".join(lines), True


def _verdict(found: dict[str, Any]) -> str:
    if count := len(found["implausible"]):
        doubts = "1 value is" if count == 1 else f"{count} values are"
        return f"loads, but {doubts} implausible: see below."
    return "is valid, but read the warnings below." if found["warnings"] else "is valid."


def _draw(settings: Settings, name: str, path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise TinghError(f"--out: the drawing is a PNG file, so end its name with .png, not {path}")
    try:
        angle = hover_cant(settings)
    except NotFullyActuatedError:
        angle = resting_angle(settings.servo)
    write_atomically(new_file(path), draw_vehicle(settings, angle, name))


def _figures(settings: Settings, found: dict[str, Any]) -> list[tuple[str, str]]:
    hover = f"{found['hover_margin']:.2f} N at {found['hover_angle_deg']:g}°"
    branch = f"{found['safe_branch']} cant, from {found['safe_branch_from_deg']:.3g}° on"
    singular = (f"{angle:.2f}° ({lost})" for lost, angle in found["singular_angles_deg"].items())
    pushes = (f"{way} {force:.1f} N" for way, force in found["largest_push"].items())
    fence = zip("xyz", settings.supervisor.geofence_min, settings.supervisor.geofence_max)
    lack, is_fixed = found["five_rotors_lack"], found["fixed_cant"]
    return [
        ("Thrust to weight", f"{found['thrust_to_weight']:.2f}"),
        (
            "Hover margin",
            hover if is_fixed else f"{hover}, {found['best_hover_margin']:.1f} N at best",
        ),
        ("Singular angles", ", ".join(singular) or "none"),
        ("Cant", "fixed, with no servo") if is_fixed else ("Safe branch", branch),
        ("Polytopes", lut_origin(lut_for(settings))),
        ("Largest push", ", ".join(pushes) + ", without leaning"),
        ("Geofence", ", ".join(f"{axis} from {low:g} to {high:g} m" for axis, low, high in fence)),
        ("A stopped rotor", found["stopped_rotor"]["words"]),
        *([("", f"What limits that landing: {lack}")] if lack else []),
        *((f"Margins, {loop}", margin_words(each)) for loop, each in found["margins"].items()),
    ]
