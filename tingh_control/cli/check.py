"""tingh check"""

from argparse import ArgumentParser, Namespace

from tingh_control.cli.common import Answer, add_settings_arguments, run_options
from tingh_control.commissioning.airframe_check import check_airframe, margin_words
from tingh_control.model.lut_file import lut_for, lut_origin
from tingh_control.settings.loading import DEFAULT_VEHICLE


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_settings_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Validate and describe."""
    name = arguments.vehicle or DEFAULT_VEHICLE
    settings = run_options(arguments).settings()
    found = check_airframe(settings, name)
    lack = found["five_rotors_lack"]
    lines = [
        f"{name} is valid.",
        f"Thrust to weight  {found['thrust_to_weight']:.2f}",
        f"Hover margin      {found['hover_margin']:.2f} N at {found['hover_angle_deg']:g}°, "
        f"{found['best_hover_margin']:.1f} N at best",
        "Singular angles   "
        + ", ".join(f"{a:.2f}° ({lost})" for lost, a in found["singular_angles_deg"].items()),
        f"Safe branch       {found['safe_branch']} cant",
        f"Polytopes         {lut_origin(lut_for(settings))}",
        "Largest push      "
        + ", ".join(f"{way} {force:.1f} N" for way, force in found["largest_push"].items()),
        "A stopped rotor   "
        + (f"no landing on five: {lack}" if lack else "it lands on the other five"),
        *(
            f"{f'Margins, {loop}':<18}{margin_words(margins)}"
            for loop, margins in found["margins"].items()
        ),
        *(f"Warning: {words}" for words in found["warnings"]),
    ]
    return found, "\n".join(lines), True
