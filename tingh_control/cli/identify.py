"""tingh identify"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.cli.common import Answer, add_bag_arguments, columns, run_options
from tingh_control.commissioning.identification.identify import WHAT_TO_FLY, identify, with_findings
from tingh_control.commissioning.identification.page import (
    identification_page,
    numbers,
    reasons,
    rows,
)
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.files import dated_directory, new_file, write_atomically
from tingh_control.settings.loading import DEFAULT_VEHICLE
from tingh_control.settings.overlay import overlay

_ESSENTIAL = ("airframe.thrust_coefficient", "airframe.inertia", "motor.time_constant")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_bag_arguments(parser, "FILE", "the vehicle file to write; its page goes beside it")


def run(arguments: Namespace) -> Answer:
    """Write a vehicle file and a page."""
    require("matplotlib", "the page")
    out: Path = new_file(arguments.out or dated_directory("identify") / "vehicle.yaml")
    if new_file(out.with_suffix(".html")) == out:
        raise TinghError(f"{out}: --out names the vehicle file; end it in .yaml")
    with Bag(arguments.bag, parse_remaps(arguments.remap), arguments.namespace) as bag:
        options, settings = settings_for_bag(run_options(arguments), bag)
        findings = identify(bag, settings, bool(options.vehicle) or "airframe.mass" in options.set)
    settings = with_findings(settings, findings)
    lacks = any(key.startswith(_ESSENTIAL) for key in findings.left)
    advice = f"to find the rest, {WHAT_TO_FLY}." * lacks
    notes = {key: f"± {numbers(width, 2)}" for key, width in findings.intervals.items()}
    title = "Identified from a flight. The intervals are at 95%."
    write_atomically(out.with_suffix(".html"), identification_page(str(bag.path), findings, advice))
    write_atomically(out, overlay(out, options.vehicle or DEFAULT_VEHICLE, settings, title, notes))
    found = {
        "parameters": {
            key: {"value": value, "ci95": findings.intervals[key]}
            for key, value in findings.values.items()
        },
        "left_as_it_was": findings.left,
        "left_out": bag.problems,
        "advice": advice or None,
        "file": str(out),
        "page": str(out.with_suffix(".html")),
    }
    lines = [
        columns(rows(findings)),
        *(f"Left as it was, since {why}: {keys}" for keys, why in reasons(findings)),
        *(f"Left out: {words}" for words in bag.problems),
        *[f"T{advice[1:]}"] * lacks,
        f"The vehicle is in {out}, and the page in {found['page']}",
    ]
    return found, "\n".join(lines), True
