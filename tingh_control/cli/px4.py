"""tingh px4"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from tingh_control.cli.common import Answer, add_settings_arguments, run_options
from tingh_control.px4.parameters import (
    DEFAULT_FIRMWARE,
    FIRMWARES,
    cautions,
    parameter_file,
    px4_parameters,
)
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("action", choices=("params",))
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new file (default: print it)")
    parser.add_argument(
        "--firmware",
        choices=FIRMWARES,
        default=DEFAULT_FIRMWARE,
        help="PX4's version (default: %(default)s)",
    )
    add_settings_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Print or write the parameter file."""
    settings, path = run_options(arguments).settings(), arguments.out
    firmware = arguments.firmware
    found, text = px4_parameters(settings, firmware), parameter_file(settings, firmware)
    if path:
        if path.exists():
            raise TinghError(f"{path}: it exists already; name another file")
        write_atomically(path, text)
        text = (
            f"Wrote {len(found)} parameters of PX4 {firmware} to {path}. Load it in "
            "QGroundControl, and reboot. For another version of PX4, give --firmware."
        )
    for words in cautions(settings):
        print(f"tingh: {words}", file=sys.stderr)
    content = {"parameters": found, "warnings": cautions(settings), "path": path and str(path)}
    return content, text.rstrip("\n"), True
