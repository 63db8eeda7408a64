"""Latency and memory of the node graph."""

from typing import Any

from tingh_control.analysis.benchmarks.simulator import resident_megabytes
from tingh_control.ros.isolation import isolation
from tingh_control.ros.offline_graphs import sim_graph
from tingh_control.ros.runner import await_kpis, free_domain, processes, running
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions
from tingh_control.sim.outcome import COMPLETED

_HOPS = 5


def _fly(
    vehicle: str, duration: float, composed: bool = False
) -> tuple[dict[str, Any], list[float]]:
    """Hover in real time. Return the KPIs, and all nodes' memory at each tenth of the flight."""
    memory: list[float] = []
    with free_domain() as domain:
        options = RunOptions(
            vehicle,
            scenario="hover",
            duration=duration,
            domain_id=domain,
            composed=composed,
            rviz=False,
            graph_json=True,
        )
        with running(sim_graph(options)) as started:

            def note_memory(time: float) -> None:
                if duration - 0.2 > time >= 0.1 * duration * (len(memory) + 1):
                    memory.append(sum(resident_megabytes(p.pid) for p in started.values()))

            kpis = await_kpis(started, "plant_sim", note_memory)
    if kpis["outcome"] != COMPLETED:
        raise TinghError(
            f"the flight in real time failed ({kpis['outcome']}); is the machine busy?"
        )
    return kpis, memory


def bench_latency(vehicle: str, duration: float) -> dict[str, Any]:
    """Return the time from publishing a MoCap sample to hearing its command, in seconds."""
    commands = {
        str(hop): ["-m", "tingh_control.trials.bare_relay", str(hop), str(int(100 * duration))]
        for hop in range(_HOPS)
    }
    with free_domain() as domain, processes(commands, isolation(domain), "0") as started:
        runs = {"relay": await_kpis(started, "0", lambda _: None)}
    if "latency_median" not in runs["relay"]:
        raise TinghError("the bare relay passed no message; is DDS allowed on loopback?")
    runs |= {"nodes": _fly(vehicle, duration)[0], "composed": _fly(vehicle, duration, True)[0]}
    return {
        **{
            key: {name: run[key] for name, run in runs.items()}
            for key in ("latency_median", "latency_p99")
        },
        "latency_ratio": runs["nodes"]["latency_median"] / runs["relay"]["latency_median"],
    }


def bench_soak(vehicle: str, duration: float) -> dict[str, Any]:
    """Return the nodes' memory in MB along a long flight, and its last value over its first."""
    memory = _fly(vehicle, duration)[1]
    return {
        "node_memory_mb": memory,
        "node_memory_ratio": memory[-1] / memory[0] if memory else None,
    }
