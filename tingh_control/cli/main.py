"""The `tingh` command: its arguments, its output and its exit code."""

import argparse
import gc
import importlib
import io
import json
import os
import signal
import sys
from typing import Any, NoReturn

import tingh_control._compiled as compiled
from tingh_control.settings.errors import TinghError
from tingh_control.settings.resources import VERSION

VERSION_LINE = f"tingh {VERSION} ({compiled.form()})"
# With Python's default of 700, a twentieth of `sim --out` is spent looking for cycles among the
# rows that are kept for the report, which have none.
_OBJECTS_PER_COLLECTION = 200_000
_COMMANDS = {
    "sim": "fly a scenario in simulation",
    "select": "choose the cant angle for one force",
    "lut": "build or show the table of force polytopes",
    "study": "run many flights: weights, monte-carlo, cant, faults, lab, identify or handover",
    "bench": "measure speed, latency, processor share and memory",
    "replay": "run a bag through the controller again",
    "report": "turn a bag into one HTML page, or judge the sensors in a PX4 log",
    "check": "validate and draw a vehicle, and show what it can do",
    "identify": "find a vehicle's parameters from the bag of a flight",
    "tune": "choose a vehicle's gains, and fly them in simulation",
    "export": "describe a vehicle as URDF for ROS, or as SDF for Gazebo",
    "px4": "write the PX4 parameters that a vehicle implies",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TinghError(f"{message}; see '{self.prog} --help'")


def _run(words: list[str], is_whole_process: bool) -> int:
    if words[:1] == ["--version"]:
        found = {"version": VERSION, "compiled": not compiled.why_plain}
        print(json.dumps(found) if "--json" in words else VERSION_LINE)
        return 0
    parser = _Parser(prog="tingh", description="Flight control for a tilting hexarotor.")
    parser.add_argument("--version", action="version", version=VERSION_LINE.replace("%", "%%"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        if words[:1] == [name]:  # importing all of them would slow every one
            module: Any = importlib.import_module(f"tingh_control.cli.{name}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args(words)
    if is_whole_process:
        gc.freeze()  # so that no collection goes through all that has been imported
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
    content, text, succeeded = module.run(arguments)
    print(json.dumps(content) if arguments.json else text, flush=True)
    return 0 if succeeded else 1


def main(words: list[str] | None = None) -> int:
    """Return 0 on success, 1 on a failed flight, 2 on bad input and 130 if interrupted."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more only slow matrices this small
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack "°", or the arrows
        sys.stdout.reconfigure(errors="replace")
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _run(sys.argv[1:] if words is None else words, words is None)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (TinghError, OSError) as error:
        print("tingh:", *str(error).splitlines(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        print("\ntingh: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, earlier)
