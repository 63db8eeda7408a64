"""tingh bench"""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import tingh_control._compiled as compiled
from tingh_control.cli import bench_tables
from tingh_control.cli.common import Answer, ranged
from tingh_control.cli.main import VERSION_LINE
from tingh_control.launching.runner import why_no_ros
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import DEFAULT_VEHICLE
from tingh_control.studies.benchmarks.allocation import bench_allocation
from tingh_control.studies.benchmarks.nodes import bench_busy, bench_latency, bench_soak
from tingh_control.studies.benchmarks.simulator import bench_simulator

# What measures each part, for how many seconds of flight, and what shows it.
_PARTS = {
    "allocation": (bench_allocation, 80.0, bench_tables.allocation),
    "simulator": (bench_simulator, 80.0, bench_tables.simulator),
    "latency": (bench_latency, 15.0, bench_tables.latency),
    "busy": (bench_busy, 30.0, bench_tables.busy),
    "soak": (bench_soak, 600.0, bench_tables.soak),
}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "--only",
        nargs="+",
        choices=list(_PARTS),
        help="default: all but busy, which loads every core, and soak, which takes ten minutes",
    )
    parser.add_argument("--vehicle", default=DEFAULT_VEHICLE, metavar="V", help="name or path")
    parser.add_argument(
        "--duration", type=ranged(float, 1, 3600), metavar="S", help="of each flight"
    )


def run(arguments: Namespace) -> Answer:
    """Run the parts, one after the other."""
    found: dict[str, Any] = {"compiled": not compiled.why_plain}
    shown = [f"{VERSION_LINE}, vehicle {arguments.vehicle}"]
    for name in arguments.only or ("allocation", "simulator", "latency"):
        measure, duration, tables = _PARTS[name]
        print(f"measuring: {name}", file=sys.stderr)
        try:
            if name in ("latency", "busy", "soak") and (cause := why_no_ros()):
                raise TinghError(cause)
            found |= measure(arguments.vehicle, arguments.duration or duration)
            shown += tables(found)
        except TinghError as error:
            if name != "latency" or arguments.only:
                raise
            found["latency_skipped"] = str(error)
            shown.append(f"The nodes were not measured: {error}")
    return found, "\n\n".join(shown), True
