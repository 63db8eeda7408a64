"""Random flights with flaws, wind and faults: how they end, and how to repeat a failure."""

import shlex
from collections import Counter
from dataclasses import replace
from math import inf
from pathlib import Path

from tingh_control.bags.configuration import save_configuration
from tingh_control.model.vectors import norm
from tingh_control.settings.resources import VERSION
from tingh_control.settings.schema import Settings
from tingh_control.sim.direct import Experiment
from tingh_control.studies.campaign import Campaign, Result
from tingh_control.studies.fault_draw import Draw, draw
from tingh_control.studies.fault_expectations import endings_called_for
from tingh_control.studies.fault_limits import LIMITS, limit_passed
from tingh_control.studies.fault_verdict import BAD, fly_and_judge

DEFAULT_RUNS = 1000
FORMAT_1_DEFAULTS = "realistic", 243
"""The vehicle and the runs of version 0.1.0, whose command must still open what it stored."""
_WITHIN, _LOST = "within the limits", "Vehicles lost, excused or not"


def fly_case(case: Draw) -> Result:
    """Fly and judge. A failure is `excused` if a limit that the flight is beyond allows for it."""
    verdict = fly_and_judge(case.experiment)
    excuse = _excuse(case.experiment, verdict["kind"])
    wind = case.experiment.scenario.wind
    return {
        "run": case.run,
        "situation": case.task,
        "fault": ", ".join(case.faults),
        "wind": round(norm(wind.velocity), 1) if wind else 0.0,
        "expected": ", or ".join(sorted(endings_called_for(case.experiment, inf))),
        "survived": verdict["kind"] not in BAD,
        **verdict,
        "limit": excuse or limit_passed(case.experiment),
        "excused": bool(excuse),
        "flight_seed": case.experiment.seed,
    }


def _excuse(flight: Experiment, kind: str) -> str:
    """Return the first limit whose fault is to blame: the flight goes well without it."""
    for name, limit in LIMITS.items():
        is_allowed_for = kind in limit.kinds and limit.is_passed_by(flight)
        if is_allowed_for and fly_and_judge(limit.without_fault(flight))["kind"] not in BAD:
            return name
    return ""


def fault_study(campaign: Campaign, settings: Settings, runs: int, seed: int) -> Result:
    """Return the counts, and the failures: `excused` by a limit, or else `failed`."""
    cases = (draw(settings, seed, run) for run in range(runs))
    version = campaign.run("faults", {"settings": settings, "seed": seed}, fly_case, cases, runs)
    summary: Result = {"study": "faults", "lost": 0, "seed": seed, "cases": 0, "survived": 0}
    summary |= {"bad_commands": 0, "worst_position_error": 0.0, "peak_contact_force": 0.0}
    summary |= {"failed": [], "excused": []}
    kinds: dict[str, Counter[str]] = {limit: Counter() for limit in ("", *LIMITS)}
    for row in campaign.results():
        summary["cases"] += 1
        # In earlier versions, every failure was a lost vehicle.
        summary["lost"] += 1 if row.get("lost", not row["survived"]) else 0
        summary["survived"] += 1 if row["survived"] else 0
        summary["bad_commands"] += row["bad_commands"]
        for worst, key in (
            ("worst_position_error", "position_max"),
            ("peak_contact_force", "peak_force"),
        ):
            summary[worst] = max(summary[worst], row[key] or 0.0)
        kind = row.get("kind", "survived" if row["survived"] else "failed")
        kinds.setdefault(row.get("limit", ""), Counter())[kind] += 1
        if not row["survived"]:
            # Another version drew other flights, so only the files that it kept can repeat them.
            if version == VERSION or _files_of(campaign.folder, row).is_dir():
                row["repeat"] = _repeat(campaign.folder, settings, seed, row, version == VERSION)
            summary["excused" if row.get("excused") else "failed"].append(row)
    summary["kinds"] = {
        limit or _WITHIN: dict(counts.most_common()) for limit, counts in kinds.items() if counts
    }
    return campaign.finish(summary)


def _files_of(study: Path, row: Result) -> Path:
    return study / "failures" / str(row["run"])


def _repeat(study: Path, settings: Settings, seed: int, row: Result, is_our_draw: bool) -> str:
    """Keep a flight's files, and return the command that flies it again."""
    folder = _files_of(study, row)
    scenario, vehicle, profile = (
        str(folder / f"{kind}.yaml") for kind in ("scenario", "vehicle", "profile")
    )
    if is_our_draw and not Path(scenario).is_file():
        folder.mkdir(parents=True, exist_ok=True)
        flight = draw(settings, seed, row["run"]).experiment
        # The judge flies on past the scenario's end, until the vehicle has landed or settled.
        duration = max(flight.scenario.duration, row.get("flown_for", 0.0))
        save_configuration(folder, flight.settings, replace(flight.scenario, duration=duration))
    flags = f"--vehicle={vehicle}", f"--profile={profile}", f"--seed={row['flight_seed']}"
    return shlex.join(
        ["tingh", "sim", *flags, *(["--"] if scenario.startswith("-") else []), scenario]
    )


def headline(summary: Result) -> str:
    """Return the figure that matters most."""
    return f"{_LOST}: {summary['lost']} of {summary['cases']}"


def failure_lines(summary: Result) -> list[str]:
    """Return each failure with its command. Those that no limit excuses come last."""
    lines = []
    for word in ("excused", "failed"):
        for row in summary[word]:
            how = row["outcome"]
            if "kind" in row:
                how = f"{row['kind']} (the software's own outcome: {how})"
            task = row["situation"] + (f" in wind of {row['wind']} m/s" if row.get("wind") else "")
            lines.append(f"{word}: run {row['run']}, {task} with {row['fault']}: {how}")
            lines += [f"  {row['repeat']}"] if "repeat" in row else []
    return lines


def count_rows(summary: Result) -> list[tuple[str, str, str]]:
    """Return the table: the flights by the limit that they are beyond, and by how they ended."""
    totals = {
        _LOST: summary["lost"],
        "Bad commands": summary["bad_commands"],
        "Flights": summary["cases"],
        "  did their task, or what a fault called for": summary["survived"],
        "  failed, and excused by a limit": len(summary["excused"]),
        "  failed, and not excused": len(summary["failed"]),
    }
    rows = [(name, f"{count:6}", "") for name, count in totals.items()]
    excused = Counter((row["limit"], row["kind"]) for row in summary["excused"])
    for name, counts in summary["kinds"].items():
        limit = LIMITS.get(name)
        rows.append((limit.words if limit else name.capitalize(), f"{sum(counts.values()):6}", ""))
        for kind, count in sorted(counts.items(), key=lambda item: item[0] in BAD):
            failed = count - excused[name, kind] if kind in (*BAD, "failed") else 0
            remarks = {"excused": excused[name, kind], "FAILED": failed}
            words = ", ".join(f"{n} {word}" for word, n in remarks.items() if n)
            rows.append((f"  {kind}", f"{count:6}", words))
    return rows
