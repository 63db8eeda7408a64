"""tingh select"""

import re
from argparse import ArgumentParser, Namespace
from math import degrees, radians

from tingh_control.allocation.cant_selector import make_selector, select_once
from tingh_control.cli.common import Answer, add_settings_arguments, ranged, run_options
from tingh_control.model.lut_file import lut_for
from tingh_control.settings.errors import TinghError


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -5e-3 for a flag
    number = ranged(float, -1e6, 1e6)
    parser.add_argument(
        "--force",
        nargs=3,
        type=number,
        required=True,
        metavar=("FX", "FY", "FZ"),
        help="desired body force in N",
    )
    parser.add_argument(
        "--moment",
        nargs=3,
        type=number,
        default=[0.0] * 3,
        metavar=("MX", "MY", "MZ"),
        help="desired moment in N m",
    )
    parser.add_argument(
        "--previous",
        type=number,
        default=0.0,
        metavar="DEG",
        help="the present cant angle, or 0 at the start of a flight",
    )
    add_settings_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Ask the selector once."""
    settings = run_options(arguments).settings()
    servo, (fx, fy, fz), (mx, my, mz) = settings.servo, arguments.force, arguments.moment
    if arguments.previous and not servo.min_deg <= arguments.previous <= servo.max_deg:
        raise TinghError(
            f"--previous: use the servo's range, {servo.min_deg:g} to {servo.max_deg:g}"
        )
    selector = make_selector(settings, lut_for(settings))
    selection = select_once(selector, (fx, fy, fz, mx, my, mz), radians(arguments.previous))
    angle, status = round(degrees(selection.angle), 9), selection.status.name.lower()
    text = f"cant angle {angle:g}°, {status}, margin {selection.margin:.3f} N"
    return {"alpha_deg": angle, "status": status, "margin": selection.margin}, text, True
