"""What the commands share."""

import json
import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from tingh_control.settings.declaration import Parameter
from tingh_control.settings.files import write_atomically
from tingh_control.settings.run_options import OPTIONS, RunOptions

Answer = tuple[dict[str, Any], str, bool]
"""What --json prints, what is printed otherwise, and whether it succeeded."""


def ranged(kind: type, low: float, high: float) -> Callable[[str], Any]:
    """Return an argument type that validates as a file's value is validated."""

    def parse(text: str) -> Any:
        try:
            return Parameter(kind, None, "", low=low, high=high).coerce(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return parse


SEED = ranged(int, OPTIONS["seed"].low, OPTIONS["seed"].high)
DURATION = ranged(float, 0.01, OPTIONS["duration"].high)


def add_settings_arguments(
    parser: ArgumentParser, vehicle: str = "paper", profile: str = "flight"
) -> None:
    """Add --vehicle, --profile and --set. The arguments only word the defaults in the help."""
    parser.add_argument(
        "--vehicle", default="", metavar="V", help=f"name or path (default: {vehicle})"
    )
    parser.add_argument(
        "--profile", default="", metavar="P", help=f"name or path (default: {profile})"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="override a parameter"
    )


def add_bag_arguments(
    parser: ArgumentParser, out: str = "DIR", purpose: str = "the folder for the results"
) -> None:
    """Add a bag, how to read it, and where the result goes."""
    parser.add_argument(
        "bag",
        type=Path,
        metavar="BAG",
        help="a rosbag2 folder, an .mcap, .db3 or ROS 1 .bag file, or a PX4 .ulg log",
    )
    parser.add_argument(
        "--remap",
        action="append",
        default=[],
        metavar="FROM:=TO",
        help="take the bag's topic FROM as our TO",
    )
    parser.add_argument("--namespace", default="", help="which vehicle, if the bag holds several")
    parser.add_argument("--out", type=Path, metavar=out, help=f"{purpose} (default: under ./out)")
    add_settings_arguments(parser, "the bag's own, else paper", "the bag's own, else flight")


def run_options(arguments: Namespace) -> RunOptions:
    """Return the vehicle, profile and overrides that were asked for."""
    return RunOptions(arguments.vehicle, arguments.profile, shlex.join(arguments.set))


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write a result."""
    write_atomically(path, json.dumps(content, indent=1) + "\n")


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Return rows as aligned text."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def listing(content: dict[str, Any], indent: str = "") -> str:
    """Return nested values as aligned text, without the absent ones."""
    lines = []
    for key, value in content.items():
        name = f"{indent}{key.replace('_', ' ')}"
        if isinstance(value, dict):
            lines += [name, listing(value, indent + "  ")] if value else []
        elif value is not None and value != []:
            parts = value if isinstance(value, list) else [value]
            lines.append(
                f"{name:<31} "
                + ("; " if isinstance(parts[0], str) else " ").join(
                    f"{p:.4g}" if isinstance(p, float) else str(p) for p in parts
                )
            )
    return "\n".join(lines)
