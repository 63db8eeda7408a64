"""tingh export"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from tingh_control.cli.common import Answer, add_settings_arguments, run_options
from tingh_control.export.sdf import sdf
from tingh_control.export.urdf import urdf
from tingh_control.settings.files import new_file, write_atomically
from tingh_control.settings.schema import Settings

_FORMATS: dict[str, Callable[[Settings], str]] = {"urdf": urdf, "sdf": sdf}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("format", choices=_FORMATS, help="urdf for ROS, or sdf for Gazebo Harmonic")
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new file (default: print it)")
    add_settings_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Print or write the vehicle's description."""
    text = _FORMATS[arguments.format](run_options(arguments).settings())
    if not arguments.out:
        return {"path": None, "description": text}, text.rstrip("\n"), True
    write_atomically(new_file(arguments.out), text)
    return {"path": str(arguments.out), "description": text}, f"Wrote {arguments.out}", True
