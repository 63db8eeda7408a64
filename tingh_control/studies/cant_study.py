"""Whether the servo is worth its weight: the selector against each fixed cant."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from math import degrees

from tingh_control.model.branches import safe_branch
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import scale
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import PAPER_MASS
from tingh_control.sim.outcome import COMPLETED
from tingh_control.studies.campaign import Campaign, Result
from tingh_control.studies.paper_studies import fly_methods, random_push
from tingh_control.studies.statistics import judged_outcome

DEFAULT_RUNS = 30
SELECTOR = "selector"
_TILTS = range(15, 50, 5)  # degrees: from little lateral force to 70% more power in a hover


def methods_for(settings: Settings, vehicle: str) -> dict[str, Settings]:
    """Return the vehicle as it is, and with its cant fixed at each tilt on the safe branch."""
    if settings.servo.is_fixed:
        raise TinghError(
            f"{vehicle}: servo.min_deg, servo.max_deg: the cant is fixed, so there is no selector "
            "to compare; give the range that a servo would have, as with --set"
        )
    safe, methods = safe_branch(lut_for(settings), settings.selector), {SELECTOR: settings}
    for tilt in _TILTS:
        angle = round(degrees(safe.lut.airframe.flat_angle) + safe.direction * tilt, 1)
        fixed = {"servo.min_deg": angle, "servo.max_deg": angle, "servo.feedback": False}
        methods[f"fixed at {angle:g}°"] = changed(settings, fixed | {"lut.path": ""})
    return methods


def cant_study(
    campaign: Campaign, methods: dict[str, Settings], scenario: Scenario, runs: int, seed: int
) -> Result:
    """Fly each through the paper's random pushes, scaled with the vehicle's mass."""
    size = methods[SELECTOR].airframe.mass / PAPER_MASS

    def pushed(run: int) -> Scenario:
        push = random_push(seed, run)
        return replace(
            scenario, push=replace(push, forces=tuple(scale(f, size) for f in push.forces))
        )

    summary = fly_methods(campaign, "cant", methods, pushed, runs, seed)
    ratios = power_ratios(campaign.results())
    return campaign.finish(
        {"study": "cant", "seed": seed, "methods": summary, "power_ratios": ratios}
    )


def power_ratios(results: Iterable[Result]) -> dict[str, float]:
    """Return each method's power over the selector's, on the pushes that both have flown.

    A small cant fails on the hardest pushes, so a plain mean of the rest would flatter it.
    """
    powers: dict[str, dict[int, float]] = defaultdict(dict)
    for result in results:
        if judged_outcome(result) == COMPLETED and result["power_index"]:
            powers[result["method"]][result["run"]] = result["power_index"]
    selector, ratios = powers[SELECTOR], {}
    for method, own in powers.items():
        if both := own.keys() & selector.keys():
            ratios[method] = sum(own[run] for run in both) / sum(selector[run] for run in both)
    return ratios


def cant_rows(summary: Result) -> list[tuple[str, ...]]:
    """Return the table. Its figures are means over the flights that did not fail."""
    shown = {
        "position_rms": ("Position RMS (mm)", "{:.1f}", 1e3),
        "position_max": ("Worst error (mm)", "{:.0f}", 1e3),
        "tilt_max_deg": ("Largest tilt (°)", "{:.1f}", 1.0),
    }
    rows = [("Cant", "Failures", "Power, selector = 1", *(label for label, _, _ in shown.values()))]
    for method, entry in summary["methods"].items():
        cells = [
            form.format(factor * entry["kpis"][key]["mean"]) if key in entry["kpis"] else ""
            for key, (_, form, factor) in shown.items()
        ]
        ratio = summary["power_ratios"].get(method)
        power = f"{ratio:.2f}" if ratio else ""
        rows.append((method, f"{entry['failures']} of {entry['runs']}", power, *cells))
    return rows
