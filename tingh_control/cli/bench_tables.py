"""What `tingh bench` has measured, as tables."""

from collections.abc import Iterator
from typing import Any

from tingh_control.cli.common import columns

Found = dict[str, Any]


def allocation(found: Found) -> Iterator[str]:
    """Yield the table of the three profiles and of CasADi."""
    mean = found["allocation_time"]

    def row(
        title: str, values: dict[str, float], form: str, factor: float = 1.0
    ) -> tuple[str, ...]:
        return (title, *(form.format(factor * values[n]) if n in values else "" for n in mean))

    def speed_against(peer: str) -> dict[str, float]:
        return {name: mean[peer] / time for name, time in mean.items()}

    rows = [
        ("Selection plus allocation", *mean),
        row("mean", mean, "{:.2f} µs", 1e6),
        row("99th percentile", found["allocation_time_p99"], "{:.1f} µs", 1e6),
        row("speed against baseline", speed_against("baseline"), "{:.0f} ×"),
        row("time with a 10 × finer LUT", found["fine_lut_ratio"], "{:.2f} ×"),
        row("solver's objective, mean", found["solver_objective"], "{:.4f}"),
        row("solver's wrench error, mean", found["solver_wrench_error"], "{:.3f}"),
    ]
    if "casadi" in mean:
        rows.insert(4, row("speed against casadi", speed_against("casadi"), "{:.3g} ×"))
    yield columns(rows)
    if "casadi_skipped" in found:
        yield f"CasADi was not measured: {found['casadi_skipped']}"


def simulator(found: Found) -> Iterator[str]:
    """Yield the table of the direct loop."""
    time, memory = found["long_run_time_ratio"], found["long_run_memory_ratio"]
    beside = [("RotorPy", "not installed (pip install rotorpy)")]
    if found["rotorpy_speed"]:
        beside = [
            ("RotorPy's speed", f"{found['rotorpy_speed']:.2f} × real time"),
            ("speed against RotorPy", f"{found['rotorpy_ratio']:.1f} ×"),
        ]
    yield columns(
        [
            ("The direct loop", ""),
            ("speed", f"{found['sim_speed']:.1f} × real time"),
            *beside,
            ("tingh sim, with start-up", f"{found['sim_command_time']['plain']:.2f} s"),
            ("the same with --out", f"{found['out_time_ratio']:.2f} × the time"),
            ("resident memory", f"{found['sim_memory_mb']:.0f} MB"),
            ("a 10 × longer flight", f"{time:.1f} × the time, {memory:.2f} × the memory"),
        ]
    )


def latency(found: Found) -> Iterator[str]:
    """Yield the table of latencies, and that of what the flight nodes cost."""
    median = found["latency_median"]
    yield columns(
        [
            ("From MoCap to command", "bare relay", "nodes", "composed"),
            ("median", *(f"{1e3 * time:.2f} ms" for time in median.values())),
            ("99th percentile", *(f"{1e3 * t:.2f} ms" for t in found["latency_p99"].values())),
            (
                "median against the relay",
                *(f"{t / median['relay']:.2f} ×" for t in median.values()),
            ),
        ]
    )
    for form, shares in found["node_processor_share"].items():
        sizes = found["node_resident_mb"][form]
        costs = [(name, share, sizes[name]) for name, share in shares.items()]
        costs.append(("together", sum(shares.values()), sum(sizes.values())))
        title = "Flight nodes, composed" if form == "composed" else "Flight nodes"
        rows = ((name, f"{100 * share:5.1f}%", f"{size:4.0f} MB") for name, share, size in costs)
        yield columns([(title, "of one core", "resident"), *rows])


def busy(found: Found) -> Iterator[str]:
    """Yield the table of latencies on a busy computer."""
    granted = "granted" if found["real_time_priority"] else "refused"
    yield columns(
        [
            ("Beside twelve busy processes", "nodes", "composed"),
            ("median", *(f"{1e3 * t:.2f} ms" for t in found["busy_latency_median"].values())),
            ("99th percentile", *(f"{1e3 * t:.2f} ms" for t in found["busy_latency_p99"].values())),
            ("real-time priority", granted, granted),
        ]
    )


def soak(found: Found) -> Iterator[str]:
    """Yield the table of the memory along a long flight."""
    if sizes := found["node_memory_mb"]:
        yield columns(
            [
                ("All nodes' memory", "early", "late", "ratio"),
                (
                    "resident",
                    *(f"{sizes[n]:.1f} MB" for n in (0, -1)),
                    f"{sizes[-1] / sizes[0]:.3f} ×",
                ),
            ]
        )
    else:
        yield "The flight was too short to follow the nodes' memory."
