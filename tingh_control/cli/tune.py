"""tingh tune"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from tingh_control.cli.common import Answer, add_settings_arguments, columns, run_options
from tingh_control.commissioning.airframe_check import check_airframe, margin_words
from tingh_control.commissioning.identification.page import numbers
from tingh_control.commissioning.tuning import design
from tingh_control.commissioning.tuning.loop import LOOPS, margins
from tingh_control.commissioning.tuning.trial import FIGURES, trial, tune
from tingh_control.model.airframe import Airframe
from tingh_control.settings.files import dated_directory, new_file, write_atomically
from tingh_control.settings.loading import DEFAULT_VEHICLE, flatten
from tingh_control.settings.overlay import overlay
from tingh_control.sim.outcome import COMPLETED

_MARGINS = {
    "phase_margin_deg": ("Phase margin", "°", 1.0),
    "delay_margin": ("Delay margin", "ms", 1e3),
    "delay_margin_after_a_loss": ("Delay margin without a sensor", "ms", 1e3),
}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_settings_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the vehicle file to write (default: under ./out)"
    )


def run(arguments: Namespace) -> Answer:
    """Design, fly, and only then write."""
    out = new_file(arguments.out or dated_directory("tune") / "vehicle.yaml")
    name, settings = arguments.vehicle or DEFAULT_VEHICLE, run_options(arguments).settings()
    check_airframe(design.to_size(settings), name)
    tuned, flown = tune(settings)
    before = trial(settings) | {"margins": margins(settings)}
    after, old = flown | {"margins": margins(tuned)}, flatten(settings)
    both = before, after
    changes = {key: value for key, value in flatten(tuned).items() if value != old[key]}
    bounds = {
        "phase_margin_deg": design.PHASE_MARGIN_DEG,
        "delay_margin": design.DELAY_MARGIN,
        "delay_margin_after_a_loss": design.DELAY_MARGIN_AFTER_A_LOSS,
        "rotor_jitter": design.JITTER * Airframe(settings.airframe).hover_speed,
    }
    kept = f"{margin_words(bounds)}; rotor jitter within {bounds['rotor_jitter']:.2g} Hz"
    has_flown = flown["outcome"] == COMPLETED
    if has_flown:
        write_atomically(out, overlay(out, name, tuned, f"Tuned for at least {kept}.", {}))
    rows: list[tuple[str, ...]] = [
        ("", "Before", "After"),
        *((k, numbers(old[k]), numbers(v)) for k, v in changes.items()),
    ]
    rows += [
        (f"{label}, {loop}", *(_shown(each["margins"][loop][key], factor, unit) for each in both))
        for key, (label, unit, factor) in _MARGINS.items()
        for loop in LOOPS
    ]
    rows += [
        (label, *(_shown(each[key], factor, unit) for each in both))
        for key, (label, unit, factor) in FIGURES.items()
    ]
    lines = [f"Each loop keeps at least {kept}.", columns(rows)]
    if before["outcome"] != COMPLETED:
        lines.append(f"Before, in simulation: {before['outcome']}")
    lines.append(
        f"The vehicle is in {out}" if has_flown else f"Nothing was written: {flown['outcome']}"
    )
    found = {"bounds": bounds, "before": before, "after": after, "parameters": changes}
    return found | {"file": str(out) if has_flown else None}, "\n".join(lines), has_flown


def _shown(value: Any, factor: float, unit: str) -> str:
    return "none" if value is None else f"{factor * value:.3g} {unit}"
