"""What `tingh bench` has measured, as tables."""

from collections.abc import Iterator
from typing import Any

from tingh_control.cli.common import columns

Found = dict[str, Any]


def allocation(found: Found) -> Iterator[str]:
    """Yield the table of the three profiles."""
    mean, fine = found["allocation_time"], found["fine_lut_ratio"]
    yield columns(
        [
            ("Selection plus allocation", *mean),
            ("mean", *(f"{1e6 * time:.1f} µs" for time in mean.values())),
            ("99th percentile", *(f"{1e6 * found['allocation_time_p99'][n]:.1f} µs" for n in mean)),
            ("speed against baseline", *(f"{mean['baseline'] / t:.0f} ×" for t in mean.values())),
            (
                "time with a 10 × finer LUT",
                *(f"{fine[n]:.2f} ×" if n in fine else "" for n in mean),
            ),
        ]
    )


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
