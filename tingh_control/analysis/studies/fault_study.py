"""Random flights with flaws, wind and faults: how they end, and how to repeat a failure."""

import shlex
from collections import Counter
from pathlib import Path

from tingh_control.analysis.studies.campaign import Campaign, Result
from tingh_control.analysis.studies.fault_draw import Draw, draw
from tingh_control.analysis.studies.fault_limits import LIMITS, limit_passed
from tingh_control.analysis.studies.fault_verdict import BAD, GOOD, fly_and_judge
from tingh_control.bags.configuration import save_configuration
from tingh_control.settings.schema import Settings

DEFAULT_RUNS = 1000
FORMAT_1_DEFAULTS = "realistic", 243
"""The vehicle and the runs of version 0.1.0, whose command must still open what it stored."""
_WITHIN = "within the limits"


def fly_case(case: Draw) -> Result:
    """Fly and judge. A failure is `excused` if the flight is beyond a limit that allows for it."""
    verdict, limit = fly_and_judge(case.experiment), limit_passed(case.experiment)
    return {
        "run": case.run,
        "situation": case.task,
        "fault": ", ".join(case.faults),
        "expected": "in control, or handed over",
        "survived": verdict["kind"] in GOOD,
        **verdict,
        "limit": limit,
        "excused": bool(limit) and verdict["kind"] in LIMITS[limit].kinds,
        "flight_seed": case.experiment.seed,
    }


def fault_study(campaign: Campaign, settings: Settings, runs: int, seed: int) -> Result:
    """Return the counts, and the failures: `excused` by a limit, or else `failed`."""
    cases = (draw(settings, seed, run) for run in range(runs))
    campaign.run("faults", {"settings": settings, "seed": seed}, fly_case, cases, runs)
    summary: Result = {"study": "faults", "seed": seed, "cases": 0, "survived": 0}
    summary |= {"bad_commands": 0, "worst_position_error": 0.0, "peak_contact_force": 0.0}
    summary |= {"failed": [], "excused": []}
    kinds: dict[str, Counter[str]] = {limit: Counter() for limit in ("", *LIMITS)}
    for row in campaign.results():
        summary["cases"] += 1
        summary["survived"] += row["survived"]
        summary["bad_commands"] += row["bad_commands"]
        for worst, key in (
            ("worst_position_error", "position_max"),
            ("peak_contact_force", "peak_force"),
        ):
            summary[worst] = max(summary[worst], row[key] or 0.0)
        kind = row.get("kind", "survived" if row["survived"] else "failed")
        kinds.setdefault(row.get("limit", ""), Counter())[kind] += 1
        if not row["survived"]:
            if "flight_seed" in row:  # which version 0.1.0 did not keep
                row["repeat"] = _repeat(campaign.folder, settings, seed, row)
            summary["excused" if row.get("excused") else "failed"].append(row)
    summary["kinds"] = {
        limit or _WITHIN: dict(counts.most_common()) for limit, counts in kinds.items() if counts
    }
    return campaign.finish(summary)


def _repeat(study: Path, settings: Settings, seed: int, row: Result) -> str:
    """Keep a flight's files, and return the command that flies it again."""
    folder = study / "failures" / str(row["run"])
    scenario, vehicle, profile = (
        str(folder / f"{kind}.yaml") for kind in ("scenario", "vehicle", "profile")
    )
    if not Path(scenario).is_file():
        folder.mkdir(parents=True, exist_ok=True)
        flight = draw(settings, seed, row["run"]).experiment
        save_configuration(folder, flight.settings, flight.scenario)
    flags = f"--vehicle={vehicle}", f"--profile={profile}", f"--seed={row['flight_seed']}"
    return shlex.join(["tingh", "sim", *flags, *["--"] * scenario.startswith("-"), scenario])


def failure_lines(summary: Result) -> list[str]:
    """Return each failure with its command. Those that no limit excuses come last."""
    lines = []
    for word in ("excused", "failed"):
        for row in summary[word]:
            how = f"{row['kind']} ({row['outcome']})" if "kind" in row else row["outcome"]
            lines.append(f"{word}: run {row['run']}, {row['situation']} with {row['fault']}: {how}")
            lines += [f"  {row['repeat']}"] if "repeat" in row else []
    return lines


def count_rows(summary: Result) -> list[tuple[str, str, str]]:
    """Return the table: the flights by the limit that they are beyond, and by how they ended."""
    rows = []
    for name, counts in summary["kinds"].items():
        limit = LIMITS.get(name)
        rows.append((limit.words if limit else name.capitalize(), f"{sum(counts.values()):6}", ""))
        for kind, count in sorted(counts.items(), key=lambda item: item[0] in BAD):
            is_excused = limit and kind in limit.kinds
            remark = "excused" if is_excused else "FAILED" if kind in (*BAD, "failed") else ""
            rows.append((f"  {kind}", f"{count:6}", remark))
    totals = {
        "Flights": summary["cases"],
        "  in control, or handed over": summary["survived"],
        "  excused by a limit": len(summary["excused"]),
        "  failed": len(summary["failed"]),
        "Bad commands": summary["bad_commands"],
    }
    return rows + [(name, f"{count:6}", "") for name, count in totals.items()]
