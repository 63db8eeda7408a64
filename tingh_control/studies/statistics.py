"""Means and confidence intervals by method, with failures counted apart."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import sqrt

from scipy import stats

from tingh_control.analysis.kpis import DESCRIPTIONS, figure
from tingh_control.sim.outcome import COMPLETED
from tingh_control.studies.campaign import Result

WORST_ERROR = 0.3
"""Metres. A flight that strays further has failed, even if it comes back."""


class _Running:
    """Welford's mean and variance."""

    def __init__(self) -> None:
        self.count, self.mean, self.squares, self.largest = 0, 0.0, 0.0, float("-inf")

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self.squares += step * (value - self.mean)
        self.largest = max(self.largest, value)

    def result(self) -> Result:
        n = self.count
        half = (
            float(stats.t.ppf(0.975, n - 1)) * sqrt(self.squares / (n - 1) / n) if n > 1 else None
        )
        return {"mean": self.mean, "ci95": half, "max": self.largest}


def judged_outcome(result: Result) -> str:
    """Return a flight's outcome. One that strayed, or was overruled, has not completed."""
    outcome: str = result["outcome"]
    if outcome == COMPLETED and result["position_max"] > WORST_ERROR:
        return f"strayed by more than {WORST_ERROR:g} m"
    if outcome == COMPLETED and result.get("overruled_steps"):
        return f"the {result.get('overruled', 'selector')} was overruled"
    return outcome


def summarize(results: Iterable[Result]) -> Result:
    """Return, by method, the failures by outcome and the KPIs of the completed flights.

    `ci95` is the half-width of Student's interval. `worst_position_error` includes the failures.
    """
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    kpis: dict[str, dict[str, _Running]] = defaultdict(lambda: defaultdict(_Running))
    worst: dict[str, float] = defaultdict(float)
    for result in results:
        method, outcome = result["method"], judged_outcome(result)
        outcomes[method][outcome] += 1
        worst[method] = max(worst[method], result["position_max"] or 0.0)
        for key in DESCRIPTIONS:
            if outcome == COMPLETED and result.get(key) is not None:
                kpis[method][key].add(result[key])
    return {
        method: {
            "runs": counts.total(),
            "failures": counts.total() - counts[COMPLETED],
            "outcomes": dict(counts),
            "worst_position_error": worst[method],
            "kpis": {key: running.result() for key, running in kpis[method].items()},
        }
        for method, counts in outcomes.items()
    }


def summary_rows(summary: Result) -> Iterator[Result]:
    """Yield one row for each method and KPI, or one for a method that never completed."""
    for method, entry in summary.items():
        for key, values in entry["kpis"].items() or [("", dict.fromkeys(("mean", "ci95", "max")))]:
            yield {
                "method": method,
                "runs": entry["runs"],
                "failures": entry["failures"],
                "kpi": key,
                **values,
            }


def summary_table(summary: Result) -> str:
    """Return a Markdown table, with a column for each method."""
    entries = summary.values()
    rows = [
        ["", *summary],
        ["Failures", *(f"{e['failures']} of {e['runs']}" for e in entries)],
        [
            "Worst error of any run (mm)",
            *(figure(1e3 * e["worst_position_error"]) for e in entries),
        ],
    ]
    for key, (label, unit, factor) in DESCRIPTIONS.items():
        cells = [_cell(entry["kpis"].get(key), factor) for entry in entries]
        if any(cells) and key != "duration":
            rows.append([f"{label} ({unit})" if unit else label, *cells])
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "| " + " | ".join(c.ljust(w) for c, w in zip(row, widths)) + " |" for row in rows
    )


def _cell(values: Result | None, factor: float) -> str:
    if values is None:
        return ""
    spread = (
        "" if values["ci95"] is None else f" ± {float(format(factor * values['ci95'], '.2g')):g}"
    )
    return figure(factor * values["mean"]) + spread
